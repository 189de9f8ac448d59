import { sql } from "kysely";
import type { Call } from "../../access/call.js";
import { type MemoryFilter, matchesFilter } from "../filter.js";
import { FADE_AFTER_MS, type NamedPeriod, nearness } from "../query/period.js";
import type { PreparedQuery } from "../query/prepare.js";
import { type KeywordMatches, type Match, NO_MATCH } from "../retrieve/bm25.js";
import { type Candidate, loadCandidates } from "../retrieve/candidates.js";
import type { IndexCache } from "../retrieve/index-cache.js";
import { allNearerThan, type Cosines, cosinesOf, nearest, type QueryVector } from "../retrieve/nearest.js";
import type { Preference } from "../retrieve/preferred.js";
import { passagesOf, type Scope } from "../retrieve/scope.js";
import type { Total } from "../retrieve/statistics.js";
import { findSuccessors } from "../retrieve/successors.js";
import { asksOnlyAboutTime } from "../text/features.js";
import { type Evidence, ownScore, scoreCandidates } from "./score.js";
import type { RelevanceThreshold } from "./threshold.js";

/** Everything that one search knows before it ranks. */
export interface SearchState {
  call: Call;
  filter: MemoryFilter;
  scope: Scope;
  query: PreparedQuery;
  period: NamedPeriod | undefined;
  preference: Preference | undefined;
  keywords: KeywordMatches;
  threshold: RelevanceThreshold;
  vector: QueryVector | undefined;
  /** The totals of the passages in scope whose vectors can be compared with the query's. */
  comparable: Total[];
  cache: IndexCache;
}

export interface Ranked {
  candidate: Candidate;
  /** The score runs from 0 to 1, and is never higher than the one before it. */
  score: number;
  /** A passage of a higher tier comes first, whatever else the others have for them. Only the head has tiers. */
  tier?: number;
  evidence?: Evidence;
  /** The passage says that something in the best one has been replaced. */
  isSuccessor?: boolean;
}

// None of these sizes depends on the page that is asked for, so every page is a slice of one and the same order.
const NEAREST = 100;
const SHORTLIST = 60;
const SEEDS = 24;
const FROM_PERIOD = 150;
const TAIL_STEP = 100;

// This is the cosine of unrelated texts. It is the baseline when there are too few passages to measure one.
const UNRELATED_COSINE = 0.1;
// A passage with no vector is taken to be as near as one that shares so many words usually is.
const MEANING_OF_WORDS = 0.25;

// In a query of this many words or fewer, a passage with all of them as written comes before any with a variant.
const EXACT_FIRST_UP_TO = 3;

/**
 * Gives a passage its tier, and a score between 0 and 1. Identifiers count first, then `lifts`, which is how many of a
 * named mind and a named recent period it lies in, and then matching exactly.
 */
function place(state: SearchState, match: Match, relevance: number, lifts = 0): { tier: number; score: number } {
  const { query, keywords, preference, period } = state;
  const levels = 1 + Number(preference !== undefined) + Number(period?.recent ?? false);
  const exactFirst = keywords.usedVariants && query.words <= EXACT_FIRST_UP_TO;
  const halves = exactFirst ? 2 : 1;
  const tier = halves * (match.identifiers * levels + lifts) + Number(exactFirst && match.exact);
  const tiers = halves * (query.identifiers + 1) * levels;
  return { tier, score: (tier + relevance / (relevance + 2)) / tiers };
}

function bestFirst(state: SearchState, evidence: ReadonlyMap<number, Evidence>): [number, number][] {
  return Array.from(evidence, ([id, own]): [number, number] => [id, place(state, own.match, ownScore(own)).score]).sort(
    (a, b) => b[1] - a[1] || b[0] - a[0],
  );
}

