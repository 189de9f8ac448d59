import type { PostgresPool } from "kysely";
import pg from "pg";
import type { Log } from "../log.js";

export function openPostgres(url: string, log: Log): PostgresPool {
  const types = new pg.TypeOverrides();
  // Counts and sequence numbers stay far below 2^53, and PGlite reads them as numbers too.
  types.setTypeParser(pg.types.builtins.INT8, Number);
  const pool = new pg.Pool({
    connectionString: url,
    types,
    connectionTimeoutMillis: 10_000,
    application_name: "mindkeep",
  });
  // A connection that drops emits an error, which would end the process if nobody listened.
  pool.on("error", () => {});
  pool.on("connect", (client) => client.on("error", (err) => log.warn({ err }, "database connection lost")));
  return pool;
}
