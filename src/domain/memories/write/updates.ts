import type { MemoryRow } from "../../../infra/db/schema.js";
import type { Call } from "../../access/call.js";
import { lookUpWithinCall, mayOnMemory } from "../../access/memories.js";

/** Tells the writer of a new memory that it seems to update one of `outdated`, and how to retire that one. */
export async function updateWarnings(call: Call, memory: MemoryRow, [id]: readonly string[]): Promise<string[]> {
  // The turns of a conversation and the children of a memory are a record, in which nothing replaces what came before.
  if (!id || memory.supersedes || memory.parent_id || memory.type === "conversation") return [];
  // It has the same home as the new memory, so the call need not be widened to other minds to find it.
  const old = await lookUpWithinCall(call, id);
  if (!old || old.dated_at > memory.dated_at) return [];
  const advice = mayOnMemory(call.caller, old, "supersede")
    ? `If it does, forget this new memory and store the text again with supersedes "${id}", so that the old one leaves search.`
    : 'If it does, someone who may edit that memory can replace it with "supersedes".';
  return [`This seems to update memory ${id}. ${advice}`];
}
