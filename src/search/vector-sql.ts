import { type RawBuilder, sql } from "kysely";

/**
 * The vector in millionths, as the text of a PostgreSQL array.
 * The embedded store reads whole numbers many times faster than decimals.
 */
export function inMillionths(vector: Float32Array): string {
  return `{${Int32Array.from(vector, (value) => Math.round(value * 1e6)).join()}}`;
}

/** A subquery, so that it is worked out once rather than for every row. */
export function asVector(millionths: string | null): RawBuilder<unknown> {
  return sql`(select l2_normalize(${millionths}::int[]::vector))`;
}
