import { sql } from "kysely";
import { blockOf } from "../../access/blocks.js";
import type { Call } from "../../access/call.js";
import { type PostingList, runOf, seek } from "./posting-list.js";
import { inOrgs, numbers, type Scope, stillInScope } from "./scope.js";
import type { CompartmentState, Settled } from "./statistics.js";

/** A run of compartments whose postings for a term are read in one pass over the index. */
interface Range {
  first: number;
  last: number;
  /** A large compartment is a range by itself. */
  settled?: Settled;
}

/** A term's postings as they come in: a run for each large compartment, and the rest. */
interface Gathered {
  term: string;
  runs: DataView[];
  rest: Buffer[];
}

/** Beyond this many blocks, it costs less to pass over the rows between them than to look each one up. */
const MOST_BLOCKS_APART = 24;
const BYTES_PER_LIST = 200;

function rangesOf(states: readonly CompartmentState[]): Range[] {
  const apart = new Set(states.map(({ id }) => blockOf(id))).size <= MOST_BLOCKS_APART;
  const large = new Map(states.filter(({ settled }) => settled).map(({ id, settled }) => [id, settled]));
  const ranges: Range[] = [];
  for (const id of Int32Array.from(states.map(({ id }) => id)).sort()) {
    const open = ranges.at(-1);
    const settled = large.get(id);
    if (open && !open.settled && !settled && (!apart || blockOf(open.last) === blockOf(id))) open.last = id;
    else ranges.push({ first: id, last: id, settled });
  }
  return ranges;
}

/** Keeps the settled passages' share of a compartment's whole posting list. */
function remember(settled: Settled, term: string, whole: DataView): void {
  if (settled.lists.has(term)) return;
  settled.lists.set(term, new DataView(whole.buffer, 0, seek(whole, settled.upTo + 1)));
  settled.bytes += BYTES_PER_LIST + whole.byteLength;
}

/**
 * Returns each term's posting list in these compartments. Where a large compartment's list is remembered, only the
 * postings of newer passages are read.
 */
export async function readPostings(
  call: Call,
  scope: Scope,
  states: readonly CompartmentState[],
  terms: readonly string[],
): Promise<Map<string, PostingList>> {
  const ranges = rangesOf(states);
  const lists = [...new Set(terms)].map((term): Gathered => ({ term, runs: [], rest: [] }));
  const reads = lists.flatMap((list) =>
    ranges.map((range) => {
      const known = range.settled?.lists.get(list.term);
      if (known) list.runs.push(known);
      return { list, range, from: known && range.settled ? (range.settled.upTo + 1) * 0x10000 : 0 };
    }),
  );
  const column = (of: "first" | "last"): string => numbers(reads.map(({ range }) => range[of]));
  const { rows } = await sql<{ place: number; data: Buffer }>`
    select place, data
    from unnest(${reads.map(({ list }) => list.term)}::text[], ${column("first")}::int[], ${column("last")}::int[],
      ${numbers(reads.map(({ from }) => from))}::bigint[]) with ordinality r (wanted, first, last, lowest, place), lateral (
      select string_agg(int8send(entry), '') as data from postings
      where ${inOrgs(scope)} and term = wanted and compartment_id between first and last and entry >= lowest
        and ${stillInScope(scope)}) found
    where data is not null`.execute(call.db);
  for (const { place, data } of rows) {
    const read = reads[place - 1];
    if (read?.range.settled && read.from === 0) {
      const whole = runOf([data]);
      remember(read.range.settled, read.list.term, whole);
      read.list.runs.push(whole);
    } else read?.list.rest.push(data);
  }
  return new Map(lists.map(({ term, runs, rest }) => [term, [...runs, runOf(rest)]]));
}
