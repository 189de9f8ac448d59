import type { Embedder } from "../../infra/embeddings/embedder.js";
import { rankOf } from "../../shared/levels.js";
import type { Call } from "../access/call.js";
import type { MemoryFilter } from "./filter.js";
import { periodIn } from "./query/period.js";
import { type PreparedQuery, vectorFor } from "./query/prepare.js";
import { rankPassages } from "./rank/order.js";
import { type Hit, type Page, readPage } from "./rank/page.js";
import { newestFirst } from "./rank/recency.js";
import { relevanceThreshold } from "./rank/threshold.js";
import { matchKeywords } from "./retrieve/bm25.js";
import { withExpansions } from "./retrieve/expansions.js";
import type { IndexCache } from "./retrieve/index-cache.js";
import { countPostings } from "./retrieve/posting-list.js";
import { readPostings } from "./retrieve/postings.js";
import { namedScope, retrievePreferred } from "./retrieve/preferred.js";
import { scopeOf } from "./retrieve/scope.js";
import { countPassages, currentStates, type Total, totalsOf } from "./retrieve/statistics.js";
import { expandTerms } from "./retrieve/variants.js";

export interface Ranking {
  hits: Hit[];
  more: boolean;
  mode: "hybrid" | "keyword";
  /** Why some or all of the search was by keyword only, and which words were corrected. */
  notice?: string;
}

export interface RankSettings {
  embedder: Embedder | undefined;
  leastCosine: number;
  cache: IndexCache;
}

// A term is common from this share of the passages on, once there are enough of them to tell.
const COMMON_SHARE = 0.03;
const COMMON_COUNT = 10;

/** Says why passages in scope were matched by keyword only, if any were. */
function explainGaps(call: Call, totals: readonly Total[], embedder: Embedder, model: string): string | undefined {
  const gaps = totals.filter((total) => total.model !== model);
  if (gaps.length === 0) return undefined;
  const reach = rankOf(embedder.reach);
  const inReach = new Set(call.caller.compartments.filter(([, , level]) => level <= reach).map(([id]) => id));
  const embeddable = gaps.filter(({ compartment }) => inReach.has(compartment));
  if (countPassages(embeddable.filter((total) => total.model !== null)) > 0) {
    return "Some memories were embedded by another model, and are matched by keyword only until the operator runs `mindkeep reindex`.";
  }
  if (countPassages(embeddable) > 0)
    return "Some memories are still waiting to be embedded, and are matched by keyword only.";
  return `Memories above ${embedder.reach} are not sent to the embedding service, and are matched by keyword only.`;
}

/** An assistant should know that the results may be about somebody with a similar name. */
function explainCorrections(words: readonly string[]): string | undefined {
  if (words.length === 0) return undefined;
  return `Nothing matched ${words.map((word) => `"${word}"`).join(" or ")} as written, so close spellings were searched.`;
}

/** Runs one search: reads the postings, scores keywords, finds the nearest vectors, ranks, and loads one page. */
export async function rank(
  call: Call,
  query: PreparedQuery,
  filter: MemoryFilter,
  page: Page,
  { embedder, leastCosine, cache }: RankSettings,
): Promise<Ranking> {
  const scope = await scopeOf(call, filter);
  const states = await currentStates(call, cache, scope);
  const words = query.terms.map((term) => term.text);
  const postings = await readPostings(call, scope, states, words);
  const totals = totalsOf(states);
  const corpus = { passages: countPassages(totals), terms: totals.reduce((sum, { terms }) => sum + terms, 0) };

  const common = Math.max(COMMON_COUNT, COMMON_SHARE * corpus.passages);
  const named = namedScope(call, scope, query.text);
  const isCommon = (term: string): boolean => countPostings(postings.get(term)) >= common;
  // The model works on the vector while the database looks for variants.
  const pending = vectorFor(query, embedder, isCommon, named?.wholeMind ? undefined : named?.rest);
  const expanded = await expandTerms(call, scope, query.terms, postings);
  const made = await pending;
  const comparable = totals.filter(({ model }) => typeof made !== "string" && model === made.model);
  const vector = typeof made === "string" || comparable.length === 0 ? undefined : made;
  const near = { comparable, cache };
  const all = await withExpansions(call, scope, expanded.terms, { corpus, vector, near, leastCosine });
  const preference =
    named && (await retrievePreferred(call, filter, named, { terms: all, corpus, vector, near, states }));
  // A mind's memories seldom repeat its name, so the name counts through the preference and not as a keyword.
  const terms = named && !named.wholeMind ? all.filter(({ text }) => !named.terms.has(text)) : all;
  const keywords = matchKeywords(terms, corpus, scope.allowed);
  const threshold = relevanceThreshold(query, terms, {
    passages: corpus.passages,
    leastCosine,
    englishOnly: embedder?.englishOnly ?? false,
  });

  const period = periodIn(query.text, call.caller);
  const ranking = rankPassages({
    call,
    filter,
    scope,
    query,
    period,
    preference,
    keywords,
    threshold,
    vector,
    ...near,
  });
  const found = await readPage(call, filter, ranking, page, (hits) => newestFirst(hits, query.text, terms, period));
  const notices = [
    typeof made === "string"
      ? `This search was by keyword only. ${made}`
      : embedder && explainGaps(call, totals, embedder, made.model),
    found.hits.length > 0 && explainCorrections(expanded.corrected),
  ];
  const mode = typeof made !== "string" && (vector || corpus.passages === 0) ? "hybrid" : "keyword";
  return { mode, notice: notices.filter(Boolean).join(" ") || undefined, ...found };
}
