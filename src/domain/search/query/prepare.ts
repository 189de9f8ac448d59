import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { SHORT_TEXT } from "../../../infra/embeddings/embed.js";
import { type Embedder, labelOf } from "../../../infra/embeddings/embedder.js";
import { toUnitLength } from "../../../infra/embeddings/vectors.js";
import { Refusal } from "../../../shared/refusal.js";
import type { QueryVector } from "../retrieve/nearest.js";
import { asksWhen, withoutNames } from "../text/features.js";
import { queryTerms } from "../text/terms.js";
import { withoutRequest } from "./listing.js";
import { analyzeQuery, type QueryTerm } from "./terms.js";

export interface PreparedQuery {
  text: string;
  terms: QueryTerm[];
  /** How many words the text has, going by its spaces. */
  words: number;
  /** How many of the terms are identifiers. */
  identifiers: number;
  asksWhen: boolean;
  /** The query's vector, or why there is none. The promise never rejects. */
  vector: Promise<Float32Array | string>;
}

async function embedQuery(embedder: Embedder | undefined, text: string): Promise<Float32Array | string> {
  if (!embedder) return "Embeddings are turned off on this server.";
  try {
    return await embedder.embedQuery(text);
  } catch (error) {
    return error instanceof Refusal ? error.message : "The embedding model failed.";
  }
}

export async function prepareQuery(asked: string, embedder: Embedder | undefined): Promise<PreparedQuery> {
  const text = withoutRequest(asked);
  await embedder?.ready();
  const quick = embedder?.idle() && text.length <= SHORT_TEXT;
  const vector = embedQuery(embedder, text);
  // An idle local model works on a short query while the keywords are read. Otherwise the transaction starts later.
  if (!quick) await vector;
  // Yielding hands the text to the model's thread, which then works while this thread analyzes it.
  await yieldToEventLoop();
  const terms = analyzeQuery(text);
  return {
    text,
    terms,
    words: text.trim().split(/\s+/).length,
    identifiers: terms.filter((term) => term.identifier).length,
    asksWhen: asksWhen(text),
    vector,
  };
}

const NAMELESS_WEIGHT = 3;

/**
 * Returns the vector to search with, or why there is none. A name that is all over the store pulls the vector towards
 * every short text with that name in it. So the vector leans towards the query without such names, which are left to
 * BM25, and without the name of a mind. Only the transaction knows those, so it waits for this run of the local model.
 */
export async function vectorFor(
  query: PreparedQuery,
  embedder: Embedder | undefined,
  isCommon: (term: string) => boolean,
  withoutMind = query.text,
): Promise<QueryVector | string> {
  const rest = embedder?.local ? withoutNames(withoutMind, isCommon) : query.text;
  const worthIt = rest !== query.text && queryTerms(rest).length > 0;
  const [whole, nameless] = await Promise.all([query.vector, worthIt ? embedQuery(embedder, rest) : ""]);
  if (typeof whole === "string" || !embedder) return String(whole);
  const vector =
    typeof nameless === "string"
      ? whole
      : toUnitLength(whole.map((value, at) => value + NAMELESS_WEIGHT * (nameless[at] ?? 0)));
  return { model: labelOf(embedder, vector), values: vector };
}
