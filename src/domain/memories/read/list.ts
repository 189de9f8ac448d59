import { sql } from "kysely";
import { z } from "zod";
import type { MemoryRow, Row } from "../../../infra/db/schema.js";
import { decodeCursor, encodeCursor } from "../../../shared/input/cursor.js";
import type { Call } from "../../access/call.js";
import { type MemoryFilter, matchesFilter } from "../../search/filter.js";
import { fitting, type MemoryView, type Placeholder, presentMemories, presentPlaceholder, shorten } from "./view.js";

// A cursor holds the date reached and how many rows of that very date were shown, so new memories do not shift it.
const position = z.strictObject({
  at: z.number().int().min(-4e13).max(2.5e14),
  skip: z.number().int().min(0).max(1e9),
});

type Listed = MemoryRow | Row<"withheld_memories">;

function isMemory(row: Listed): row is MemoryRow {
  return "content" in row;
}

/** Lists memories, newest first. `redacting` names the minds whose unreadable memories appear as placeholders. */
export async function listMemories(
  call: Call,
  filter: MemoryFilter,
  page: { limit: number; cursor?: string; redacting: string[] },
): Promise<{ results: (MemoryView | Placeholder)[]; next_cursor: string | null }> {
  const from = decodeCursor(position, page.cursor);
  const reached = from ? sql<boolean>`dated_at <= ${new Date(from.at)}` : sql<boolean>`true`;
  const skip = from?.skip ?? 0;
  const readable = call.db
    .selectFrom("memories")
    .selectAll()
    .where(matchesFilter(filter))
    .where(reached)
    .orderBy("dated_at", "desc")
    .orderBy("seq", "desc");

  let rows: Listed[];
  if (page.redacting.length) {
    const needed = skip + page.limit + 1;
    const withheld = await call.db
      .selectFrom("withheld_memories")
      .selectAll()
      .where("mind_id", "in", page.redacting)
      .$if(filter.without !== undefined, (query) => query.where("part", "is distinct from", "piece"))
      .where(reached)
      .orderBy("dated_at", "desc")
      .orderBy("seq", "desc")
      .limit(needed)
      .execute();
    rows = [...(await readable.limit(needed).execute()), ...withheld]
      .sort((a, b) => +b.dated_at - +a.dated_at || b.seq - a.seq)
      .slice(skip, needed);
  } else {
    rows = await readable
      .offset(skip)
      .limit(page.limit + 1)
      .execute();
  }

  const shown = fitting(rows.slice(0, page.limit), (row) => (isMemory(row) ? row : undefined));
  const views = await presentMemories(call, shown.filter(isMemory), { current: !filter.includeSuperseded });
  const results = shown.map((row) => {
    const view = views.find(({ id }) => id === row.id);
    return view ? shorten(view) : presentPlaceholder(row);
  });
  const at = shown.at(-1)?.dated_at.getTime();
  if (at === undefined || shown.length === rows.length) return { results, next_cursor: null };
  const sameDate = shown.filter((row) => +row.dated_at === at).length;
  return { results, next_cursor: encodeCursor({ at, skip: sameDate + (at === from?.at ? skip : 0) }) };
}
