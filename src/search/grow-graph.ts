import { sql } from "kysely";
import type { Store } from "../db/store.js";
import { EXACT_UP_TO, GRAPH_DIMENSIONS } from "./nearest.js";
import { numbers } from "./scope.js";

// The embedded store does nothing else meanwhile, and a vector takes some milliseconds to link.
const BATCH = { embedded: 4, postgres: 64 };

/**
 * Adds vectors to the graph index, in organizations that have too many to compare one by one. Writes leave this to the
 * background, and small organizations never pay for it.
 */
export async function growGraph(
  store: Store,
  signal: AbortSignal,
  afterBatch: (added: number) => Promise<void>,
): Promise<void> {
  const { rows } = await sql<{ org_id: string; compartment_id: number }>`
    select distinct org_id, compartment_id from passage_totals where model is not null and org_id in (
      select org_id from passage_totals where model is not null group by org_id having sum(passages) > ${EXACT_UP_TO})`.execute(
    store.db,
  );
  for (const { org_id: org, compartment_id: compartment } of rows) {
    while (!signal.aborted) {
      const added = await store.transaction(async (db) => {
        await sql`set local enable_seqscan = off; set local enable_bitmapscan = off`.execute(db);
        const { numAffectedRows } = await sql`
          update passages set graph = vector_dims(embedding) where org_id = ${org} and id = any(array(
            select id from passages
            where org_id = ${org} and compartment_id = ${compartment} and graph = 0
              and vector_dims(embedding) = any(${numbers(GRAPH_DIMENSIONS)}::int[])
            limit ${BATCH[store.engine]} for no key update skip locked))`.execute(db);
        return Number(numAffectedRows);
      });
      if (!added) break;
      await afterBatch(added);
    }
  }
}
