import { Router } from "express";
import type { App } from "../app/app.js";
import { pageSecurity } from "../signin/browser-session.js";
import { answerFailure, answerPage } from "./answer.js";
import { PAGES } from "./pages.js";

/** It touches only requests for its own pages, so it can be mounted anywhere. */
export function consoleRoutes(app: App): Router {
  const router = Router();
  const security = pageSecurity(app);
  for (const page of PAGES) {
    const handlers = [security, answerPage(app, page), answerFailure(app)];
    router.route(page.path).get(handlers).post(handlers);
  }
  return router;
}
