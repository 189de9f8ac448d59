import { type RequestHandler, Router } from "express";
import type { App } from "../app/app.js";
import { consoleRoutes } from "../console/routes.js";
import { oauthRoutes } from "../oauth/routes.js";
import { signInRoutes } from "../signin/routes.js";
import { transferRouter } from "../transfer/routes.js";
import { webAssets } from "../web/assets.js";
import { requireBearer } from "./bearer.js";
import { healthRouter } from "./health.js";
import { jsonBody } from "./json-body.js";
import { mcpRouter } from "./mcp.js";

/**
 * What a token gives access to, over HTTP and over the owner's channel alike. A router mounted at /api/NAME finds its
 * caller with `sessionOf(request)` and its parsed JSON in `request.body`, and throws a `Refusal` to refuse.
 */
export function callerRoutes(bearer: RequestHandler): Router {
  return Router().use(["/mcp", "/api"], bearer, jsonBody()).use("/mcp", mcpRouter()).use("/api", transferRouter());
}

/** All that `serve` answers, in order. */
export function serverRoutes(app: App): Router[] {
  return [
    callerRoutes(requireBearer(app)),
    healthRouter(app),
    webAssets(),
    oauthRoutes(app),
    signInRoutes(app),
    consoleRoutes(app),
  ];
}
