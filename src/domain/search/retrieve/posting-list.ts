import { endianness } from "node:os";

/**
 * A term's postings, in runs that are each in ascending order of passage. A posting is eight bytes: the passage's id in
 * 48 bits, the term's count in 6 and the passage's length in 10. The index's trigger packs them. A count of 0 marks a
 * variant of a word in the passage.
 */
export type PostingList = readonly DataView[];

export const POSTING_BYTES = 8;

export function passageAt(run: DataView, at: number): number {
  return run.getUint32(at) * 0x10000 + run.getUint16(at + 4);
}

/** Returns a posting's count and length together, for `countIn` and `lengthIn`. */
export function detailsAt(run: DataView, at: number): number {
  return run.getUint16(at + 6);
}

export function countIn(details: number): number {
  return details >>> 10;
}

export function lengthIn(details: number): number {
  return details & 0x3ff;
}

export function countPostings(list: PostingList = []): number {
  return list.reduce((sum, run) => sum + run.byteLength, 0) / POSTING_BYTES;
}

function isAscending(run: DataView): boolean {
  for (let at = POSTING_BYTES; at < run.byteLength; at += POSTING_BYTES) {
    if (passageAt(run, at) < passageAt(run, at - POSTING_BYTES)) return false;
  }
  return true;
}

/** Copies postings as the database sends them into one run. They are in order only within a compartment and a term. */
export function runOf(parts: readonly Uint8Array[]): DataView {
  const { buffer } = new Uint8Array(Buffer.concat(parts));
  const run = new DataView(buffer);
  if (isAscending(run)) return run;
  // Typed arrays hold their numbers in the machine's byte order.
  const swap = (): unknown => endianness() === "BE" || Buffer.from(buffer).swap64();
  swap();
  new BigUint64Array(buffer).sort();
  swap();
  return run;
}

/** Returns the offset of the first posting of this passage or a later one, by binary search. */
export function seek(run: DataView, passage: number): number {
  let low = 0;
  for (let high = run.byteLength / POSTING_BYTES; low < high; ) {
    const middle = (low + high) >>> 1;
    if (passageAt(run, middle * POSTING_BYTES) < passage) low = middle + 1;
    else high = middle;
  }
  return low * POSTING_BYTES;
}

/** Lists the passages of these postings, which need not be in order. */
export function passagesIn(runs: readonly DataView[]): number[] {
  const passages: number[] = [];
  for (const run of runs) {
    for (let at = 0; at < run.byteLength; at += POSTING_BYTES) passages.push(passageAt(run, at));
  }
  return passages;
}
