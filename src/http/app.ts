import express, { type Express, type RequestHandler } from "express";
import type { App } from "../app/app.js";
import type { Log } from "../log.js";
import { handleErrors, notFound } from "./errors.js";
import { metricsRouter, observeRequests } from "./observe.js";
import { checkHostAndOrigin } from "./origin.js";
import { serverRoutes } from "./routes.js";
import { DEFAULT_HOST } from "./wire.js";

/** The request handler of `serve`. `host` is the address that it will listen on, which decides the names it answers to. */
export function createHttpApp(app: App, { host = DEFAULT_HOST }: { host?: string } = {}): Express {
  // A scraper may know a server by any name, and its token keeps web pages out.
  return assemble(
    [observeRequests(app), metricsRouter(app), checkHostAndOrigin(app.config, host), ...serverRoutes(app)],
    app.log,
  );
}

/** Surrounds routes with what every listener shares: no caching, and one way to fail. */
export function assemble(routes: RequestHandler[], log: Log): Express {
  return express()
    .disable("x-powered-by")
    .disable("etag")
    .use((_request, response, next) => {
      response.setHeader("Cache-Control", "no-store");
      response.setHeader("X-Content-Type-Options", "nosniff");
      next();
    })
    .use(routes)
    .use(notFound, handleErrors(log));
}
