import { z } from "zod";
import { decodeCursor, encodeCursor, offsetCursor } from "../../../shared/input/cursor.js";
import { Refusal } from "../../../shared/refusal.js";
import { asCaller, type Call } from "../../access/call.js";
import { findMindToRead } from "../../access/minds.js";
import type { Session } from "../../context/app.js";
import type { MemoryFilter } from "../../search/filter.js";
import { asksForListing, withinNamedPeriod } from "../../search/query/listing.js";
import { withCovers } from "../documents/read.js";
import { type FilterInput, filterOf } from "./filters.js";
import { listMemories } from "./list.js";
import { fitting, memoryView, placeholderView, presentMemories, shorten } from "./view.js";

export interface SearchInput extends FilterInput {
  query?: string;
  mind?: string;
  limit?: number;
  cursor?: string;
  /** The console shows a document as one item by default. Unlike `top_level`, this does not count as a filter. */
  without?: MemoryFilter["without"];
}

const hitView = memoryView.extend({
  score: z.number().optional().describe("With a query. Higher is better; scores compare only within one search."),
  passage: z.string().optional().describe("The part of a long memory that matched."),
});

export const foundView = z.object({
  results: z.array(z.union([hitView, placeholderView])),
  next_cursor: z.string().nullable(),
  mode: z.enum(["hybrid", "keyword", "recent"]),
  notice: z.string().optional().describe("Why the search was by keyword only, or incomplete."),
});
export type Found = z.infer<typeof foundView>;

const DEFAULT_LIMIT = 10;

export async function searchMemories(session: Session, input: SearchInput): Promise<Found> {
  const { search } = session.app;
  const { query, mind, limit = DEFAULT_LIMIT, cursor, include_superseded: _widens, without, ...filters } = input;
  const words = query?.trim() && !asksForListing(query) ? query : undefined;
  if (words && input.forgotten)
    throw new Refusal("invalid", 'Forgotten memories can be listed but not searched. Leave out "query".');
  const prepared = words ? await search.prepareQuery(words) : undefined;

  async function find(call: Call): Promise<Found> {
    const grant = mind === undefined ? undefined : findMindToRead(call, mind);
    const filter = await filterOf(call, grant, input);
    filter.without ??= without;
    if (!prepared) {
      const filtered = [query?.trim(), ...Object.values(filters)].some((value) =>
        Array.isArray(value) ? value.length : value,
      );
      const listed = withinNamedPeriod(filter, query ?? "", call.caller);
      const redacting = (filtered ? [] : grant ? [grant] : call.caller.minds).filter(
        ({ withheld }) => withheld === "redact",
      );
      return {
        ...(await listMemories(call, listed, { limit, cursor, redacting: redacting.map(({ mind_id }) => mind_id) })),
        mode: "recent",
      };
    }

    const offset = decodeCursor(offsetCursor, cursor)?.offset ?? 0;
    // A document's words are in its pieces, so those are searched even when only documents are to be shown.
    const byDocument = filter.without !== undefined;
    const searched = { ...filter, without: undefined };
    const { more, mode, notice, ...ranked } = await search.rank(call, prepared, searched, {
      offset,
      limit,
      byDocument,
    });
    const hits = byDocument ? await withCovers(call, ranked.hits) : ranked.hits;
    const shown = fitting(hits, ({ memory: { title, content, tags, part }, passage }) => ({
      title: `${title ?? ""}${passage ?? ""}`,
      content,
      tags,
      part,
    }));
    const views = await presentMemories(
      call,
      shown.map(({ memory }) => memory),
      { current: !filter.includeSuperseded },
    );
    const results = views.map((view, at) => {
      const { score, passage } = shown[at] ?? {};
      const short = shorten(view);
      // Of a memory too long to show, the part that matched is worth more than its opening.
      return Object.assign(short, { content: short.truncated && passage ? passage : short.content, score, passage });
    });
    const next_cursor = more || shown.length < hits.length ? encodeCursor({ offset: offset + shown.length }) : null;
    return { results, next_cursor, mode, notice };
  }
  return asCaller(session, "read", find, { mind });
}
