import { sql } from "kysely";
import { unrestricted } from "../../infra/db/unrestricted.js";
import { sha256 } from "../../shared/secrets.js";
import { deadToken } from "../access/call.js";
import type { Identity } from "../access/caller.js";
import type { App, Session } from "./app.js";

/** Who holds the session's token right now. */
export async function identify(session: Session): Promise<Identity> {
  const { identity } = await unrestricted(session.app.store)
    .db.selectNoFrom(sql<Identity | null>`identify(${session.tokenHash})`.as("identity"))
    .executeTakeFirstOrThrow();
  if (!identity) throw deadToken();
  return identity;
}

/** Opens a session for one request with a bearer token. A console's cookie is not accepted as one. */
export async function authenticateRequest(app: App, token: string): Promise<Session> {
  const session = { app, tokenHash: sha256(token) };
  const holder = await identify(session);
  if (holder.token.kind === "console") throw deadToken();
  return { holder, ...session };
}

/** Opens a session that outlasts a request, and therefore does not remember who held its token. */
export async function authenticate(app: App, token: string): Promise<Session> {
  return { ...(await authenticateRequest(app, token)), holder: undefined };
}
