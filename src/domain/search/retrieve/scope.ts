import { type RawBuilder, type SqlBool, sql } from "kysely";
import { inBitmap } from "../../access/blocks.js";
import type { Call } from "../../access/call.js";
import { type MemoryFilter, matchesFilter } from "../filter.js";

/** The part of the index that one search looks at. Row-level security bounds it again. */
export interface Scope {
  orgs: readonly string[];
  compartments: readonly number[];
  /** The passages that pass the filter, when the filter selects less than whole compartments. */
  allowed?: ReadonlySet<number>;
}

/**
 * Search's statements each have one good plan, by index. Once these columns have been selected, the planner is held to
 * it for the rest of the transaction, whatever its statistics say, and a prepared statement is not planned again.
 */
export const PIN_PLANS: RawBuilder<unknown> = sql`set_config('enable_seqscan', 'off', true),
  set_config('enable_bitmapscan', 'off', true), set_config('plan_cache_mode', 'force_generic_plan', true)`;

export async function pinPlans(call: Call): Promise<void> {
  await sql`select ${PIN_PLANS}`.execute(call.db);
}

/**
 * This ends the range of terms with a prefix. Bounds are worked out before they reach the database, because under
 * row-level security it may use no index for a condition that calls a function.
 */
export const LAST_CHARACTER = "\u{10ffff}";

/** Writes numbers as one array literal, which the drivers pass on faster than a JavaScript array. */
export function numbers(values: Iterable<number>): string {
  return `{${[...values].join()}}`;
}

export function inOrgs(scope: Scope): RawBuilder<SqlBool> {
  return scope.orgs.length === 1 ? sql`org_id = ${scope.orgs[0]}` : sql`org_id = any(${scope.orgs})`;
}

/**
 * Selects one model's passages in the compartment that an outer query calls `compartment`. The planner takes a range to
 * be narrow and so uses the compartment's index, where statistics on an equality could make it scan the organization.
 */
export function inPartition(scope: Scope, model: string | RawBuilder<unknown>): RawBuilder<SqlBool> {
  return sql`${inOrgs(scope)} and compartment_id between compartment and compartment and model = ${model}`;
}

/** Checks the scope of rows that another key finds. */
export function stillInScope(scope: Scope): RawBuilder<SqlBool> {
  return inBitmap("compartment_id", scope.compartments);
}

export function amongPassages(scope: Scope, passages: Iterable<number>): RawBuilder<SqlBool> {
  return sql`${inOrgs(scope)} and id = any(${numbers(passages)}::bigint[]) and ${stillInScope(scope)}`;
}

/** Returns the ids of the passages of the memories that a query on `memories` selects. */
export async function passagesOf(call: Call, memories: RawBuilder<unknown>): Promise<number[]> {
  const { rows } = await sql<{ ids: number[] | null }>`
    select json_agg(p.id) as ids from (${memories}) m,
      lateral (select id from passages where org_id = m.org_id and memory_id = m.id offset 0) p`.execute(call.db);
  return rows[0]?.ids ?? [];
}

export async function scopeOf(call: Call, filter: MemoryFilter): Promise<Scope> {
  const { orgs, compartments: asked, type, includeSuperseded: _checkedLast, ...byMemory } = filter;
  const wanted = new Set(asked);
  const compartments = call.caller.compartments.filter(
    ([id, , , own]) => wanted.has(id) && (!type || !own || own === type),
  );
  const scope = { orgs, compartments: compartments.map(([id]) => id) };
  const mixesTypes = type && compartments.some(([, , , own]) => !own);
  const narrows = Object.values(byMemory).some((value) => (Array.isArray(value) ? value.length > 0 : value));
  if (!mixesTypes && !narrows) return scope;
  const passing = sql`select org_id, id from memories where ${matchesFilter(filter)}`;
  return { ...scope, allowed: new Set(await passagesOf(call, passing)) };
}
