import { join } from "node:path";
import { Kysely, PostgresDialect } from "kysely";
import type { Config } from "../config.js";
import type { Log } from "../log.js";
import { type Migrations, migrate } from "./migrate.js";
import type { Db, Tables } from "./schema.js";

export interface Store {
  /** Not bound by row-level security. For the operator and background work; calls go through `asCaller`. */
  db: Db;
  engine: "embedded" | "postgres";
  /** Runs `work` in one transaction, again if the database chose it as a deadlock's victim. */
  transaction<Result>(work: (db: Db) => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

const DEADLOCK = "40P01";
const ATTEMPTS = 4;

export async function openStore(config: Config, migrations: Migrations, log: Log): Promise<Store> {
  const pool = config.databaseUrl
    ? (await import("./postgres.js")).openPostgres(config.databaseUrl, log)
    : await (await import("./embedded.js")).openEmbedded(join(config.dataDir, "db"));
  const db = new Kysely<Tables>({ dialect: new PostgresDialect({ pool }) });
  try {
    await migrate(db, migrations);
  } catch (error) {
    await db.destroy();
    throw error;
  }

  async function transaction<Result>(work: (db: Db) => Promise<Result>, attempt = 1): Promise<Result> {
    try {
      return await db.transaction().execute(work);
    } catch (error) {
      const deadlocked = error instanceof Error && "code" in error && error.code === DEADLOCK;
      if (!deadlocked || attempt === ATTEMPTS) throw error;
      return transaction(work, attempt + 1);
    }
  }

  return { db, engine: config.databaseUrl ? "postgres" : "embedded", transaction, close: () => db.destroy() };
}
