import { keepBest } from "./keep-best.js";
import type { Term } from "./terms.js";

const K1 = 0.9;
const B = 0.4;

/** Counted over what the caller can read, and nothing else. */
export interface Corpus {
  passages: number;
  terms: number;
}

/**
 * Each posting is eight bytes: the passage's id in 48 bits, the term's count in 6 and the passage's length in 10.
 * The index's trigger packs them.
 */
export function forEachPosting(
  postings: Buffer,
  visit: (passage: number, count: number, length: number) => void,
): void {
  for (let at = 0; at < postings.length; at += 8) {
    const low = postings.readUInt32BE(at + 4);
    visit(postings.readUInt32BE(at) * 0x10000 + (low >>> 16), (low >>> 10) & 0x3f, low & 0x3ff);
  }
}

export function countPostings(postings: Buffer | undefined): number {
  return (postings?.length ?? 0) / 8;
}

export interface Match {
  /** BM25 by query term, as a share of the best passage's whole score. */
  byTerm: number[];
  score: number;
  /** The share of the query's terms that the passage has, rare ones counting for more. */
  coverage: number;
  identifiers: number;
}

export interface KeywordMatches {
  /** The best passages among those allowed: exact identifiers first, then by score, then the newest. */
  best(count: number): number[];
  describe(passages: Iterable<number>): Map<number, Match>;
}

export const NO_MATCH: Match = { byTerm: [], score: 0, coverage: 0, identifiers: 0 };

// More than any BM25 score, so that an identifier outweighs all words.
const IDENTIFIER_BONUS = 10_000;

export function matchKeywords(
  terms: readonly Term[],
  postings: ReadonlyMap<string, Buffer>,
  corpus: Corpus,
  allowed: ReadonlySet<number> | undefined,
): KeywordMatches {
  const averageLength = corpus.terms / corpus.passages || 1;
  const lists = terms.map((term) => {
    const found = countPostings(postings.get(term.text));
    const rarity = Math.log(1 + (Math.max(corpus.passages - found, 0) + 0.5) / (found + 0.5));
    return { ...term, rarity, postings: postings.get(term.text) ?? Buffer.alloc(0) };
  });
  const wholeRarity = lists.reduce((sum, list) => sum + list.rarity, 0);
  const saturated = (count: number, length: number): number =>
    (count * (K1 + 1)) / (count + K1 * (1 - B + (B * length) / averageLength));

  const totals = new Map<number, number>();
  for (const list of lists) {
    const bonus = list.identifier ? IDENTIFIER_BONUS : 0;
    forEachPosting(list.postings, (passage, count, length) => {
      if (allowed && !allowed.has(passage)) return;
      totals.set(passage, (totals.get(passage) ?? 0) + bonus + list.rarity * saturated(count, length));
    });
  }
  let top = 0;
  for (const total of totals.values()) top = Math.max(top, total % IDENTIFIER_BONUS);

  return {
    best(count) {
      const best = keepBest(count);
      totals.forEach((total, passage) => {
        best.offer(passage, total);
      });
      return best.ids();
    },
    describe(passages) {
      const matches = new Map<number, Match>();
      for (const passage of passages) {
        if (totals.has(passage)) matches.set(passage, { ...NO_MATCH, byTerm: lists.map(() => 0) });
      }
      lists.forEach((list, term) => {
        forEachPosting(list.postings, (passage, count, length) => {
          const match = matches.get(passage);
          if (!match) return;
          const share = (list.rarity * saturated(count, length)) / top;
          match.byTerm[term] = share;
          match.score += share;
          match.coverage += list.rarity / wholeRarity;
          if (list.identifier) match.identifiers++;
        });
      });
      return matches;
    },
  };
}
