import { randomBytes } from "node:crypto";
import { auditRefusal } from "../audit/refusals.js";
import type { Log } from "../log.js";
import { Refusal } from "../refusal.js";
import type { Session } from "./app.js";

/** The one place where an unexpected error becomes something that a client may see. */
export function asRefusal(error: unknown, log: Log): Refusal {
  if (error instanceof Refusal) return error;
  const reference = randomBytes(6).toString("hex");
  log.error({ err: error, reference }, "a call failed");
  return new Refusal("internal", `reference ${reference}`);
}

/** Every surface runs a caller's request through this. It audits refusals, and throws nothing but a `Refusal`. */
export async function guarded<Result>(
  session: Session,
  attempted: string,
  work: () => Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    const refusal = asRefusal(error, session.app.log);
    await auditRefusal(session, attempted, refusal);
    throw refusal;
  }
}
