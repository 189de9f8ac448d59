import { sql } from "kysely";
import type { Db, MemoryRow } from "../../infra/db/schema.js";
import { Refusal } from "../../shared/refusal.js";
import type { MemoryType } from "../../shared/vocabulary.js";
import { may, requireOrgAction } from "./abilities.js";
import type { Call } from "./call.js";
import { type Caller, grantOn, type MindGrant, reachableOrgs } from "./caller.js";
import { requireAbility } from "./minds.js";

export type MemoryAction = "label" | "edit" | "supersede" | "forget" | "purge";
type Placed = Pick<MemoryRow, "mind_id" | "created_by">;

/** A memory that is hidden, forgotten or was never there is refused in the same words. */
export function noSuchMemory(): Refusal {
  return new Refusal("not_found", "No memory has that id. Find ids with search_memory.");
}

/** Row-level security decides: what the caller cannot read is not returned. An id may lead to any mind. */
export async function lookUpMemory(call: Call, id: string): Promise<MemoryRow | undefined> {
  await call.widen();
  return lookUpWithinCall(call, id);
}

/** Looks only in the minds that the call is open for, which spares working out access to all the others. */
export function lookUpWithinCall(call: Call, id: string): Promise<MemoryRow | undefined> {
  return call.db
    .selectFrom("memories")
    .selectAll()
    .where("org_id", "in", reachableOrgs(call.caller))
    .where("id", "=", id)
    .executeTakeFirst();
}

/** A forgotten memory exists only for those who could restore or purge it, and only when they ask to. */
function exists(caller: Caller, memory: MemoryRow, { forgotten = false }): boolean {
  if (!memory.forgotten_at) return true;
  return forgotten && (mayOnMemory(caller, memory, "forget") || mayOnMemory(caller, memory, "purge"));
}

export async function findMemory(call: Call, id: string, options: { forgotten?: boolean } = {}): Promise<MemoryRow> {
  const memory = await lookUpMemory(call, id);
  if (!memory || !exists(call.caller, memory, options)) throw noSuchMemory();
  return memory;
}

/** Locks a thread, which is a top-level memory with all its descendants, until the transaction ends. */
export async function lockThread(db: Db, rootId: string): Promise<void> {
  await sql`select pg_advisory_xact_lock(3, hashtext(${rootId}))`.execute(db);
}

/** Finds a memory and holds its whole thread until the call ends, so that no child slips past a change to its parent. */
export async function lockMemory(call: Call, id: string, options: { forgotten?: boolean } = {}): Promise<MemoryRow> {
  const { root_id } = await findMemory(call, id, options);
  await lockThread(call.db, root_id);
  await call.refresh();
  return findMemory(call, id, options);
}

/**
 * Finds several memories, oldest first, and locks their threads until the call ends. A `shared` lock is for memories
 * that a write only refers to: it keeps their levels from changing.
 */
export async function lockMemories(
  call: Call,
  ids: readonly string[],
  options: { shared?: boolean; forgotten?: boolean },
): Promise<MemoryRow[]> {
  if (ids.length === 0) return [];
  const roots = [...new Set((await findMemories(call, ids, options)).map(({ root_id }) => root_id))].sort();
  const lock = options.shared ? sql`pg_advisory_xact_lock_shared` : sql`pg_advisory_xact_lock`;
  await sql`select ${lock}(3, hashtext(root)) from unnest(${roots}::text[]) root`.execute(call.db);
  await call.refresh();
  return findMemories(call, ids, options);
}

/** Finds several memories as `findMemory` finds one, oldest first. */
export async function findMemories(
  call: Call,
  ids: readonly string[],
  options: { forgotten?: boolean },
): Promise<MemoryRow[]> {
  await call.widen();
  const found = await call.db
    .selectFrom("memories")
    .selectAll()
    .where("org_id", "in", reachableOrgs(call.caller))
    .where(sql<boolean>`id = any(${ids}::uuid[])`)
    .orderBy("seq")
    .execute();
  if (found.filter((memory) => exists(call.caller, memory, options)).length < new Set(ids).size) throw noSuchMemory();
  return found;
}

/** Makes an update that changes nothing, so that the row policies confirm the caller's right before they are lifted. */
export async function confirmChange(call: Call, { org_id, id }: MemoryRow): Promise<void> {
  await call.db
    .updateTable("memories")
    .set((row) => ({ version: row.ref("version") }))
    .where("org_id", "=", org_id)
    .where("id", "=", id)
    .returning("id")
    .executeTakeFirstOrThrow();
}

export function mayOnMemory(caller: Caller, memory: Placed, action: MemoryAction): boolean {
  if (memory.mind_id) return grantOn(caller, memory.mind_id)?.abilities.includes(action) ?? false;
  return memory.created_by === caller.id && !caller.token.readOnly && may(caller, "keep");
}

export function requireOnMemory(caller: Caller, memory: Placed, action: MemoryAction): void {
  if (mayOnMemory(caller, memory, action)) return;
  const grant = grantOn(caller, memory.mind_id);
  if (grant) requireAbility(caller, grant, action);
  if (memory.created_by === caller.id) requireOrgAction(caller, "keep");
  throw new Refusal("forbidden", "Outside a mind, only the person who stored a memory can change, share or forget it.");
}

/** The type of a memory whose writer names none. */
export function defaultType(grant: MindGrant | undefined): MemoryType {
  return grant?.abilities.includes("technical") && (grant.types?.includes("technical") ?? true) ? "technical" : "note";
}

/** Whoever may store may change the status of a task that they read and either created or are assigned. */
export function mayChangeStatus(caller: Caller, task: Placed & Pick<MemoryRow, "assignee_id">): boolean {
  const stores = task.mind_id ? grantOn(caller, task.mind_id)?.abilities.includes("store") : may(caller, "keep");
  const own = [task.created_by, task.assignee_id].includes(caller.id) && !caller.token.readOnly;
  return mayOnMemory(caller, task, "edit") || (own && stores === true);
}

/** A role that is limited to some types writes no others. */
export function requireType(grant: MindGrant | undefined, type: MemoryType): void {
  if (!grant?.types || grant.types.includes(type)) return;
  const why = `As ${grant.role} on ${grant.name} you are limited to these types: ${grant.types.join(", ")}.`;
  throw new Refusal("forbidden", why, grant.mind_id);
}

/** Whether a memory may become a brief depends on its children, so only someone who reads them all may ask. */
export function requireBriefMaker(caller: Caller, memory: Placed): void {
  const grant = grantOn(caller, memory.mind_id);
  if (!grant) return;
  requireAbility(caller, grant, "briefs");
  requireFullClearance(caller, "turn a memory into a brief");
}

/**
 * Guards a change that carries a memory's children along, some of which a token with a lowered clearance cannot see.
 */
export function requireFullClearance(caller: Caller, deed: string): void {
  if (caller.token.clearance === 2) return;
  throw new Refusal("forbidden", `A token with a lowered clearance cannot ${deed}. Use one with full clearance.`);
}
