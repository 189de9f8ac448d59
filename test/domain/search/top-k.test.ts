import fc from "fast-check";
import { expect, test } from "vitest";
import { topK } from "../../../src/domain/search/retrieve/top-k.js";

test("topK agrees with a full sort, ties included", () => {
  fc.assert(
    fc.property(fc.array(fc.nat(9), { size: "large" }), fc.integer({ min: 1, max: 12 }), (scores, count) => {
      const best = topK(count);
      for (const [id, score] of scores.entries()) best.offer(id, score);
      const sorted = [...scores.keys()].sort((a, b) => scores[b] - scores[a] || b - a);
      expect(best.ids()).toEqual(sorted.slice(0, count));
    }),
    { seed: 7 },
  );
});