/** `more` has the cosines of passages that are wanted although they are not among the nearest. */
function gather(
  { keywords }: SearchState,
  near: Cosines,
  passages: readonly number[],
  more?: Cosines,
): Map<number, Evidence> {
  const base = Math.max(near.size === NEAREST ? Math.min(...near.values()) : 0, UNRELATED_COSINE);
  return new Map(
    passages.map((id) => {
      const cosine = near.get(id) ?? more?.get(id);
      // Preferred passages are compared with each other, so the rest of the store does not set their baseline.
      const meaning = Math.max((cosine ?? 0) - (more?.has(id) ? UNRELATED_COSINE : base), 0);
      return [id, { match: keywords.describe(id), meaning, cosine }];
    }),
  );
}

/** Passages from the period that the query names are candidates even when few of their words match. */
async function fromPeriod({ call, filter, period }: SearchState): Promise<number[]> {
  if (!period || period.yearly) return [];
  return passagesOf(
    call,
    sql`select org_id, id from memories where ${matchesFilter({ ...filter, includeSuperseded: true })}
      and dated_at >= ${new Date(period.start)} and dated_at < ${new Date(period.end + (period.recent ? 0 : FADE_AFTER_MS))}
      order by dated_at, seq limit ${FROM_PERIOD}`,
  );
}

type EvidenceOf = (candidate: Candidate) => Evidence;

/** Returns a test for passages that the query asks for whatever they say: "on 3 May 2024", or "about Bloom". */
function askedForOutright({ query, period, preference }: SearchState): (candidate: Candidate) => boolean {
  if (preference?.wholeMind) return preference.includes;
  if (!period || !asksOnlyAboutTime(query.text)) return () => false;
  return (candidate) => nearness(period, candidate.time) === 1;
}

function passesThreshold(
  { threshold, vector }: SearchState,
  candidate: Candidate,
  { match, cosine }: Evidence,
): boolean {
  return threshold.passes(match, candidate.model === vector?.model ? (cosine ?? 0) : undefined);
}

async function anyPassesThreshold(
  state: SearchState,
  near: Cosines,
  candidates: Candidate[],
  evidenceOf: EvidenceOf,
): Promise<boolean> {
  const { call, scope, vector } = state;
  if (candidates.some((candidate) => passesThreshold(state, candidate, evidenceOf(candidate)))) return true;
  if (!vector || near.size < NEAREST) return false;
  const cosines = await cosinesOf(
    call,
    scope,
    vector,
    candidates.map((candidate) => candidate.id),
  );
  return candidates.some((each) => passesThreshold(state, each, { ...evidenceOf(each), cosine: cosines.get(each.id) }));
}

/** Scores the most promising passages and their neighbours in context. Returns none when nothing is relevant. */
async function rankHead(state: SearchState, near: Cosines): Promise<Ranked[]> {
  const { call, scope, query, period, preference, keywords, threshold, vector } = state;
  const first = gather(state, near, [...keywords.best, ...near.keys()]);
  const shortlist = bestFirst(state, first)
    .slice(0, SHORTLIST)
    .map(([id]) => id);
  const wanted = new Set([...shortlist, ...(preference?.passages ?? []), ...(await fromPeriod(state))]);
  if (wanted.size === 0) return [];
  const candidates = await loadCandidates(call, scope, wanted, shortlist.slice(0, SEEDS));
  const preferred = new Set(preference ? candidates.filter(preference.includes).map(({ id }) => id) : []);
  const more = vector && preferred.size > 0 ? await cosinesOf(call, scope, vector, preferred) : undefined;
  const gathered = gather(
    state,
    near,
    candidates.map((candidate) => candidate.id),
    more,
  );
  for (const { id, model } of vector ? candidates : []) {
    const own = gathered.get(id);
    if (own && model !== vector?.model) own.meaning = MEANING_OF_WORDS * own.match.score;
  }
  const evidenceOf: EvidenceOf = ({ id }) => gathered.get(id) ?? { match: NO_MATCH, meaning: 0 };
  const isAskedFor = askedForOutright(state);
  if (!candidates.some(isAskedFor) && !(await anyPassesThreshold(state, near, candidates, evidenceOf))) return [];

  const isRelevant = (candidate: Candidate | undefined): boolean =>
    candidate !== undefined &&
    (threshold.lists(evidenceOf(candidate).match, evidenceOf(candidate).cosine ?? 0) || isAskedFor(candidate));
  const ranked: Ranked[] = [];
  for (const [candidate, score] of scoreCandidates(candidates, evidenceOf, query, period)) {
    const { previous, next } = candidate;
    const context = [candidate, previous, previous?.previous, next, next?.next].filter((each) => each !== undefined);
    if (!context.some(isRelevant)) continue;
    const evidence = evidenceOf(candidate);
    const lifts = Number(preferred.has(candidate.id)) + (period?.recent ? nearness(period, candidate.time) : 0);
    // The named mind or period lifts only what could answer the query by itself.
    const answers =
      lifts > 0 && (isAskedFor(candidate) || context.some((each) => passesThreshold(state, each, evidenceOf(each))));
    ranked.push({ candidate, evidence, ...place(state, evidence.match, score, answers ? lifts : 0) });
  }
  return ranked.sort(
    (a, b) => b.score - a.score || b.candidate.seq - a.candidate.seq || a.candidate.id - b.candidate.id,
  );
}

