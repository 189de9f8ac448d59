import type { QueryTerm } from "../query/terms.js";
import {
  countIn,
  countPostings,
  detailsAt,
  lengthIn,
  POSTING_BYTES,
  type PostingList,
  passageAt,
  seek,
} from "./posting-list.js";
import { type TopK, topK } from "./top-k.js";

const K1 = 0.9;
const B = 0.4;
const BEST_MATCHES = 100;

/** BM25's collection statistics. They count what the caller can read, and nothing else. */
export interface Corpus {
  passages: number;
  terms: number;
}

/** A query's term with its posting lists. */
export interface SoughtTerm extends QueryTerm {
  postings: PostingList;
  /** The lists of its variants and corrections. */
  alternatives: PostingList[];
}

export interface Match {
  /** The BM25 score for each query term, as a share of the best passage's whole score. */
  byTerm: number[];
  score: number;
  /** The share of the query's terms that the passage has, weighted by IDF. */
  coverage: number;
  /** How many of the query's identifiers the passage has. */
  identifiers: number;
  /** The passage has every term, and none of them only as a variant. */
  exact: boolean;
}

export interface KeywordMatches {
  /** Whether any passage matched a term only as a variant. */
  usedVariants: boolean;
  /** The best hundred passages, the best first. Exact identifiers count first, then the score, then recency. */
  best: number[];
  /** Returns every passage that matches. */
  all(): number[];
  describe(passage: number): Match;
}

export const NO_MATCH: Match = { byTerm: [], score: 0, coverage: 0, identifiers: 0, exact: false };

// The bonus exceeds any BM25 score, so that an identifier outweighs all words.
const IDENTIFIER_BONUS = 10_000;

// A variant counts for less than the term itself, and for nearly as much when no passage has the term itself.
const VARIANT_WEIGHT = { besideExact: 0.8, alone: 0.9 };

/** One run of one of a term's lists, with all that it takes to score its postings. */
interface Source {
  run: DataView;
  term: number;
  /** The run belongs to the term's own list. */
  own: boolean;
  idf: number;
  variantIdf: number;
  bonus: number;
  /** What each term of a passage adds to BM25's length normalization. */
  perLength: number;
}

function isVariant({ own }: Source, details: number): boolean {
  return !own || countIn(details) === 0;
}

function gainOf(source: Source, details: number): number {
  const variant = isVariant(source, details);
  const count = variant ? 1 : countIn(details);
  const idf = variant ? source.variantIdf : source.idf;
  return (idf * count * (K1 + 1)) / (count + K1 * (1 - B) + source.perLength * lengthIn(details));
}

// Scores are added up for so many consecutive ids at a time, in arrays that stay in the processor's cache.
const WINDOW = 1 << 14;
const totals = new Float64Array(WINDOW);
/** For each id of the window, one more than the last term that counted for it. It is all zero between windows. */
const lastTerms = new Uint8Array(WINDOW);
const touched = new Uint16Array(WINDOW);

/** A pass through all sources, one window after the other. */
interface Scan {
  allowed: ReadonlySet<number> | undefined;
  best: TopK;
  /** The highest score, leaving bonuses aside. */
  top: number;
  usedVariants: boolean;
  /** The window's first id, and how many of its ids have a score. */
  from: number;
  scored: number;
}

/** Adds a source's postings from `start` to the end of the window, and returns where it stopped. */
function addWindow(scan: Scan, source: Source, start: number): number {
  const { run, term, bonus } = source;
  const { allowed, from } = scan;
  let at = start;
  for (const end = run.byteLength; at < end; at += POSTING_BYTES) {
    const passage = passageAt(run, at);
    if (passage - from >= WINDOW) break;
    const slot = (passage - from) | 0;
    const last = lastTerms[slot];
    // A term counts once in a passage, and its own list comes first.
    if (last === term + 1 || (allowed && !allowed.has(passage))) continue;
    if (last === 0) touched[scan.scored++] = slot;
    const details = detailsAt(run, at);
    totals[slot] = (last === 0 ? 0 : (totals[slot] ?? 0)) + bonus + gainOf(source, details);
    lastTerms[slot] = term + 1;
    if (isVariant(source, details)) scan.usedVariants = true;
  }
  return at;
}

