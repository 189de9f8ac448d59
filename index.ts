import { parts } from "./parts.js";
import { openHosted } from "./src/app/hosted.js";
import type { Mindkeep } from "./src/app/mindkeep.js";

export type { Assistant, Credentials, Mindkeep } from "./src/app/mindkeep.js";
export { Refusal, type RefusalCode } from "./src/refusal.js";

/** Runs Mindkeep inside this process. `env` holds the same variables as the command reads, in place of process.env. */
export function openMindkeep(env: Record<string, string | undefined> = process.env): Promise<Mindkeep> {
  return openHosted(env, parts);
}