/** Puts what replaces something in the best passage directly after it, where `newestFirst` will consider it. */
async function withSuccessors({ call, scope, query, keywords }: SearchState, head: Ranked[]): Promise<Ranked[]> {
  const [best, ...rest] = head;
  if (!best || query.identifiers > 0) return head;
  const successors = await findSuccessors(call, scope, best.candidate);
  const moved = successors.map((candidate): Ranked => {
    const known = rest.find((other) => other.candidate.id === candidate.id);
    const evidence = known?.evidence ?? { match: keywords.describe(candidate.id), meaning: 0 };
    return { ...best, candidate, evidence, isSuccessor: true };
  });
  return [best, ...moved, ...rest.filter(({ candidate }) => !successors.some(({ id }) => id === candidate.id))];
}

async function* inSteps(
  { call, scope }: SearchState,
  scored: [number, number][],
  scale: number,
): AsyncGenerator<Ranked[]> {
  for (let from = 0; from < scored.length; from += TAIL_STEP) {
    const step = scored.slice(from, from + TAIL_STEP);
    const loaded = await loadCandidates(
      call,
      scope,
      step.map(([id]) => id),
      [],
    );
    const byId = new Map(loaded.map((candidate) => [candidate.id, candidate]));
    yield step.flatMap(([id, score]) => {
      const candidate = byId.get(id);
      return candidate ? [{ candidate, score: score * scale }] : [];
    });
  }
}

/** Yields every relevant passage, best first. The tail after the shortlist is worked out only if a page reaches it. */
export async function* rankPassages(state: SearchState): AsyncGenerator<Ranked[]> {
  const { call, scope, keywords, threshold, vector, comparable, cache } = state;
  const near: Cosines = vector ? await nearest(call, scope, vector, { count: NEAREST, comparable, cache }) : new Map();
  const head = await withSuccessors(state, await rankHead(state, near));
  const lowest = head.at(-1)?.score;
  if (lowest === undefined) return;
  yield head;

  const done = new Set(head.map(({ candidate }) => candidate.id));
  const nearEnough = [...near].filter(([, cosine]) => cosine >= threshold.leastCosine).map(([id]) => id);
  const known = [...keywords.all(), ...nearEnough].filter((id) => !done.has(id));
  const listed = [...gather(state, near, known)].filter(([, { match, cosine }]) => threshold.lists(match, cosine ?? 0));
  const tail = bestFirst(state, new Map(listed));
  yield* inSteps(state, tail, lowest);

  if (!vector || nearEnough.length < NEAREST) return;
  for (const id of known) done.add(id);
  const farther = [...(await allNearerThan(call, scope, vector, threshold.leastCosine))].filter(
    ([id]) => !done.has(id),
  );
  yield* inSteps(state, farther, lowest * (tail.at(-1)?.[1] ?? 1));
}
