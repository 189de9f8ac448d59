import { sql } from "kysely";
import { asVector } from "../../../infra/db/vector.js";
import { inCompartments } from "../../access/blocks.js";
import type { Call } from "../../access/call.js";
import type { Corpus, SoughtTerm } from "./bm25.js";
import { COMPARE_ALL_UP_TO, type NearestOptions, nearest, type QueryVector } from "./nearest.js";
import { countPostings, type PostingList, runOf } from "./posting-list.js";
import { amongPassages, inOrgs, type Scope } from "./scope.js";

const MOST_ACRONYMS = 3;
// An acronym that is in this many passages fills a page by itself.
const ENOUGH_AS_WRITTEN = 10;
const NEAREST_READ = 200;
const MOST_KEPT = 5;
// Unrelated words have the right initials by chance, so only those passages count that come close to the nearest.
const COSINE_SPREAD = 0.1;

/**
 * Returns a posting list of the passages that may spell an acronym out: their initials fit its pattern, and they are
 * the nearest in meaning that do. `among` limits the search, since initials have no index.
 */
async function findExpansions(
  call: Call,
  scope: Scope,
  pattern: string,
  { vector, leastCosine, among }: { vector: QueryVector | undefined; leastCosine: number; among?: Iterable<number> },
): Promise<PostingList> {
  const passages = among ?? scope.allowed;
  const looked = passages
    ? amongPassages(scope, passages)
    : sql`${inOrgs(scope)} and ${inCompartments("compartment_id", scope.compartments)}`;
  const { rows } = await sql<{ posting: Buffer; cosine: number | null }>`
    select int8send(id << 16 | least(length, 1023)) as posting,
      case when model = ${vector?.model ?? null} then -(embedding <#> ${asVector(vector?.values)}) end as cosine
    from passages where ${looked} and initials ~ ${pattern}
    order by cosine desc nulls last, id desc limit ${sql.lit(MOST_KEPT)}`.execute(call.db);
  const least = Math.max((rows[0]?.cosine ?? 0) - COSINE_SPREAD, leastCosine);
  return [runOf(rows.filter(({ cosine }) => (cosine ?? least) >= least).map(({ posting }) => posting))];
}

/** Adds to each acronym among the terms the passages that spell it out. A large scope is read only near the query. */
export async function withExpansions(
  call: Call,
  scope: Scope,
  terms: readonly SoughtTerm[],
  search: { corpus: Corpus; vector: QueryVector | undefined; near: Omit<NearestOptions, "count">; leastCosine: number },
): Promise<SoughtTerm[]> {
  const { corpus, vector, near } = search;
  const acronyms = terms.filter(({ initials, postings }) => initials && countPostings(postings) < ENOUGH_AS_WRITTEN);
  const isLarge = (scope.allowed?.size ?? corpus.passages) > COMPARE_ALL_UP_TO;
  if (acronyms.length === 0 || (isLarge && !vector)) return [...terms];
  const among =
    isLarge && vector ? [...(await nearest(call, scope, vector, { ...near, count: NEAREST_READ })).keys()] : undefined;
  const found = new Map<SoughtTerm, PostingList>();
  for (const term of acronyms.slice(0, MOST_ACRONYMS)) {
    // Two initials fit some words of most texts, so the meaning has to bear them out.
    const leastCosine = term.word?.length === 2 ? search.leastCosine : -1;
    if (vector || leastCosine < 0)
      found.set(term, await findExpansions(call, scope, term.initials ?? "", { vector, leastCosine, among }));
  }
  return terms.map((term) => ({ ...term, alternatives: [...term.alternatives, found.get(term) ?? []] }));
}
