import type { Caller } from "../../access/caller.js";
import { type MemoryAction, mayOnMemory } from "../../access/memories.js";
import type { MemoryView } from "../../memories/view.js";

/** `mayOnMemory`, for a memory as it is presented: with its author's email address in place of their id. */
export function mayDo(caller: Caller, memory: MemoryView, action: MemoryAction): boolean {
  const created_by = memory.created_by === caller.email ? caller.id : "";
  return mayOnMemory(caller, { mind_id: memory.mind_id ?? null, created_by }, action);
}
