import { createHash, randomBytes } from "node:crypto";
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { migrations } from "../../migrations/index.js";
import { readConfig } from "../../src/config.js";
import { openStore } from "../../src/db/store.js";
import { createLog } from "../../src/log.js";
import { packageFile } from "../../src/package-files.js";

/** When set, tests make their databases on this server instead of in embedded stores. */
export const testDatabaseUrl = process.env.MINDKEEP_TEST_DATABASE_URL || undefined;

export function scratchFolder() {
  return mkdtempSync(join(tmpdir(), "mindkeep-"));
}

/** A migrated, empty data folder. Making one takes seconds, so it is made once per schema and copied. */
export async function preparedDataDir() {
  const hash = createHash("sha256").update(readFileSync(packageFile("node_modules/@electric-sql/pglite/package.json")));
  for (const file of readdirSync(packageFile("migrations"), { recursive: true }).sort()) {
    if (file.endsWith(".ts")) hash.update(readFileSync(packageFile("migrations", file)));
  }
  const template = join(tmpdir(), `mindkeep-template-${process.getuid?.()}-${hash.digest("hex").slice(0, 16)}`);
  if (!existsSync(template)) {
    const fresh = scratchFolder();
    await (await openStore(readConfig({ MINDKEEP_DATA_DIR: fresh }), migrations, createLog("silent"))).close();
    try {
      renameSync(fresh, template);
    } catch {
      // Another test file got there first.
      rmSync(fresh, { recursive: true });
    }
  }
  const folder = scratchFolder();
  cpSync(join(template, "db"), join(folder, "db"), { recursive: true });
  return folder;
}

async function onServer(statement) {
  const client = new pg.Client(testDatabaseUrl);
  await client.connect();
  await client.query(statement).finally(() => client.end());
}

/** The variables for an empty store on the engine under test, and how to be rid of it. */
export async function emptyStore() {
  const folder = testDatabaseUrl ? scratchFolder() : await preparedDataDir();
  const removeFolder = () => rmSync(folder, { recursive: true, force: true });
  if (!testDatabaseUrl) return { env: { MINDKEEP_DATA_DIR: folder }, remove: async () => removeFolder() };

  const name = `mindkeep_test_${randomBytes(6).toString("hex")}`;
  await onServer(`create database ${name}`);
  const url = new URL(testDatabaseUrl);
  url.pathname = `/${name}`;
  return {
    env: { MINDKEEP_DATA_DIR: folder, MINDKEEP_DATABASE_URL: url.href },
    remove: () => onServer(`drop database ${name} with (force)`).finally(removeFolder),
  };
}
