import { createHmac, timingSafeEqual } from "node:crypto";
import { parse } from "cookie";
import type { CookieOptions, Request, Response } from "express";
import { z } from "zod";
import type { Session } from "../app/app.js";
import { parseJson } from "../http/wire.js";
import { behindTls } from "../signin/cookies.js";
import type { Report } from "./visit.js";

// A report crosses the redirect after a form in a cookie, since servers keep no state. It is signed for one sign-in,
// so that nobody else can put words in the console's mouth.

const COOKIE = "mindkeep_report";
const OPTIONS: CookieOptions = { httpOnly: true, sameSite: "strict", path: "/" };
/** With its signature and encoding, this stays within the 4,096 bytes that browsers keep. */
const MAX_BYTES = 2_800;

const reportSchema = z.object({ said: z.string(), warnings: z.array(z.string()).optional() });

function signature(session: Session, payload: string): Buffer {
  return createHmac("sha256", session.tokenHash).update(`report ${payload}`).digest();
}

export function leaveReport(response: Response, session: Session, report: Report): void {
  const kept = { said: report.said, warnings: [...(report.warnings ?? [])] };
  while (kept.warnings.length && Buffer.byteLength(JSON.stringify(kept)) > MAX_BYTES) kept.warnings.pop();
  const payload = Buffer.from(JSON.stringify(kept)).toString("base64url");
  const secure = behindTls(session.app);
  const value = `${payload}.${signature(session, payload).toString("base64url")}`;
  response.cookie(COOKIE, value, { ...OPTIONS, secure, maxAge: 60_000 });
}

export function takeReport(request: Request, response: Response, session: Session): Report | undefined {
  const [payload, signed = ""] = parse(request.headers.cookie ?? "")[COOKIE]?.split(".") ?? [];
  if (!payload) return undefined;
  response.clearCookie(COOKIE, OPTIONS);
  const [given, expected] = [Buffer.from(signed, "base64url"), signature(session, payload)];
  if (given.length !== expected.length || !timingSafeEqual(given, expected)) return undefined;
  return reportSchema.safeParse(parseJson(Buffer.from(payload, "base64url").toString())).data;
}
