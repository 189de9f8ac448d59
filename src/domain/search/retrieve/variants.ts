import { sql } from "kysely";
import type { Call } from "../../access/call.js";
import type { QueryTerm } from "../query/terms.js";
import type { SoughtTerm } from "./bm25.js";
import { countPostings, type PostingList, runOf } from "./posting-list.js";
import { inOrgs, LAST_CHARACTER, type Scope, stillInScope } from "./scope.js";
import { correctSpelling } from "./spelling.js";

/** Reads the postings in scope for terms that are mostly absent. A final "*" stands for any ending. */
async function readVariants(call: Call, scope: Scope, variants: readonly string[]): Promise<Map<string, PostingList>> {
  if (variants.length === 0) return new Map();
  const distinct = [...new Set(variants)];
  const lowest = distinct.map((variant) => variant.replace(/\*$/, ""));
  const highest = distinct.map((variant) => variant.replace(/\*$/, LAST_CHARACTER));
  const { rows } = await sql<{ wanted: string; data: Buffer }>`
    select wanted, data
    from unnest(${distinct}::text[], ${lowest}::text[], ${highest}::text[]) v (wanted, lowest, highest), lateral (
      select string_agg(int8send(entry), '') as data from postings
      where ${inOrgs(scope)} and term between lowest and highest and ${stillInScope(scope)}) found
    where data is not null`.execute(call.db);
  return new Map(rows.map(({ wanted, data }) => [wanted, [runOf([data])]]));
}

export interface Expanded {
  terms: SoughtTerm[];
  /** The query's words that matched nothing, and for which close spellings are searched instead. */
  corrected: string[];
}

const MOST_CORRECTED = 4;

/**
 * Gives each of the query's terms its posting lists: its own, those of its variants and, if it has none of either,
 * those of close spellings. Every statement runs as the caller, so a word in a hidden memory is never seen.
 */
export async function expandTerms(
  call: Call,
  scope: Scope,
  terms: readonly QueryTerm[],
  exact: ReadonlyMap<string, PostingList>,
): Promise<Expanded> {
  const listsOf = (found: ReadonlyMap<string, PostingList>, wanted: Iterable<string>): PostingList[] =>
    [...wanted].map((variant) => found.get(variant)).filter((list) => list !== undefined);
  const variants = await readVariants(
    call,
    scope,
    terms.flatMap((term) => [...term.variants]),
  );
  const expanded: Expanded = { terms: [], corrected: [] };
  let attempts = 0;
  for (const term of terms) {
    const own = {
      postings: exact.get(term.text) ?? [],
      alternatives: listsOf(variants, term.variants),
      ...term,
    };
    const unknown = countPostings(own.postings) === 0 && own.alternatives.length === 0;
    const readings =
      unknown && term.word && attempts++ < MOST_CORRECTED ? await correctSpelling(call, scope, term, terms.length) : [];
    if (readings.length === 0 || !term.word) {
      expanded.terms.push(own);
      continue;
    }
    const found = await readVariants(call, scope, readings.flat());
    expanded.terms.push(...readings.map((reading) => ({ ...own, alternatives: listsOf(found, reading) })));
    expanded.corrected.push(term.word);
  }
  return expanded;
}
