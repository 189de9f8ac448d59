import { type Migration, sql } from "kysely";
import { Refusal } from "../refusal.js";
import type { Db } from "./schema.js";

export type Migrations = Record<string, Migration>;

/** Applies what is missing in one transaction, under a lock, so that servers can start together. */
export async function migrate(db: Db, migrations: Migrations): Promise<void> {
  await db.transaction().execute(async (tx) => {
    await sql`select pg_advisory_xact_lock(0, 0)`.execute(tx);
    await sql`create table if not exists migrations (name text primary key, applied_at timestamptz not null default now())`.execute(
      tx,
    );
    const { rows } = await sql<{ name: string }>`select name from migrations`.execute(tx);
    const applied = new Set(rows.map((row) => row.name));
    const unknown = [...applied].find((name) => !(name in migrations));
    if (unknown) {
      throw new Refusal("conflict", `This store was written by a newer Mindkeep (${unknown}). Upgrade to open it.`);
    }
    for (const [name, migration] of Object.entries(migrations)) {
      if (applied.has(name)) continue;
      await migration.up(tx);
      await sql`insert into migrations (name) values (${name})`.execute(tx);
    }
  });
}
