import { keepBest } from "./keep-best.js";

/**
 * A sketch is the sign of each of a vector's numbers: a thirty-second of its size, and enough to tell which few
 * hundred of a hundred thousand vectors deserve an exact comparison. Sketches lie end to end as the database sends them:
 * the passage's id (8 bytes), the id's hash (4), the dimension (4), then the bits.
 */
export interface Sketches {
  records: Buffer;
  stride: number;
  /** The sum of the hashes, which the database also keeps for every compartment. */
  checksum: number;
  highestId: number;
}

const HASH_AT = 8;
const BITS_AT = 16;

export function idAt(records: Buffer, at: number): number {
  return records.readUInt32BE(at) * 2 ** 32 + records.readUInt32BE(at + 4);
}

export function noSketches(dimensions: number): Sketches {
  return { records: Buffer.alloc(0), stride: BITS_AT + Math.ceil(dimensions / 8), checksum: 0, highestId: 0 };
}

export function countSketches({ records, stride }: Sketches): number {
  return records.length / stride;
}

export function withRecords(sketches: Sketches, added: Buffer): Sketches {
  const grown = { ...sketches, records: Buffer.concat([sketches.records, added]) };
  for (let at = 0; at < added.length; at += sketches.stride) {
    grown.checksum += added.readInt32BE(at + HASH_AT);
    grown.highestId = Math.max(grown.highestId, idAt(added, at));
  }
  return grown;
}

/** Keeps the sketches of these passages only, and says which of them have none. */
export function narrowedTo(sketches: Sketches, passages: Iterable<number>): { kept: Sketches; missing: number[] } {
  const { records, stride } = sketches;
  const missing = new Set(passages);
  const kept = Buffer.alloc(records.length);
  let length = 0;
  for (let at = 0; at < records.length; at += stride) {
    if (missing.delete(idAt(records, at))) length += records.copy(kept, length, at, at + stride);
  }
  const emptied = { records: Buffer.alloc(0), stride, checksum: 0, highestId: 0 };
  return { kept: withRecords(emptied, kept.subarray(0, length)), missing: [...missing] };
}

/** For each byte of a sketch and each value that it can have, the sum of the query's numbers where its bits are set. */
function sumsByByte(query: Float32Array, bytes: number): Int32Array {
  const sums = new Int32Array(bytes * 256);
  for (let byte = 0; byte < bytes; byte++) {
    for (let bit = 0; bit < 8; bit++) {
      const value = Math.round((query[byte * 8 + 7 - bit] ?? 0) * 0x10000);
      const without = byte * 256;
      const width = 1 << bit;
      for (let at = without; at < without + width; at++) sums[at + width] = (sums[at] ?? 0) + value;
    }
  }
  return sums;
}

function estimates({ records, stride }: Sketches, sums: Int32Array): Int32Array {
  const found = new Int32Array(records.length / stride);
  for (let row = 0, at = 0; row < found.length; row++) {
    const end = at + stride;
    let sum = 0;
    at += BITS_AT;
    for (let table = 0; at < end; at++, table += 256) sum += sums[table + (records[at] ?? 0)] ?? 0;
    found[row] = sum;
  }
  return found;
}

/** The passages whose sketches agree best with the query. The order in which sketches lie plays no part. */
export function likeliest(
  shelves: readonly Sketches[],
  query: Float32Array,
  count: number,
  allowed: ReadonlySet<number> | undefined,
): number[] {
  const sums = sumsByByte(query, Math.ceil(query.length / 8));
  const best = keepBest(count);
  for (const sketches of shelves) {
    const found = estimates(sketches, sums);
    for (let row = 0; row < found.length; row++) {
      const estimate = found[row] ?? 0;
      if (estimate < best.least) continue;
      const id = idAt(sketches.records, row * sketches.stride);
      if (!allowed || allowed.has(id)) best.offer(id, estimate);
    }
  }
  return best.ids();
}
