import { z } from "zod";
import type { MemoryRow } from "../../../infra/db/schema.js";
import { levelOf, rankOf, SENSITIVITIES } from "../../../shared/levels.js";
import type { Call } from "../../access/call.js";
import { grantOn, reads } from "../../access/caller.js";
import { lockMemory, mayOnMemory } from "../../access/memories.js";
import { unconfirmedAddresses } from "../../accounts/addresses.js";
import type { App } from "../../context/app.js";
import { noteRestated } from "../../search/index/restate.js";
import { vaultAdvice } from "../../vault/advice.js";
import { piecesView } from "../documents/document.js";
import { teamWarnings } from "../home.js";
import { flaggedIn, flaggedView } from "../labels/flagged.js";
import type { Verdict } from "../labels/label.js";
import { classifiedAs, type Label } from "../labels/label.js";
import { labelWarnings } from "../labels/warnings.js";
import { assigneeWarnings } from "../tasks.js";
import { type EarlierWrite, rememberKeys } from "./idempotency.js";
import type { Placement } from "./placement.js";
import { reviseMemory } from "./revise.js";

export const storedView = z.object({
  id: z.string(),
  mind: z.string().nullable(),
  sensitivity: z.enum(SENSITIVITIES),
  classified_as: z.enum(SENSITIVITIES).optional().describe("The classifier's level, when a lower one was asked for."),
  categories: z.array(z.string()),
  reasons: z.array(z.string()),
  flagged: flaggedView,
  pieces: piecesView.optional(),
  readable_by_you: z.boolean(),
  duplicate: z.boolean().describe("It was stored before; this is the first id."),
  forgotten: z.boolean().optional().describe("The memory that the key first stored has been forgotten since."),
  similar: z.array(z.object({ id: z.string(), similarity: z.number() })),
  warnings: z.array(z.string()),
});
export type Stored = z.infer<typeof storedView>;

/** Describes a memory to its writer. It quotes nothing, since they may be unable to read a later version. */
export function answer(
  call: Call,
  memory: Pick<MemoryRow, "id" | "mind_id" | "compartment_id" | "sensitivity" | "categories" | "reasons">,
): Stored {
  return {
    id: memory.id,
    mind: grantOn(call.caller, memory.mind_id)?.name ?? null,
    sensitivity: levelOf(memory.sensitivity),
    categories: memory.categories,
    reasons: memory.reasons,
    flagged: [],
    readable_by_you: reads(call.caller, memory.compartment_id),
    duplicate: false,
    similar: [],
    warnings: [],
  };
}

export function answerRetry(call: Call, { answer: first, memory }: EarlierWrite): Stored {
  if (memory && !memory.forgotten_at) return { ...answer(call, memory), duplicate: true };
  const gone = { ...answer(call, { ...first, id: first.memory_id, compartment_id: 0, reasons: [] }), duplicate: true };
  if (!memory) return gone;
  const warning = "That memory has been forgotten since. To store the text anew, use a new key.";
  return { ...gone, forgotten: true, warnings: [warning] };
}

/** Answers with the duplicate's id, unless the new memory must be more sensitive than the duplicate can be made. */
export async function answerDuplicate(
  app: App,
  call: Call,
  duplicate: MemoryRow,
  { chosen, atLeast }: Placement,
  label: Label,
  key: string | undefined,
): Promise<Stored | undefined> {
  const wanted = chosen ? label.sensitivity : atLeast;
  let memory = duplicate;
  if (wanted > duplicate.sensitivity) {
    if (!chosen || !mayOnMemory(call.caller, duplicate, "label")) return undefined;
    memory = await reviseMemory(app, call, await lockMemory(call, duplicate.id), { sensitivity: levelOf(wanted) });
  }
  if (key) await rememberKeys(call, [{ key, memory }]);
  await noteRestated(call, memory);
  const lower = chosen && wanted < memory.sensitivity;
  const warnings = lower ? [`It stays ${levelOf(memory.sensitivity)}. To lower it, use update_memory.`] : [];
  return { ...answer(call, memory), flagged: flaggedIn([memory]), duplicate: true, warnings };
}

/** Describes a new memory to its writer, with whatever they should know about it. */
export async function answerStored(call: Call, memory: MemoryRow, place: Placement, verdict: Verdict): Promise<Stored> {
  const { home, atLeast, chosen } = place;
  const warnings = [
    ...labelWarnings(memory, verdict, chosen !== undefined),
    ...(await teamWarnings(call, home, memory.sensitivity)),
    ...(await unconfirmedAddresses(call, home.people, { exceptOwnLinks: true })),
    ...vaultAdvice(memory),
    ...(await assigneeWarnings(call, memory)),
  ];
  if (atLeast > (chosen ? rankOf(chosen.level) : memory.classified)) {
    warnings.push(`It is ${levelOf(atLeast)} because its parent, a source or what it supersedes is.`);
  }
  if (memory.type === "brief" && grantOn(call.caller, home.mind_id)?.abilities.includes("briefs") === false) {
    warnings.push("Only the mind's owner reads the type brief.");
  }
  return Object.assign(answer(call, memory), {
    classified_as: classifiedAs(memory),
    flagged: flaggedIn([memory]),
    warnings,
  });
}
