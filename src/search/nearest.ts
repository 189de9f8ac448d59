import { type RawBuilder, sql } from "kysely";
import type { Call } from "../access/call.js";
import { amongPassages, inOrgs, inScope, type Scope, stillInScope } from "./scope.js";

/** Up to this many passages are compared one by one, so that nothing outside them can move a result. */
export const EXACT_UP_TO = 20_000;
/** The dimensions that the migration made a graph index for. */
export const GRAPH_DIMENSIONS = [384, 512, 768, 1024, 1536];

export interface QueryVector {
  model: string;
  dimensions: number;
  text: string;
}

/** Cosines by passage, the nearest first. */
export type Cosines = Map<number, number>;

async function readCosines(call: Call, distances: RawBuilder<unknown>): Promise<Cosines> {
  const { rows } = await sql<{ found: [number, number][] | null }>`
    select json_agg(json_build_array(id, distance::real)) as found from (${distances}) d`.execute(call.db);
  const found = (rows[0]?.found ?? []).sort((a, b) => a[1] - b[1] || b[0] - a[0]);
  return new Map(found.map(([passage, distance]) => [passage, -distance]));
}

/** Vectors have unit length, so the inner product is the cosine. */
function distancesWhere(vector: QueryVector, condition: RawBuilder<unknown>): RawBuilder<unknown> {
  return sql`select id, embedding <#> ${vector.text}::vector as distance from passages
    where ${condition} and model = ${vector.model}`;
}

function exactly(scope: Scope, vector: QueryVector): RawBuilder<unknown> {
  return distancesWhere(vector, scope.allowed ? amongPassages(scope, scope.allowed) : inScope(scope));
}

/** What is in the graph comes from the graph. The rest, which background work has yet to add, is compared exactly. */
async function nearestByGraph(call: Call, scope: Scope, vector: QueryVector, count: number): Promise<Cosines> {
  const size = sql.lit(vector.dimensions);
  const breadth = sql.lit(Math.min(count, 1000));
  await sql`set local hnsw.iterative_scan = relaxed_order; set local hnsw.ef_search = ${breadth}; set local enable_sort = off`.execute(
    call.db,
  );
  const graphed = await readCosines(
    call,
    sql`select id, embedding::vector(${size}) <#> ${vector.text}::vector as distance from passages
      where graph = ${size} and (${inOrgs(scope)}) is true and ${stillInScope(scope)} and model = ${vector.model}
      order by distance limit ${count}`,
  );
  await sql`set local enable_sort = on`.execute(call.db);
  const rest = await readCosines(
    call,
    sql`${distancesWhere(vector, sql`${inScope(scope)} and graph = 0`)} order by distance, id desc limit ${count}`,
  );
  return new Map([...graphed, ...rest].sort((a, b) => b[1] - a[1] || b[0] - a[0]).slice(0, count));
}

/** `comparable` is how many passages in scope have a vector of this model. The plan depends on nothing else. */
export async function nearest(
  call: Call,
  scope: Scope,
  vector: QueryVector,
  { count, comparable }: { count: number; comparable: number },
): Promise<Cosines> {
  const { allowed } = scope;
  const wanted = Math.min(allowed?.size ?? comparable, comparable);
  if (wanted > EXACT_UP_TO && GRAPH_DIMENSIONS.includes(vector.dimensions)) {
    const found = await nearestByGraph(
      call,
      scope,
      vector,
      Math.ceil((count * comparable) / wanted) * (allowed ? 2 : 1),
    );
    const kept = [...found].filter(([passage]) => !allowed || allowed.has(passage));
    // The graph gives up when most of what it meets is unreadable. A page is never short for that.
    if (kept.length >= count) return new Map(kept.slice(0, count));
  }
  return readCosines(call, sql`${exactly(scope, vector)} order by distance, id desc limit ${count}`);
}

export function allNearerThan(call: Call, scope: Scope, vector: QueryVector, cosine: number): Promise<Cosines> {
  return readCosines(call, sql`select * from (${exactly(scope, vector)} offset 0) d where distance <= ${-cosine}`);
}

export function cosinesOf(call: Call, scope: Scope, vector: QueryVector, passages: Iterable<number>): Promise<Cosines> {
  return readCosines(call, distancesWhere(vector, amongPassages(scope, passages)));
}
