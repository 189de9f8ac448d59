import { passageText } from "../index/write.js";
import type { NamedPeriod } from "../query/period.js";
import type { QueryTerm } from "../query/terms.js";
import { REPLACED, readStatement, replacedNames, type Statement } from "../text/statements.js";
import { SEARCH_NETWORK } from "../updates/fitted.js";
import { LEAST_PROBABILITY, probability } from "../updates/network.js";
import { type Answer, type Question, searchFeatures } from "../updates/search-features.js";
import type { RankedMemory } from "./page.js";

const ASKS_FOR_NOW = /\b(now|nowadays|current(ly)?|latest|these days|still)\b/i;
const ASKS_FOR_EARLIER =
  /\b(originally|initially|previously|formerly|used? to|at first|at the (start|beginning|outset)|to (begin|start) with|in the past|back then)\b|\b(was|were|did|had)\b.*\b(before|first|until)\b|\bbefore(\W*$| (the|we|it|they|he|she) (chang|mov|switch))/i;
// These words ask for the past in "our old address", but not in "the initial consultation" if that is what the notes call it.
const EARLIER_ONE = /\b(original|initial|previous|former|earlier|prior|(?<!how |years? )old)\b/i;
const PAST_TENSE = /^\W*(who|where|what|which|when|how \w+)( \w+)? (was|were)\b/i;

// Only the best few results are worth looking for other statements of.
const ANCHORS = 3;
const MOST_TERMS = 40;
// These limits keep the cost down. A result's cosine must be this share of the better one's for the two to be compared.
const LEAST_NEARNESS = 0.35;
const MOST_COMPARISONS = 4;

interface Result {
  ranked: RankedMemory;
  text: string;
  statement(): Statement;
}

function resultOf(ranked: RankedMemory): Result {
  const text = passageText(ranked.memory, ranked.candidate);
  let statement: Statement | undefined;
  return { ranked, text, statement: () => (statement ??= readStatement(text)) };
}

function statedAt({ ranked: { memory } }: Result): number {
  return Math.max(Number(memory.dated_at), Number(memory.restated_at));
}

/** The turns of a conversation lean on each other, and a long passage holds more than one fact. */
function isStatement({ ranked: { candidate, evidence } }: Result): boolean {
  return evidence !== undefined && !candidate.previous && !candidate.next && candidate.length <= MOST_TERMS;
}

/** Returns 1 if the query wants the newest statement, -1 if it wants the oldest, and 0 if it is about some other time. */
function directionOf(query: string, period: NamedPeriod | undefined, leading: readonly Result[]): number {
  if (period && !period.recent) {
    // A date that the best result names, as in "the budget for 2025", is part of the subject.
    const dates = readStatement(query).parts.filter(({ kind }) => kind === "date");
    if (dates.length === 0 || !dates.every(({ term }) => leading[0]?.statement().terms.has(term))) return 0;
  }
  const marker = EARLIER_ONE.exec(query)?.[0].toLowerCase();
  const isEarlierOne = marker && leading.filter((result) => result.statement().words.includes(marker)).length < 2;
  if (isEarlierOne || ASKS_FOR_EARLIER.test(query)) return -1;
  return PAST_TENSE.test(query) && !ASKS_FOR_NOW.test(query) ? 0 : 1;
}

/** Rules out, without reading either text, a result that cannot answer the query as well as `best`. */
function isWorthComparing({ ranked: best }: Result, { ranked: other }: Result): boolean {
  if (best.tier !== other.tier) return false;
  const own = best.evidence?.cosine;
  return own === undefined || other.isSuccessor === true || (other.evidence?.cosine ?? 0) >= LEAST_NEARNESS * own;
}

/** Whether `other` states the same fact as `best`, which ranks above it. `asked` has all the terms of the query. */
function statesSameFact(best: Result, other: Result, question: Question, asked: readonly QueryTerm[]): boolean {
  // "We switched from HubSpot" replaces a note on HubSpot, but "Priya moved from Leeds" has a subject of its own.
  const opening = other.ranked.isSuccessor && other.statement().parts[0];
  const isReplaced = opening && replacedNames(other.text).includes(REPLACED + opening.term);
  if (isReplaced && best.statement().terms.has(opening.term)) return true;

  const answerOf = ({ statement, ranked: { evidence } }: Result): Answer => ({
    statement: statement(),
    matched: asked.filter((_, at) => evidence?.match.byTerm[at]),
    cosine: evidence?.cosine,
  });
  const features = searchFeatures(question, answerOf(best), answerOf(other), statedAt(other) > statedAt(best));
  return probability(SEARCH_NETWORK, features) >= LEAST_PROBABILITY.search;
}

/**
 * Of several statements of one fact among the results, puts the newest first, or the oldest if the query asks what held
 * before. Scores stay with their places. A query about a date, or in the past tense, keeps the order of relevance.
 */
export function newestFirst(
  results: RankedMemory[],
  query: string,
  asked: readonly QueryTerm[],
  period: NamedPeriod | undefined,
): RankedMemory[] {
  const order = results.map(resultOf);
  if (order.filter(isStatement).length < 2) return results;
  const direction = directionOf(query, period, order.slice(0, ANCHORS));
  if (direction === 0) return results;
  const lead = (a: Result, b: Result): number => direction * (statedAt(a) - statedAt(b));
  // In "who led it before Jonas?", the older statement cannot be expected to name Jonas, nor to say that it is the older.
  const successor = /\bbefore (\p{L}+)/iu.exec(query)?.[1]?.toLowerCase();
  const isAboutTime = (word = ""): boolean => word === successor || EARLIER_ONE.test(word.replace(/ly$/, ""));
  const question = { text: query, terms: direction > 0 ? asked : asked.filter(({ word }) => !isAboutTime(word)) };

  let comparisons = MOST_COMPARISONS;
  for (const [at, best] of order.entries()) {
    if (at === ANCHORS) break;
    if (!isStatement(best)) continue;
    const compared = order
      .slice(at + 1)
      .filter((other) => lead(other, best) > 0 && isStatement(other) && isWorthComparing(best, other))
      .slice(0, comparisons);
    comparisons -= compared.length;
    const winner = compared.sort((a, b) => lead(b, a)).find((other) => statesSameFact(best, other, question, asked));
    if (winner) order.splice(at, 0, ...order.splice(order.indexOf(winner), 1));
  }
  return order.map(({ ranked }, at) => ({ ...ranked, score: results[at]?.score ?? 0 }));
}
