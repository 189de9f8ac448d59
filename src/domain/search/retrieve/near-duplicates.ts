import { sql } from "kysely";
import { asVector } from "../../../infra/db/vector.js";
import type { Call } from "../../access/call.js";
import { reachableOrgs } from "../../access/caller.js";
import { isSuperseded } from "../filter.js";
import type { PreparedText } from "../index/write.js";
import { readStatement } from "../text/statements.js";
import { writeFeatures } from "../updates/features.js";
import { WRITE_NETWORK } from "../updates/fitted.js";
import { LEAST_PROBABILITY, probability } from "../updates/network.js";
import { passagesIn } from "./posting-list.js";
import { amongPassages, inOrgs, numbers, pinPlans, type Scope } from "./scope.js";
import { topK } from "./top-k.js";

export interface Similar {
  id: string;
  similarity: number;
}

export interface Related {
  /** At most three near-duplicates, the closest first. */
  similar: Similar[];
  /** The ids of memories whose fact the text seems to state anew with a change, the likeliest first. */
  outdated: string[];
}

const LEAST_COSINE = 0.86;
const LEAST_OVERLAP = 0.75;
const MOST_REPORTED = 3;
// An update can be put in quite other words, so less similar memories are read too.
const LEAST_COSINE_OF_UPDATE = 0.3;
const MOST_JUDGED = 3;

// A longer text holds more than one fact.
const LONGEST_STATEMENT = 400;

// These limits keep the cost of a write the same however many memories a compartment holds.
const PROBED_TERMS = 12;
const POSTINGS_PER_TERM = 100;
const COMPARED = 12;

/** A near-duplicate shares the text's rarer words, so those pick the few passages that are worth comparing. */
async function likelyPassages(call: Call, scope: Scope, own: ReadonlySet<string>): Promise<number[]> {
  // Longer words tend to be rarer.
  const terms = [...own].sort((a, b) => b.length - a.length).slice(0, PROBED_TERMS);
  const { rows } = await sql<{ postings: Buffer }>`
    select string_agg(int8send(entry), '') as postings
    from unnest(${terms}::text[]) wanted, unnest(${numbers(scope.compartments)}::int[]) compartment, lateral (
      select entry from postings where ${inOrgs(scope)} and term = wanted and compartment_id = compartment
      order by entry desc limit ${sql.lit(POSTINGS_PER_TERM)}) p
    group by wanted order by wanted`.execute(call.db);
  const shared = new Map<number, number>();
  for (const { postings } of rows) {
    const passages = passagesIn([new DataView(postings.buffer, postings.byteOffset, postings.length)]);
    const weight = 1 / Math.log(2 + passages.length);
    for (const id of passages) shared.set(id, (shared.get(id) ?? 0) + weight);
  }
  const best = topK(COMPARED);
  for (const [id, weight] of shared) best.offer(id, weight);
  return best.ids();
}

function overlap(own: ReadonlySet<string>, other: readonly string[]): number {
  return (2 * other.filter((term) => own.has(term)).length) / (own.size + other.length);
}

/** A stored memory that is like a new text. It has no content if it is too long to be a statement. */
interface Neighbour {
  id: string;
  cosine: number | null;
  content: string | null;
}

/** Returns the ids of the neighbours that a text seems to update, the likeliest first. */
function outdatedBy(text: string, closest: readonly Neighbour[]): string[] {
  const judged = closest.filter(({ content }) => content !== null).slice(0, MOST_JUDGED);
  if (judged.length === 0 || text.length > LONGEST_STATEMENT) return [];
  const stated = readStatement(text);
  return judged
    .map(({ id, content, cosine }) => {
      const features = writeFeatures(readStatement(content ?? ""), stated, cosine ?? undefined);
      return { id, likelihood: probability(WRITE_NETWORK, features) };
    })
    .filter(({ likelihood }) => likelihood >= LEAST_PROBABILITY.write)
    .sort((a, b) => b.likelihood - a.likelihood)
    .map(({ id }) => id);
}

/** Finds memories whose first passage is like this text's: by cosine if both have a vector, or else by words. */
export async function findSimilar(call: Call, text: PreparedText, compartments: readonly number[]): Promise<Related> {
  const [opening] = text.passages;
  if (!opening || compartments.length === 0) return { similar: [], outdated: [] };
  const scope = { orgs: reachableOrgs(call.caller), compartments };
  const own = new Set([...opening.terms].filter(([, count]) => count > 0).map(([term]) => term));
  await pinPlans(call);
  const likely = await likelyPassages(call, scope, own);
  if (likely.length === 0) return { similar: [], outdated: [] };
  const vector = await opening.vector;
  const { rows } = await sql<Neighbour & { seq: number; terms: string[] }>`
    select id, seq, cosine, to_json(terms[:coalesce(array_position(counts, 0) - 1, cardinality(terms))]) as terms,
      (select content from memories where org_id = m.org_id and id = m.id and octet_length(content) <= ${sql.lit(LONGEST_STATEMENT)})
    from (
      select org_id, memory_id as id, seq, terms, counts,
        case when model = ${vector?.model ?? null} then -(embedding <#> ${asVector(vector?.values)}) end as cosine
      from passages where ${amongPassages(scope, likely)} and start_at = 0 offset 0) m
    where coalesce(cosine, 1) >= ${LEAST_COSINE_OF_UPDATE}::real and exists (
      select from memories stored where stored.org_id = m.org_id and stored.id = m.id and not ${isSuperseded("stored")} offset 0)`.execute(
    call.db,
  );
  const closest = rows
    .map((row) => ({ similarity: row.cosine ?? overlap(own, row.terms), ...row }))
    .sort((a, b) => b.similarity - a.similarity || b.seq - a.seq);
  return {
    similar: closest
      .filter(({ cosine, similarity }) => similarity >= (cosine === null ? LEAST_OVERLAP : LEAST_COSINE))
      .slice(0, MOST_REPORTED)
      .map(({ id, similarity }) => ({ id, similarity: Number(similarity.toFixed(3)) })),
    outdated: outdatedBy(text.content, closest),
  };
}
