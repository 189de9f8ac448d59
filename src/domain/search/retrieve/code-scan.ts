import { readFileSync } from "node:fs";
import { packageFile } from "../../../shared/package-files.js";
import { BITS_AT, type BinaryCodes, bytesOf, idBefore } from "./binary-codes.js";
import { topK } from "./top-k.js";

/*
 * A code's distance from a query is a weighted Hamming distance: each bit that differs from the sign of the query's
 * number counts by that number's size, rounded to a weight from 0 to 7. code-scan.wat does the counting.
 */
const HEAVIEST = 7;

// The module's memory holds the query, then a slice of the records, then the codes that were found among them.
const RECORDS_AT = 16 * 1024;
const SLICE_BYTES = 32 * 1024;
const FOUND_AT = RECORDS_AT + SLICE_BYTES;

interface Scanner {
  memory: WebAssembly.Memory;
  scan(queryEnd: number, code: number, end: number, stride: number, most: number, out: number): number;
}

let scanner: Scanner | undefined;

function loadScanner(): Scanner {
  const file = packageFile("dist", "code-scan.wasm");
  return new WebAssembly.Instance(new WebAssembly.Module(readFileSync(file))).exports as unknown as Scanner;
}

/**
 * Writes four words for each 64 numbers of the query: their signs, and the three bits of their weights, each laid out
 * as a code is. Bits past the last number have no weight. Returns how many bytes that took.
 */
function writeQuery(memory: Uint8Array, query: Float32Array): number {
  const end = 32 * Math.ceil(query.length / 64);
  const scale = HEAVIEST / query.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  memory.fill(0, 0, end);
  for (let at = 0; at < query.length; at++) {
    const value = query[at] ?? 0;
    const bits = Number(value > 0) | (Math.round(scale * Math.abs(value)) << 1);
    for (let word = 0, byte = 32 * (at >> 6) + ((at >> 3) & 7); word < 4; word++, byte += 8) {
      memory[byte] = (memory[byte] ?? 0) | (((bits >> word) & 1) << (7 - (at & 7)));
    }
  }
  return end;
}

/** Returns the passages whose codes agree best with the query. The order of the records plays no part. */
export function nearestByCode(
  partitions: readonly BinaryCodes[],
  query: Float32Array,
  count: number,
  allowed: ReadonlySet<number> | undefined,
): number[] {
  scanner ??= loadScanner();
  const { scan } = scanner;
  const memory = new Uint8Array(scanner.memory.buffer);
  const view = new DataView(memory.buffer);
  const queryEnd = writeQuery(memory, query);
  const best = topK(count);
  for (const { chunks, stride } of partitions) {
    const step = SLICE_BYTES - (SLICE_BYTES % stride);
    for (const records of chunks.map(bytesOf)) {
      for (let from = 0; from < records.length; from += step) {
        const slice = records.subarray(from, from + step);
        memory.set(slice, RECORDS_AT);
        const most = Math.min(-best.least, HEAVIEST * query.length);
        const foundEnd = scan(queryEnd, RECORDS_AT + BITS_AT, RECORDS_AT + slice.length, stride, most, FOUND_AT);
        for (let at = FOUND_AT; at < foundEnd; at += 8) {
          const id = idBefore(view, view.getInt32(at, true) - BITS_AT + stride);
          if (!allowed || allowed.has(id)) best.offer(id, -view.getInt32(at + 4, true));
        }
      }
    }
  }
  return best.ids();
}
