import { setUpIfEmpty } from "../accounts/operator.js";
import type { App } from "../app/app.js";
import { httpSetups } from "../http/client-setup.js";
import { listen } from "../http/listen.js";
import { claimFolder } from "../owner/claim.js";
import { exitWithFolder, stopRequested } from "../owner/lifetime.js";
import type { Credentials } from "../owner/operations/accounts.js";
import { shareFolder } from "../owner/share.js";
import type { Cli } from "./context.js";
import { describeCredentials } from "./credentials.js";
import { describeSetups, launcher, typed } from "./text.js";

/** Serves until it is told to stop, then answers what it has begun and closes the store. */
export async function serve(cli: Cli, address: { host: string; port: number }): Promise<void> {
  const config = cli.config();
  const embedded = config.databaseUrl === undefined;
  if (embedded) exitWithFolder(await claimFolder(config.dataDir), config.dataDir);
  const stopping = stopRequested();
  const app = await cli.openApp(config);
  try {
    // The port comes before the first admin, whose token would be lost if listening failed.
    const listener = await listen(app, address);
    const admin = await setUpIfEmpty(app);
    const sharing = embedded ? await shareFolder(app, { url: listener.url }) : undefined;
    cli.print({ url: listener.url, mcp_url: `${app.baseUrl}/mcp`, ...admin }, greeting(app, listener.url, admin));
    await stopping;
    await Promise.all([listener.close(), sharing?.close()]);
  } finally {
    await app.close();
  }
}

function greeting(app: App, url: string, admin: Credentials | undefined): string {
  const { databaseUrl, dataDir } = app.config;
  const heading = `Mindkeep is listening on ${url}\nMCP:   ${app.baseUrl}/mcp\nStore: ${databaseUrl ? "PostgreSQL" : dataDir}`;
  const addPeople = `Add a teammate:  ${typed("user", "add", "EMAIL", "--active")}`;
  if (!admin) return [heading, `Get a token:     ${typed("user", "token")} [EMAIL]\n${addPeople}`].join("\n\n");
  return [
    heading,
    `This store was empty, so it now has its first account:\n${describeCredentials(admin)}`,
    "Connect an assistant:",
    describeSetups(httpSetups({ baseUrl: app.baseUrl, token: admin.token, launcher: launcher() })),
    addPeople,
  ].join("\n\n");
}
