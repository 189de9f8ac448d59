import { sql } from "kysely";
import { afterAll, beforeAll, expect, test } from "vitest";
import { asCaller } from "../../../src/domain/access/call.js";
import { everythingIn } from "../../../src/domain/memories/read/filters.js";
import { passagesIn } from "../../../src/domain/search/retrieve/posting-list.js";
import { readPostings } from "../../../src/domain/search/retrieve/postings.js";
import { scopeOf } from "../../../src/domain/search/retrieve/scope.js";
import {
  countPassages,
  currentStates,
  LARGE_COMPARTMENT,
  totalsOf,
} from "../../../src/domain/search/retrieve/statistics.js";
import { unrestricted } from "../../../src/infra/db/unrestricted.js";
import { startStandIn } from "../../infra/embeddings/stand-in.js";
import { acme, useWorld } from "../../support/world.js";
import { storeMany } from "./support.js";

// What a server remembers of the index must always equal what the database would say.

const service = await startStandIn();
const world = useWorld({ MINDKEEP_EMBEDDINGS: "openai", ...service.env });
afterAll(() => service.close());

const cache = new Map();
const inAcme = { mind: "Acme" };
let people;
let ids;

beforeAll(async () => {
  people = await acme(world);
  const notes = Array.from(
    { length: LARGE_COMPARTMENT + 20 },
    (_, number) => `${number % 9 ? "other" : "car"} lot${number}`,
  );
  ids = await storeMany(people.owner, notes, inAcme);
  await storeMany(people.owner, ["car kept back"], { ...inAcme, sensitivity: "restricted" });
  await storeMany(people.owner, ["car of my own"]);
});

/** Reads through the cache, compares with the tables, and returns the list of the large compartment that is kept. */
async function expectCurrent(call) {
  const scope = await scopeOf(call, everythingIn(call));
  const states = await currentStates(call, cache, scope);
  const found = passagesIn((await readPostings(call, scope, states, ["car"])).get("car"));
  const { rows } = await sql`select (select count(*)::int from passages) as passages,
    (select json_agg(entry >> 16 order by entry) from postings where term = 'car') as found`.execute(call.db);
  expect({ passages: countPassages(totalsOf(states)), found: found.sort((a, b) => a - b) }).toEqual(rows[0]);
  return states.find(({ settled }) => settled)?.settled.lists.get("car");
}

async function check() {
  await world.app.search.catchUp();
  await asCaller(people.owner.session, "read", expectCurrent);
  return asCaller(people.va.session, "read", expectCurrent);
}

test("a list is kept while passages are only added", async () => {
  const kept = await check();
  expect(kept.byteLength).toBeGreaterThan(100 * 8);
  await storeMany(people.owner, ["car that is new"], inAcme);
  expect(await check()).toBe(kept);
});

test("forgetting, restoring, a new level and an edit all show at once", async () => {
  const changes = [
    ["forget_memory", { id: ids[0] }],
    ["forget_memory", { id: ids[0], action: "restore" }],
    ["update_memory", { id: ids[9], sensitivity: "restricted" }],
    ["update_memory", { id: ids[1], content: "car now" }],
  ];
  for (const [tool, args] of changes) {
    await people.owner.call(tool, args);
    await check();
  }
});

const copyOfACar = (id) => sql`
  insert into passages (org_id, id, compartment_id, traits, memory_id, seq, dated_at, start_at, end_at, length, is_child,
    model, embedding, terms, counts)
  select org_id, ${id}, compartment_id, traits, memory_id, seq, dated_at, start_at, end_at, length, is_child,
    model, embedding, terms, counts from passages where memory_id = ${ids[18]} limit 1`;

test("a passage that commits after newer ones is not missed", async () => {
  const { db } = unrestricted(world.app.store);
  const { rows } = await sql`delete from passages where memory_id = ${ids[2]} returning id`.execute(db);
  await check();
  await copyOfACar(rows[0].id).execute(db);
  await check();
});

test("nothing is remembered from a transaction that was rolled back", async () => {
  cache.clear();
  const failing = asCaller(people.owner.session, "write", async (call) => {
    await unrestricted(call, (db) => copyOfACar(sql`nextval('passages_id_seq')`).execute(db));
    await expectCurrent(call);
    throw new Error("rolled back");
  });
  await expect(failing).rejects.toThrow("rolled back");
  await check();
});
