import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { App } from "../../domain/context/app.js";
import { DEFAULT_HOST, DEFAULT_PORT, DRAIN_MS } from "../../shared/http.js";
import { Refusal } from "../../shared/refusal.js";
import { systemCode } from "../../shared/system-error.js";
import { createHttpApp } from "./app.js";
import { messageClasses } from "./assemble.js";
import { urlHost } from "./origin.js";

export interface Listener {
  /** Where the server can be reached from this machine, with no trailing slash. */
  url: string;
  /** Takes no more requests, and resolves when those under way are answered. The app stays open. */
  close(): Promise<void>;
}

const LISTEN_PROBLEMS: Record<string, string> = {
  EADDRINUSE: "the port is in use. Choose another with --port",
  EACCES: "this user may not use that port. Choose another with --port",
  EADDRNOTAVAIL: "this machine has no such address. Check --host",
  ENOTFOUND: "there is no such host. Check --host",
};

/** Serves the app over HTTP and sets its `baseUrl`. Port 0 takes any free port. */
export async function listen(
  app: App,
  { host = DEFAULT_HOST, port = DEFAULT_PORT }: { host?: string; port?: number } = {},
): Promise<Listener> {
  const handler = createHttpApp(app, { host });
  // Connections outlast the minute for which proxies keep them, so that a proxy never reuses one as it closes.
  const server = createServer({ keepAliveTimeout: 65_000, ...messageClasses(handler) }, handler);
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    const code = systemCode(error) ?? "unknown error";
    throw new Refusal("unavailable", `Cannot listen on ${urlHost(host)}:${port}: ${LISTEN_PROBLEMS[code] ?? code}.`);
  }
  const address = server.address();
  const reachable = host === "0.0.0.0" || host === "::" ? DEFAULT_HOST : urlHost(host);
  const url = `http://${reachable}:${typeof address === "object" && address ? address.port : port}`;
  app.baseUrl = app.config.publicUrl ?? url;
  return { url, close: () => drain(server) };
}

async function drain(server: Server): Promise<void> {
  server.prependListener("request", (_request, response) => response.setHeader("Connection", "close"));
  // Closing the server ends the connections that are idle now, but not those that become idle later.
  const sweep = setInterval(() => server.closeIdleConnections(), 50);
  const deadline = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
  await new Promise((resolve) => server.close(resolve));
  clearInterval(sweep);
  clearTimeout(deadline);
}
