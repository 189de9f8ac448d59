import { sql } from "kysely";
import type { Store } from "./store.js";
import { unrestricted } from "./unrestricted.js";

const GROWTH = 1.3;
const SPARE_PAGES = 16;
// ANALYZE takes a tenth of its usual sample, since the store does nothing else meanwhile.
const STATISTICS_TARGET = 10;

/**
 * The embedded store has no autovacuum, so this vacuums and analyzes each table that has grown since the last time, or
 * that a migration has rewritten, which leaves it with no page marked as visible to all. `rewritten` names one more.
 */
export async function vacuumEmbedded(
  store: Store,
  signal: AbortSignal,
  afterTable: () => Promise<void>,
  rewritten = "",
): Promise<void> {
  if (store.engine !== "embedded") return;
  const { rows } = await sql<{ name: string }>`
    select relname as name from pg_class
    where relkind = 'r' and relnamespace = current_schema()::regnamespace
      and (relname = ${rewritten}
        or pg_relation_size(oid) / 8192 > relpages * sign(relallvisible) * ${sql.lit(GROWTH)} + ${sql.lit(SPARE_PAGES)})`.execute(
    unrestricted(store).db,
  );
  for (const { name } of rows) {
    if (signal.aborted) return;
    await sql`set default_statistics_target = ${sql.lit(STATISTICS_TARGET)}`.execute(unrestricted(store).db);
    await sql`vacuum (analyze) ${sql.id(name)}`.execute(unrestricted(store).db);
    await afterTable();
  }
}
