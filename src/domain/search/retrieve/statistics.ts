import { sql } from "kysely";
import { blockOf } from "../../access/blocks.js";
import type { Call } from "../../access/call.js";
import { evict, type IndexCache } from "./index-cache.js";
import { inOrgs, inPartition, numbers, PIN_PLANS, type Scope } from "./scope.js";

/** The statistics of one partition: those passages of a compartment that have a vector from one model, or have none. */
export interface Total {
  compartment: number;
  model: string | null;
  passages: number;
  terms: number;
  checksum: number;
}

/** The database changes `changed` with any change to a block's passages, and `moved` unless it only added new ones. */
interface Stamp {
  changed: number;
  moved: number;
}

/** The older passages of a large compartment. Their postings are kept for as long as none enters or leaves. */
export interface Settled {
  /** The highest id among them. */
  upTo: number;
  /** The sum of their ids' hashes. It reveals a write that took its id before `upTo`, but committed later. */
  checksum: number;
  /** Their postings, for the terms that have been searched for. */
  lists: Map<string, DataView>;
  bytes: number;
}

/** A compartment's part of the index, as it was when its block had this stamp, or later. */
export interface CompartmentState extends Stamp {
  id: number;
  /** Only the partitions that hold passages are listed. */
  totals: Total[];
  settled: Settled | undefined;
}

/** From this many passages on, a compartment's postings are worth keeping. */
export const LARGE_COMPARTMENT = 1_000;
/** Once this many passages are newer than the settled ones, they are settled too, and the lists are read anew. */
const MOST_UNSETTLED = 500;

const NEVER_WRITTEN: Stamp = { changed: 0, moved: 0 };

export function countPassages(totals: readonly Total[]): number {
  return totals.reduce((sum, { passages }) => sum + passages, 0);
}

async function readStamps(call: Call, scope: Scope): Promise<Map<number, Stamp>> {
  const blocks = new Set(scope.compartments.map(blockOf));
  const { rows } = await sql<{ data: Buffer | null }>`
    select string_agg(int4send(block) || int8send(changed::bigint << 32 | moved), '') as data, ${PIN_PLANS}
    from index_stamps
    where ${inOrgs(scope)} and block = any(${numbers(blocks)}::int[])`.execute(call.db);
  const data = rows[0]?.data ?? Buffer.alloc(0);
  const stamps = new Map<number, Stamp>();
  for (let at = 0; at < data.length; at += 12) {
    const block = data.readInt32BE(at);
    const { changed, moved } = stamps.get(block) ?? NEVER_WRITTEN;
    stamps.set(block, { changed: changed ^ data.readInt32BE(at + 4), moved: moved ^ data.readInt32BE(at + 8) });
  }
  return stamps;
}

interface Reading extends Total {
  /** The highest id in a large partition. */
  newest: number | null;
  /** The count and the checksum of the partition's passages after the settled ones. */
  unsettled: [number, number] | null;
}

async function readTotals(call: Call, scope: Scope, states: readonly CompartmentState[]): Promise<Reading[]> {
  const partition = inPartition(scope, sql`t.model`);
  const { rows } = await sql<{ readings: Reading[] | null }>`
    select json_agg(r) as readings from (
      select compartment, t.*,
        case when t.passages >= ${sql.lit(LARGE_COMPARTMENT)} then (
          select id from passages where ${partition} order by compartment_id desc, id desc limit 1) end as newest,
        case when settled > 0 then (
          select array[count(*), coalesce(sum(hashint8(id)), 0)] from passages
          where ${partition} and id > settled) end as unsettled
      from unnest(${numbers(states.map(({ id }) => id))}::int[],
        ${numbers(states.map(({ settled }) => settled?.upTo ?? 0))}::bigint[]) stale (compartment, settled), lateral (
        select model, sum(passages) as passages, sum(terms) as terms, sum(checksum) as checksum from passage_totals
        where ${inOrgs(scope)} and compartment_id = compartment group by model) t
      where t.passages > 0) r`.execute(call.db);
  return rows[0]?.readings ?? [];
}

/** Keeps the settled passages if they are still the same, and otherwise settles those that are there now. */
function settle(before: Settled | undefined, readings: readonly Reading[]): Settled | undefined {
  const sum = (of: (reading: Reading) => number | undefined): number =>
    readings.reduce((total, reading) => total + (of(reading) ?? 0), 0);
  const checksum = sum((reading) => reading.checksum);
  const unchanged = before?.checksum === checksum - sum(({ unsettled }) => unsettled?.[1]);
  if (unchanged && sum(({ unsettled }) => unsettled?.[0]) < MOST_UNSETTLED) return before;
  const upTo = Math.max(0, ...readings.map(({ newest }) => newest ?? 0));
  return upTo > 0 ? { upTo, checksum, lists: new Map(), bytes: 0 } : undefined;
}

/**
 * Returns the state of each compartment in scope that holds passages. It takes one row for each mind from the database
 * to learn which of the remembered states still hold, and only the others are read. As the first step of a search,
 * it also pins the plans.
 */
export async function currentStates(call: Call, cache: IndexCache, scope: Scope): Promise<CompartmentState[]> {
  const stamps = await readStamps(call, scope);
  const usedAt = Date.now();
  const stale: CompartmentState[] = [];
  const states = scope.compartments.map((id) => {
    const stamp = stamps.get(blockOf(id)) ?? NEVER_WRITTEN;
    const entry = cache.get(id);
    if (entry) entry.usedAt = usedAt;
    if (entry?.state.changed === stamp.changed) return entry.state;
    const settled = entry?.state.moved === stamp.moved ? entry.state.settled : undefined;
    const state: CompartmentState = { id, ...stamp, totals: [], settled };
    stale.push(state);
    return state;
  });
  if (stale.length > 0) {
    const readings = new Map<number, Reading[]>(stale.map(({ id }) => [id, []]));
    for (const reading of await readTotals(call, scope, stale)) readings.get(reading.compartment)?.push(reading);
    for (const state of stale) {
      const own = readings.get(state.id) ?? [];
      state.totals = own;
      state.settled = settle(state.settled, own);
      cache.set(state.id, { state, codes: cache.get(state.id)?.codes, usedAt });
    }
    evict(cache);
  }
  return states.filter(({ totals }) => totals.length > 0);
}

export function totalsOf(states: readonly CompartmentState[]): Total[] {
  // This loop is some ten times faster than flatMap, which counts with thousands of compartments.
  const all: Total[] = [];
  for (const { totals } of states) for (const total of totals) all.push(total);
  return all;
}
