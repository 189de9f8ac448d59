import { randomBytes } from "node:crypto";
import { createServer, type ServerResponse } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { Router } from "express";
import { firstAdminSession } from "../../domain/accounts/operator.js";
import type { App, Session } from "../../domain/context/app.js";
import { identify } from "../../domain/context/authenticate.js";
import { assemble, messageClasses } from "../../server/http/assemble.js";
import { requireBearer } from "../../server/http/bearer.js";
import { callerRoutes } from "../../server/http/caller-routes.js";
import { jsonBody } from "../../server/http/json-body.js";
import { DRAIN_MS } from "../../shared/http.js";
import { sameSecret } from "../../shared/secrets.js";
import { answerOperation } from "./answer-operation.js";
import {
  ATTACH_PATH,
  attachRequest,
  GONE,
  GREETING_HEADER,
  type Greeting,
  KEY_HEADER,
  LEAVE_PATH,
  OPERATIONS_PATH,
} from "./protocol.js";
import type { ChannelAddress } from "./record.js";
import { settingsOf } from "./settings.js";
import { listenPrivately } from "./socket.js";

export interface Channel {
  address: ChannelAddress;
  /** Returns for how many milliseconds the channel has had no client and no work. */
  idleFor(): number;
  /** Finishes the requests in flight, then disconnects the clients. */
  close(): Promise<void>;
}

/**
 * Opens the daemon's IPC channel, which serves the HTTP API and the operator's operations to processes that know its
 * key. A daemon that passes `onAskedToLeave` hands over to `serve`, and to a client with other settings.
 */
export async function openChannel(app: App, onAskedToLeave?: () => void): Promise<Channel> {
  const key = randomBytes(32).toString("hex");
  const hello: Greeting = { proof: randomBytes(32).toString("hex"), settings: settingsOf(app.config) };
  const leases = new Set<ServerResponse>();
  const answering = new Set<ServerResponse>();
  // Operations are counted apart from their responses, since one goes on when its client disconnects.
  let operations = 0;
  let leaving = false;
  let lastUsed = performance.now();

  function keepUntilClosed(set: Set<ServerResponse>, response: ServerResponse): void {
    set.add(response);
    response.once("close", () => {
      set.delete(response);
      lastUsed = performance.now();
    });
  }

  function handOver(): boolean {
    if (!onAskedToLeave || operations > 0) return false;
    leaving = true;
    onAskedToLeave();
    return true;
  }

  const daemonRoutes = Router()
    .use("/owner", jsonBody())
    .post(ATTACH_PATH, (request, response) => {
      const { replaceUnless = hello.settings.fingerprint } = attachRequest.parse(request.body);
      if (leaving || (replaceUnless !== hello.settings.fingerprint && leases.size === 0 && handOver())) {
        response.status(GONE).end();
        return;
      }
      answering.delete(response);
      keepUntilClosed(leases, response);
      response.setHeader(GREETING_HEADER, encodeURIComponent(JSON.stringify(hello))).flushHeaders();
    })
    .post(LEAVE_PATH, (_request, response) => {
      response.status(handOver() ? 202 : 409).end();
    })
    .post(`${OPERATIONS_PATH}/:name`, async (request, response) => {
      operations++;
      await answerOperation(app, request.params.name, request.body, response).finally(() => operations--);
    });

  const embedded = app.config.databaseUrl === undefined;
  const bearer = requireBearer(app, embedded ? firstAdmin(app) : undefined);
  const handle = assemble([callerRoutes(bearer), daemonRoutes], app.log);
  const server = createServer({ keepAliveTimeout: 0, ...messageClasses(handle) }, (request, response) => {
    if (leaving || !sameSecret(String(request.headers[KEY_HEADER]), key)) {
      response.writeHead(GONE).end();
      return;
    }
    keepUntilClosed(answering, response);
    handle(request, response);
  });
  const socketPath = await listenPrivately(server, embedded ? app.config.dataDir : undefined);
  const working = (): boolean => answering.size + operations > 0;

  return {
    address: { socketPath, key, proof: hello.proof },
    idleFor: () => (working() || leases.size > 0 ? 0 : performance.now() - lastUsed),
    async close(): Promise<void> {
      leaving = true;
      const deadline = performance.now() + DRAIN_MS;
      while (working() && performance.now() < deadline) await sleep(10);
      if (!working()) for (const lease of leases) lease.end();
      const closed = new Promise((resolve) => server.close(resolve));
      await Promise.race([closed, sleep(100)]);
      server.closeAllConnections();
    },
  };
}

/** Caches the first admin's session. Finding them takes several queries, and checking their role takes one. */
function firstAdmin(app: App): () => Promise<Session> {
  let known: Session | undefined;
  return async (): Promise<Session> => {
    const identity = known && (await identify(known).catch(() => undefined));
    if (!known || identity?.role !== "admin") known = await firstAdminSession(app);
    return known;
  };
}
