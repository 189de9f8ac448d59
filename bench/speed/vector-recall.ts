import { asCaller, type Call } from "../../src/domain/access/call.js";
import { authenticate } from "../../src/domain/context/authenticate.js";
import { everythingIn } from "../../src/domain/memories/read/filters.js";
import type { IndexCache } from "../../src/domain/search/retrieve/index-cache.js";
import { allNearerThan, nearest, type QueryVector } from "../../src/domain/search/retrieve/nearest.js";
import { scopeOf } from "../../src/domain/search/retrieve/scope.js";
import { currentStates, totalsOf } from "../../src/domain/search/retrieve/statistics.js";
import { openBenchApp } from "../tool-calls.js";
import type { StorePlace } from "./servers.js";
import type { Workload } from "./workload.js";

const QUERIES = 50;
const DEPTH = 10;

async function recallOf(call: Call, values: Float32Array, cache: IndexCache): Promise<number> {
  const scope = await scopeOf(call, everythingIn(call));
  const comparable = totalsOf(await currentStates(call, cache, scope));
  const vector: QueryVector = { model: comparable[0]?.model ?? "", values };
  const found = await nearest(call, scope, vector, { count: DEPTH, comparable, cache });
  if (found.size < DEPTH) return 0;
  // The true ten are at least as near as the farthest that was found, so the exact scan need return no others.
  const exact = await allNearerThan(call, scope, vector, Math.min(...found.values()));
  return [...exact.keys()].slice(0, DEPTH).filter((passage) => found.has(passage)).length / DEPTH;
}

/** For each token's holder, the share of the ten truly nearest passages that search's vector stage finds. */
export async function vectorRecalls(
  place: StorePlace,
  tokens: readonly string[],
  workload: Workload,
): Promise<number[]> {
  const { app, model } = await openBenchApp(place.dataDir, place.settings);
  const cache: IndexCache = new Map();
  const recalls: number[] = [];
  try {
    for (const token of tokens) {
      const session = await authenticate(app, token);
      let sum = 0;
      for (let number = 0; number < QUERIES; number++) {
        const values = await model.embed(workload.query(number).question);
        sum += await asCaller(session, "read", (call) => recallOf(call, values, cache));
      }
      recalls.push(sum / QUERIES);
    }
    return recalls;
  } finally {
    await app.close();
  }
}