function closeWindow(scan: Scan): void {
  const { best, from, scored } = scan;
  let { top } = scan;
  for (let at = 0; at < scored; at++) {
    const slot = touched[at] ?? 0;
    const total = totals[slot] ?? 0;
    lastTerms[slot] = 0;
    if (total > top) top = Math.max(top, total % IDENTIFIER_BONUS);
    if (total >= best.least) best.offer(from + slot, total);
  }
  scan.top = top;
  scan.scored = 0;
}

function scanAll(sources: readonly Source[], allowed: Scan["allowed"], count: number): Scan {
  const scan: Scan = { allowed, best: topK(count), top: 0, usedVariants: false, from: 0, scored: 0 };
  for (let open = sources.map((source) => ({ source, at: 0 })); open.length > 0; ) {
    scan.from = open.reduce((least, { source, at }) => Math.min(least, passageAt(source.run, at)), Infinity);
    for (const cursor of open) cursor.at = addWindow(scan, cursor.source, cursor.at);
    closeWindow(scan);
    open = open.filter(({ source, at }) => at < source.run.byteLength);
  }
  return scan;
}

/** Scores every passage in the posting lists by BM25. With `allowed`, all other passages are skipped. */
export function matchKeywords(
  terms: readonly SoughtTerm[],
  corpus: Corpus,
  allowed: ReadonlySet<number> | undefined,
): KeywordMatches {
  const perLength = (K1 * B) / (corpus.terms / corpus.passages || 1);
  const idfOf = (found: number): number => Math.log(1 + (Math.max(corpus.passages - found, 0) + 0.5) / (found + 0.5));
  const sources: Source[] = [];
  let totalIdf = 0;
  terms.forEach(({ postings, alternatives, identifier }, term) => {
    const written = countPostings(postings);
    // A rare variant of a common word is no rarer than the word.
    const found = Math.max(written, ...alternatives.map((list) => countPostings(list)));
    const idf = idfOf(written || found);
    const variantIdf = (written > 0 ? VARIANT_WEIGHT.besideExact : VARIANT_WEIGHT.alone) * idfOf(found);
    const bonus = identifier ? IDENTIFIER_BONUS : 0;
    totalIdf += idf;
    [postings, ...alternatives].forEach((list, place) => {
      for (const run of list) {
        if (run.byteLength > 0) sources.push({ run, term, own: place === 0, idf, variantIdf, bonus, perLength });
      }
    });
  });
  const { best, top, usedVariants } = scanAll(sources, allowed, BEST_MATCHES);

  function matchOf(passage: number): Match {
    if (allowed && !allowed.has(passage)) return NO_MATCH;
    const match: Match = { byTerm: terms.map(() => 0), score: 0, coverage: 0, identifiers: 0, exact: false };
    let exactTerms = 0;
    for (const source of sources) {
      const { run, term } = source;
      const at = match.byTerm[term] ? run.byteLength : seek(run, passage);
      if (at === run.byteLength || passageAt(run, at) !== passage) continue;
      const details = detailsAt(run, at);
      const share = gainOf(source, details) / top;
      match.byTerm[term] = share;
      match.score += share;
      match.coverage += source.idf / totalIdf;
      if (source.bonus > 0) match.identifiers++;
      if (!isVariant(source, details)) exactTerms++;
    }
    match.exact = exactTerms === terms.length;
    return match.score > 0 ? match : NO_MATCH;
  }

  const described = new Map<number, Match>();
  return {
    usedVariants,
    best: best.ids(),
    all: () => scanAll(sources, allowed, Infinity).best.ids(),
    describe(passage) {
      const match = described.get(passage) ?? matchOf(passage);
      described.set(passage, match);
      return match;
    },
  };
}
