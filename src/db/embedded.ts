import { existsSync } from "node:fs";
import { mkdir, rename, rm } from "node:fs/promises";
import { PGlite } from "@electric-sql/pglite";
import { vector } from "@electric-sql/pglite-pgvector";
import type { PostgresPool, PostgresPoolClient, PostgresQueryResult } from "kysely";
import { preparedQueries } from "./prepared.js";

/** Built under another name, so that a process killed half-way leaves nothing that looks like a store. */
async function createCluster(folder: string): Promise<void> {
  const unfinished = `${folder}.new`;
  await rm(unfinished, { recursive: true, force: true });
  await mkdir(unfinished, { recursive: true, mode: 0o700 });
  await (await PGlite.create(unfinished)).close();
  await rename(unfinished, folder);
}

/** PGlite has one connection, so it is offered as a pool of one whose callers take turns. */
export async function openEmbedded(folder: string): Promise<PostgresPool> {
  if (!existsSync(folder)) await createCluster(folder);
  const pglite = await PGlite.create(folder, { extensions: { vector } });
  const prepared = preparedQueries(pglite);
  let lastTurn: Promise<void> = Promise.resolve();

  async function takeTurn(): Promise<() => void> {
    const earlier = lastTurn;
    let release = (): void => {};
    lastTurn = new Promise((resolve) => {
      release = resolve;
    });
    await earlier;
    return release;
  }

  function query<Row>(text: string, parameters: readonly unknown[]): Promise<PostgresQueryResult<Row>>;
  function query(cursor: unknown): never;
  async function query(text: unknown, parameters: readonly unknown[] = []): Promise<PostgresQueryResult<unknown>> {
    if (typeof text !== "string") throw new TypeError("The embedded store has no cursors");
    // Without parameters the simple protocol is faster, and takes several statements.
    const result = parameters.length ? await prepared(text, parameters) : (await pglite.exec(text)).at(-1);
    // Kysely passes a row count on only for a command that changes rows.
    return { command: "UPDATE", rowCount: result?.affectedRows ?? 0, rows: result?.rows ?? [] };
  }

  return {
    connect: async (): Promise<PostgresPoolClient> => ({ query, release: await takeTurn() }),
    end: async (): Promise<void> => {
      const release = await takeTurn();
      await pglite.close().finally(release);
    },
  };
}
