import { type RawBuilder, sql } from "kysely";
import { asVector } from "../../../infra/db/vector.js";
import type { Call } from "../../access/call.js";
import { currentCodes } from "./code-cache.js";
import { nearestByCode } from "./code-scan.js";
import type { IndexCache } from "./index-cache.js";
import { amongPassages, inPartition, numbers, type Scope } from "./scope.js";
import { countPassages, type Total } from "./statistics.js";

/** Up to this many passages, pgvector compares them all. Among more, it compares those that binary codes pick. */
export const COMPARE_ALL_UP_TO = 1_500;
const PICKED_AT_LEAST = 200;
const PICKED_SHARE = 1 / 1_000;
const PICKED_AT_MOST = 2_000;

export interface QueryVector {
  model: string;
  values: Float32Array;
}

/** Maps passage ids to cosines, the nearest first. */
export type Cosines = Map<number, number>;

export interface NearestOptions {
  count: number;
  comparable: readonly Total[];
  cache: IndexCache;
}

async function readCosines(call: Call, distances: RawBuilder<unknown>): Promise<Cosines> {
  const { rows } = await sql<{ data: Buffer | null }>`
    select string_agg(int8send(id) || float8send(distance), '') as data from (${distances}) d`.execute(call.db);
  const data = rows[0]?.data ?? Buffer.alloc(0);
  const found: [number, number][] = [];
  for (let at = 0; at < data.length; at += 16) found.push([data.readUIntBE(at + 2, 6), -data.readDoubleBE(at + 8)]);
  return new Map(found.sort((a, b) => b[1] - a[1] || b[0] - a[0]));
}

/** Vectors have unit length, so the inner product is the cosine. */
function distancesWhere(vector: QueryVector, condition: RawBuilder<unknown>): RawBuilder<unknown> {
  return sql`select id, embedding <#> ${asVector(vector.values)} as distance from passages where ${condition}`;
}

function exactly(
  scope: Scope,
  vector: QueryVector,
  passages: Iterable<number> | undefined = scope.allowed,
): RawBuilder<unknown> {
  if (passages) return distancesWhere(vector, sql`${amongPassages(scope, passages)} and model = ${vector.model}`);
  return sql`select id, distance from unnest(${numbers(scope.compartments)}::int[]) compartment,
    lateral (${distancesWhere(vector, inPartition(scope, vector.model))} offset 0) p`;
}

/**
 * Finds the `count` nearest passages. `comparable` holds the totals of the passages in scope that have a vector of this
 * model, and no other passage affects the result.
 */
export async function nearest(
  call: Call,
  scope: Scope,
  vector: QueryVector,
  { count, comparable, cache }: NearestOptions,
): Promise<Cosines> {
  const size = Math.min(countPassages(comparable), scope.allowed?.size ?? Number.POSITIVE_INFINITY);
  let compared: Iterable<number> | undefined;
  if (size > COMPARE_ALL_UP_TO) {
    const kind = { model: vector.model, dimensions: vector.values.length };
    const codes = await currentCodes(call, cache, scope, kind, comparable);
    const picked = Math.min(PICKED_AT_LEAST + Math.round(size * PICKED_SHARE), PICKED_AT_MOST);
    compared = nearestByCode(codes, vector.values, picked, scope.allowed);
  }
  const holding = compared ? scope : { ...scope, compartments: comparable.map(({ compartment }) => compartment) };
  return readCosines(
    call,
    sql`${exactly(holding, vector, compared)} order by distance, id desc limit ${sql.lit(count)}`,
  );
}

export function allNearerThan(call: Call, scope: Scope, vector: QueryVector, cosine: number): Promise<Cosines> {
  return readCosines(call, sql`select * from (${exactly(scope, vector)} offset 0) d where distance <= ${-cosine}`);
}

export function cosinesOf(call: Call, scope: Scope, vector: QueryVector, passages: Iterable<number>): Promise<Cosines> {
  return readCosines(call, exactly(scope, vector, passages));
}
