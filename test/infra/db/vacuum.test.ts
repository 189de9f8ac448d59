import { sql } from "kysely";
import { expect, test } from "vitest";
import { unrestricted } from "../../../src/infra/db/unrestricted.js";
import { vacuumEmbedded } from "../../../src/infra/db/vacuum.js";
import { testDatabaseUrl } from "../../support/stores.js";
import { useWorld } from "../../support/world.js";

const world = useWorld({ MINDKEEP_EMBEDDINGS: "none" });

test.skipIf(testDatabaseUrl)("a table that was written anew is vacuumed, once", async () => {
  await world.app.catchUp();
  const { store } = world.app;
  const { db } = unrestricted(store);
  // Building the index records the table's size, so that it does not seem to have grown.
  await sql`create table rewritten as select generate_series(1, 20000) as id; create index on rewritten (id)`.execute(
    db,
  );
  let vacuumed = 0;
  const run = () => vacuumEmbedded(store, new AbortController().signal, async () => void vacuumed++);
  await run();
  await run();
  const { rows } = await sql`select relallvisible = relpages as done from pg_class where relname = 'rewritten'`.execute(
    db,
  );
  expect({ vacuumed, rows }).toEqual({ vacuumed: 1, rows: [{ done: true }] });
});
