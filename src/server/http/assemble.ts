import { IncomingMessage, type ServerOptions, ServerResponse } from "node:http";
import express, { type Express, type RequestHandler } from "express";
import type { Log } from "../../shared/log.js";
import { handleErrors, notFound } from "./errors.js";

/** Wraps routes in what the server and the daemon's channel share: no caching, and one format for errors. */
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

/**
 * Returns the options with which Node makes requests and responses that already have the handler's prototypes. Express
 * would otherwise change the prototype of each, which slows all code that touches it afterwards.
 */
export function messageClasses(handler: Express): Pick<ServerOptions, "IncomingMessage" | "ServerResponse"> {
  class Request extends IncomingMessage {}
  class Response<Incoming extends IncomingMessage> extends ServerResponse<Incoming> {}
  handler.request = Object.setPrototypeOf(Request.prototype, handler.request);
  handler.response = Object.setPrototypeOf(Response.prototype, handler.response);
  return { IncomingMessage: Request, ServerResponse: Response };
}
