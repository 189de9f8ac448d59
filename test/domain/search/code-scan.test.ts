import fc from "fast-check";
import { expect, test } from "vitest";
import { noCodes, withRecords } from "../../../src/domain/search/retrieve/binary-codes.js";
import { nearestByCode } from "../../../src/domain/search/retrieve/code-scan.js";

/** Makes a record as the database sends it. The hash is all ones, to show if it is mistaken for part of the code. */
function recordOf({ id, vector }) {
  const record = Buffer.alloc(noCodes(vector.length).stride);
  record.writeInt32BE(vector.length);
  for (const [at, value] of vector.entries()) if (value > 0) record[4 + (at >> 3)] |= 128 >> (at & 7);
  record.writeBigUInt64BE(BigInt(id), record.length - 12);
  record.writeInt32BE(-1, record.length - 4);
  return record;
}

// 16,000 is the most dimensions that pgvector takes.
test.each([
  [3, 4_000],
  [100, 1_500],
  [384, 1_500],
  [16_000, 40],
])("in %i dimensions, the nearest codes are those with the least weighted distance", (dimensions, size) => {
  const pool = Float32Array.from(fc.sample(fc.noBias(fc.integer({ min: -99, max: 99 })), { seed: 7, numRuns: 20_000 }));
  const vectorAt = (start) => pool.subarray(start, start + dimensions);
  const passages = Array.from({ length: size }, (_, at) => ({ id: 2 ** 32 - 20 + at, vector: vectorAt(at + 1) }));
  const query = vectorAt(0);
  const largest = Math.max(...query.map(Math.abs));
  const distance = ({ vector }) =>
    query.reduce(
      (sum, value, at) => sum + (value > 0 !== vector[at] > 0) * Math.round((7 / largest) * Math.abs(value)),
      0,
    );
  const nearest = passages
    .map((passage) => ({ id: passage.id, apart: distance(passage) }))
    .sort((a, b) => a.apart - b.apart || b.id - a.id)
    .map(({ id }) => id);
  const codesOf = (some) => withRecords(noCodes(dimensions), Buffer.concat(some.map(recordOf)));

  expect(nearestByCode([codesOf(passages)], query, 25)).toEqual(nearest.slice(0, 25));
  const reordered = [codesOf(passages.slice(9).reverse()), codesOf([]), codesOf(passages.slice(0, 9))];
  expect(nearestByCode(reordered, query, 25)).toEqual(nearest.slice(0, 25));
  const odd = nearest.filter((id) => id % 2);
  expect(nearestByCode(reordered, query, 10, new Set(odd))).toEqual(odd.slice(0, 10));
});
