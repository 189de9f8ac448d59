import { sql } from "kysely";
import type { Call } from "../../access/call.js";
import { type MemoryFilter, matchesFilter } from "../filter.js";
import { hasNoSubject } from "../query/listing.js";
import { mindsNamedIn, type NamedMinds } from "../query/named-minds.js";
import { type Corpus, matchKeywords, type SoughtTerm } from "./bm25.js";
import type { Candidate } from "./candidates.js";
import { type NearestOptions, nearest, type QueryVector } from "./nearest.js";
import { readPostings } from "./postings.js";
import { passagesOf, type Scope } from "./scope.js";
import type { CompartmentState } from "./statistics.js";

/** The minds that a query names, with the part of the search's scope that lies in them. */
export interface NamedScope extends NamedMinds {
  scope: Scope;
  /** The query asks for nothing but the mind, as "what do we know about Bloom?" does. */
  wholeMind: boolean;
}

/** Returns undefined unless the search covers more than the minds that the query names. */
export function namedScope(call: Call, scope: Scope, query: string): NamedScope | undefined {
  const inScope = new Set(scope.compartments);
  const compartments = call.caller.compartments.filter(([id]) => inScope.has(id));
  const homes = new Set(compartments.map(([, mind]) => mind));
  if (homes.size < 2) return undefined;
  const named = mindsNamedIn(
    query,
    call.caller.minds.filter(({ mind_id }) => homes.has(mind_id)),
  );
  if (!named) return undefined;
  const own = compartments.filter(([, mind]) => mind !== null && named.ids.has(mind)).map(([id]) => id);
  return { ...named, scope: { ...scope, compartments: own }, wholeMind: hasNoSubject(named.rest) };
}

/** What a query that names a mind prefers: that mind's passages, and those elsewhere that mention it. */
export interface Preference {
  /** The best of them, which the rest of the store could otherwise crowd out of the shortlist. */
  passages: number[];
  wholeMind: boolean;
  includes(candidate: Candidate): boolean;
}

const EACH_WAY = 30;

export async function retrievePreferred(
  call: Call,
  filter: MemoryFilter,
  { scope, terms: name, wholeMind }: NamedScope,
  search: {
    terms: readonly SoughtTerm[];
    corpus: Corpus;
    vector: QueryVector | undefined;
    near: Omit<NearestOptions, "count">;
    states: readonly CompartmentState[];
  },
): Promise<Preference> {
  const { terms, corpus, vector, near } = search;
  const compartments = new Set(scope.compartments);
  const withName = matchKeywords(terms, corpus, scope.allowed);

  async function bestInMind(): Promise<number[]> {
    const postings = await readPostings(
      call,
      scope,
      search.states.filter(({ id }) => compartments.has(id)),
      terms.map(({ text }) => text),
    );
    const own = terms.map((term) => ({
      ...term,
      postings: postings.get(term.text) ?? [],
      alternatives: [],
    }));
    const comparable = near.comparable.filter(({ compartment }) => compartments.has(compartment));
    const nearby = vector ? await nearest(call, scope, vector, { ...near, comparable, count: EACH_WAY }) : [];
    return [...matchKeywords(own, corpus, scope.allowed).best.slice(0, EACH_WAY), ...new Map(nearby).keys()];
  }
  const newestInMind = (): Promise<number[]> =>
    passagesOf(
      call,
      sql`select org_id, id from memories where ${matchesFilter({ ...filter, compartments: [...compartments] })}
        order by dated_at desc, seq desc limit ${sql.lit(2 * EACH_WAY)}`,
    );

  return {
    passages: [...withName.best.slice(0, EACH_WAY), ...(await (wholeMind ? newestInMind() : bestInMind()))],
    wholeMind,
    includes({ id, compartment }) {
      const { byTerm } = withName.describe(id);
      return (
        compartments.has(compartment) || (name.size > 0 && terms.every(({ text }, at) => !name.has(text) || byTerm[at]))
      );
    },
  };
}
