import fc from "fast-check";
import { expect, test } from "vitest";
import { matchKeywords } from "../../../src/domain/search/retrieve/bm25.js";
import { passagesIn, runOf } from "../../../src/domain/search/retrieve/posting-list.js";

const corpus = { passages: 1_000, terms: 20_000 };

// Ids lie close together, on both sides of a window's edge, and beyond 32 bits.
const passage = fc
  .tuple(fc.constantFrom(1, 16_380, 16_384 * 7, 2 ** 32 - 40, 2 ** 40), fc.nat(60))
  .map(([base, step]) => base + step);
const posting = fc.record({ id: passage, count: fc.nat(3) });
const postings = fc.uniqueArray(posting, { selector: ({ id }) => id, maxLength: 90, size: "max" });
const term = fc.record({ own: postings, other: postings, identifier: fc.boolean() });

const lengthOf = (id) => 1 + (id % 37);

/** Packs postings as the index does, in no order, and in two runs. */
function listOf(given) {
  const packed = given.map(({ id, count }) => {
    const bytes = Buffer.alloc(8);
    bytes.writeBigUInt64BE((BigInt(id) << 16n) | BigInt((count << 10) | lengthOf(id)));
    return bytes;
  });
  return [runOf(packed.slice(0, 20)), runOf(packed.slice(20))];
}

/** BM25 with k1 = 0.9 and b = 0.4, for one passage. */
function textbook(terms, id) {
  const idf = (found) => Math.log(1 + (corpus.passages - found + 0.5) / (found + 0.5));
  const gains = terms.map(({ own, other }) => {
    const count = own.find((each) => each.id === id)?.count;
    if (count === undefined && !other.some((each) => each.id === id)) return 0;
    const weight = count ? idf(own.length) : (own.length ? 0.8 : 0.9) * idf(Math.max(own.length, other.length));
    return (weight * (count || 1) * 1.9) / ((count || 1) + 0.9 * (0.6 + (0.4 * lengthOf(id)) / 20));
  });
  const identifiers = terms.filter(({ identifier }, at) => identifier && gains[at]).length;
  return { id, identifiers, score: gains.reduce((sum, gain) => sum + gain, 0) };
}

test("a run is in order of passage, however its postings arrive", () => {
  fc.assert(
    fc.property(postings, (given) => {
      const ids = given.slice(20).map(({ id }) => id);
      expect(passagesIn(listOf(given).slice(1))).toEqual(ids.sort((a, b) => a - b));
    }),
    { seed: 7 },
  );
});

test("scores and the best hundred agree with BM25 worked out passage by passage", () => {
  fc.assert(
    fc.property(fc.array(term, { minLength: 1, maxLength: 4 }), fc.boolean(), (terms, filtered) => {
      const all = [...new Set(terms.flatMap(({ own, other }) => [...own, ...other].map(({ id }) => id)))];
      const ids = all.filter((id) => !filtered || id % 3 > 0);
      const sought = terms.map(({ own, other, identifier }) => ({
        identifier,
        postings: listOf(own),
        alternatives: [listOf(other)],
      }));
      const found = matchKeywords(sought, corpus, filtered ? new Set(ids) : undefined);

      const expected = ids.map((id) => textbook(terms, id));
      const top = Math.max(...expected.map(({ score }) => score));
      for (const { id, score, identifiers } of expected) {
        expect(found.describe(id).score).toBeCloseTo(score / top, 9);
        expect(found.describe(id).identifiers).toBe(identifiers);
      }
      for (const id of all.filter((each) => !ids.includes(each))) expect(found.describe(id).score).toBe(0);
      expect(found.all().toSorted()).toEqual(ids.toSorted());
      const rank = ({ identifiers, score }) => 1_000 * identifiers + score;
      const ranks = expected.map(rank).sort((a, b) => b - a);
      expect(found.best.map((id) => rank(textbook(terms, id)))).toEqual(
        ranks.slice(0, 100).map((each) => expect.closeTo(each, 9)),
      );
    }),
    { seed: 7, numRuns: 40 },
  );
});
