/**
 * Binary-quantized vectors. A code keeps the sign of each of a vector's numbers: 1/32 of its size, and enough
 * to tell which few hundred of 100,000 vectors deserve an exact comparison. The records lie end to end as the
 * database sends them: the dimension (4 bytes), the bits, the passage's id (8), then the id's hash (4).
 */
export interface BinaryCodes extends Summary {
  /** A chunk never changes, so searches can share it, and adding records copies no more than the last one. */
  chunks: readonly Chunk[];
  stride: number;
}

interface Summary {
  count: number;
  /** The sum of the hashes, which the database also keeps for every compartment. */
  checksum: number;
  highestId: number;
}

interface Chunk extends Summary {
  records: DataView;
}

export const BITS_AT = 4;
const ID_FROM_END = 12;
const HASH_FROM_END = 4;
const CHUNK_RECORDS = 1_000;

/** Reads the id of the record that ends at this offset. */
export function idBefore(records: DataView, end: number): number {
  return records.getUint32(end - ID_FROM_END) * 2 ** 32 + records.getUint32(end - ID_FROM_END + 4);
}

export function bytesOf({ records }: Chunk): Uint8Array {
  return new Uint8Array(records.buffer, records.byteOffset, records.byteLength);
}

/** The parts are copied, since a slice would keep the database's whole answer in memory. */
function chunkOf(parts: readonly Uint8Array[], stride: number): Chunk {
  const records = new DataView(new Uint8Array(Buffer.concat(parts)).buffer);
  const chunk: Chunk = { records, count: records.byteLength / stride, checksum: 0, highestId: 0 };
  for (let end = stride; end <= records.byteLength; end += stride) {
    chunk.checksum += records.getInt32(end - HASH_FROM_END);
    chunk.highestId = Math.max(chunk.highestId, idBefore(records, end));
  }
  return chunk;
}

function madeOf(chunks: readonly Chunk[], stride: number): BinaryCodes {
  const codes = { chunks, stride, count: 0, checksum: 0, highestId: 0 };
  for (const { count, checksum, highestId } of chunks) {
    codes.count += count;
    codes.checksum += checksum;
    codes.highestId = Math.max(codes.highestId, highestId);
  }
  return codes;
}

export function noCodes(dimensions: number): BinaryCodes {
  return madeOf([], BITS_AT + Math.ceil(dimensions / 8) + ID_FROM_END);
}

export function withRecords({ chunks, stride }: BinaryCodes, added: Uint8Array): BinaryCodes {
  const last = chunks.at(-1);
  const reopened = last && last.count < CHUNK_RECORDS ? [bytesOf(last)] : [];
  const fresh = added.length > 0 ? [chunkOf([...reopened, added], stride)] : [];
  return madeOf([...chunks.slice(0, chunks.length - (fresh.length && reopened.length)), ...fresh], stride);
}

export function withoutLast(codes: BinaryCodes, count: number): BinaryCodes {
  const last = codes.chunks.at(-1);
  if (!last) return codes;
  const rest = madeOf(codes.chunks.slice(0, -1), codes.stride);
  if (last.count < count) return withoutLast(rest, count - last.count);
  return withRecords(rest, bytesOf(last).subarray(0, (last.count - count) * codes.stride));
}

/** Joins several partitions' codes. Their short chunks are copied into one, which is faster to go through. */
export function joined(partitions: readonly BinaryCodes[], stride: number): BinaryCodes {
  const chunks = partitions.flatMap((codes) => codes.chunks);
  const short = chunks.filter(({ count }) => count < CHUNK_RECORDS).map(bytesOf);
  return madeOf([...chunks.filter(({ count }) => count >= CHUNK_RECORDS), chunkOf(short, stride)], stride);
}

/** Keeps the codes of these passages only, and says which of them have none. */
export function narrowedTo(codes: BinaryCodes, passages: Iterable<number>): { kept: BinaryCodes; missing: number[] } {
  const { stride } = codes;
  const missing = new Set(passages);
  let kept = madeOf([], stride);
  for (const chunk of codes.chunks) {
    const bytes = bytesOf(chunk).slice();
    let length = 0;
    for (let end = stride; end <= bytes.length; end += stride) {
      if (!missing.delete(idBefore(chunk.records, end))) continue;
      bytes.copyWithin(length, end - stride, end);
      length += stride;
    }
    kept = withRecords(kept, bytes.subarray(0, length));
  }
  return { kept, missing: [...missing] };
}
