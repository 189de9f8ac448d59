import { sql } from "kysely";
import type { MemoryRow } from "../../../infra/db/schema.js";
import type { Call } from "../../access/call.js";
import { type MemoryFilter, matchesFilter } from "../filter.js";
import type { Ranked } from "./order.js";

export interface Page {
  offset: number;
  limit: number;
  /** Of a document and its pieces, only the best is a hit. */
  byDocument?: boolean;
}

export interface Hit {
  memory: MemoryRow;
  score: number;
  /** The part that matched, when the memory has several. */
  passage?: string;
}

/** Loads the memories that pass the filter. The query forces the planner to find each by its key first. */
async function loadMemories(call: Call, filter: MemoryFilter, ids: readonly string[]): Promise<Map<string, MemoryRow>> {
  if (ids.length === 0) return new Map();
  const { rows } = await sql<MemoryRow>`
    select m.* from unnest(${filter.orgs}::uuid[]) org, unnest(${ids}::uuid[]) wanted,
      lateral (select * from memories where org_id = org and id = wanted offset 0) m
    where ${matchesFilter(filter, "m")}`.execute(call.db);
  return new Map(rows.map((row) => [row.id, row]));
}

/** A memory, under its best passage. */
export interface RankedMemory extends Ranked {
  memory: MemoryRow;
}

function hitOf({ memory, candidate: { start, end }, score }: RankedMemory): Hit {
  const rounded = Number(score.toPrecision(4));
  if (end - start >= memory.content.length) return { memory, score: rounded };
  return { memory, score: rounded, passage: memory.content.slice(start, end).trim() };
}

const MOST_AT_ONCE = 100;
const REORDERED = 10;

/**
 * Turns ranked passages into one page of memories. `reorder` is given the first ten memories with their texts, whatever
 * the page, so that all pages are slices of one order.
 */
export async function readPage(
  call: Call,
  filter: MemoryFilter,
  ranking: AsyncIterable<Ranked[]>,
  { offset, limit, byDocument }: Page,
  reorder: (first: RankedMemory[]) => RankedMemory[],
): Promise<{ hits: Hit[]; more: boolean }> {
  const needed = Math.max(offset + limit + 1, REORDERED);
  const seen = new Set<string>();
  const items = new Set<string | null>();
  // The memories between the first ten and the page are only counted.
  const found: (RankedMemory | undefined)[] = [];
  for await (const step of ranking) {
    const fresh = step.filter(({ candidate }) => !seen.has(candidate.memoryId) && seen.add(candidate.memoryId));
    while (fresh.length > 0 && found.length < needed) {
      const batch = fresh.splice(0, Math.min(needed - found.length, MOST_AT_ONCE));
      const memories = await loadMemories(
        call,
        filter,
        batch.map(({ candidate }) => candidate.memoryId),
      );
      for (const ranked of batch) {
        const memory = memories.get(ranked.candidate.memoryId);
        if (!memory) continue;
        const item = byDocument && memory.part === "piece" ? memory.parent_id : memory.id;
        if (items.has(item)) continue;
        items.add(item);
        found.push(found.length < REORDERED || found.length >= offset ? { memory, ...ranked } : undefined);
      }
    }
    if (found.length >= needed) break;
  }
  const ordered = [
    ...reorder(found.slice(0, REORDERED).filter((each) => each !== undefined)),
    ...found.slice(REORDERED),
  ];
  return {
    hits: ordered.slice(offset, offset + limit).flatMap((each) => (each ? [hitOf(each)] : [])),
    more: ordered.length > offset + limit,
  };
}
