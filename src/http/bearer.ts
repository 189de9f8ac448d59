import type { Request, RequestHandler } from "express";
import { authenticate } from "../access/authenticate.js";
import type { App, Session } from "../app/app.js";
import { Refusal } from "../refusal.js";

const sessions = new WeakMap<Request, Session>();

/** Who is calling, for a route mounted behind `requireBearer`. */
export function sessionOf(request: Request): Session {
  const session = sessions.get(request);
  if (!session) throw new Error("This route is not behind requireBearer.");
  return session;
}

/**
 * Admits only a live token. `withoutToken` is for the owner's channel, where a caller has shown that they hold the
 * data folder; it is never asked about a request that carries a token, good or bad.
 */
export function requireBearer(app: App, withoutToken?: () => Promise<Session>): RequestHandler {
  return async (request, response, next): Promise<void> => {
    const header = request.headers.authorization;
    try {
      const session = header === undefined && withoutToken ? withoutToken() : authenticate(app, tokenIn(header));
      sessions.set(request, await session);
    } catch (error) {
      if (error instanceof Refusal && error.code === "unauthenticated") {
        response.set("WWW-Authenticate", `Bearer realm="mindkeep"${header ? ', error="invalid_token"' : ""}`);
      }
      throw error;
    }
    next();
  };
}

function tokenIn(header: string | undefined): string {
  const token = /^Bearer +(\S+)$/i.exec(header ?? "")?.[1];
  if (!token) throw new Refusal("unauthenticated", 'Send a token, in the header "Authorization: Bearer TOKEN".');
  return token;
}
