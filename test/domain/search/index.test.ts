import { EventEmitter, once } from "node:events";
import { sql } from "kysely";
import { afterAll, afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { asCaller } from "../../../src/domain/access/call.js";
import { COMPARE_ALL_UP_TO } from "../../../src/domain/search/retrieve/nearest.js";
import { unrestricted } from "../../../src/infra/db/unrestricted.js";
import { dot, toUnitLength } from "../../../src/infra/embeddings/vectors.js";
import { inspectStore } from "../../../src/runtime/daemon/inspect-store.js";
import { standInVector, startStandIn } from "../../infra/embeddings/stand-in.js";
import { acme, useWorld } from "../../support/world.js";
import { allPages, indexDrift, otherServer, storeMany } from "./support.js";

// The index's maintenance is the same for every model, and the stand-in shows what is sent and can be made to fail.
const service = await startStandIn();
const world = useWorld({ MINDKEEP_EMBEDDINGS: "openai", MINDKEEP_EMBEDDING_MODEL: "first", ...service.env });
afterAll(() => service.close());
afterEach(async () => {
  service.intercept = () => undefined;
  expect(await indexDrift(world)).toEqual([]);
});

/** Calls are answered by a server with these variables until the test ends. */
function restartWith(changes) {
  const original = world.app.search;
  const search = otherServer(world, changes);
  world.app.search = search;
  onTestFinished(async () => {
    await search.close();
    world.app.search = original;
  });
  return search;
}

const inAcme = { mind: "Acme", sensitivity: "open" };
const timesSent = (text) => service.sent().filter((sent) => sent === text).length;

describe("the index follows its memories", () => {
  test("through an edit, a new level, forgetting, restoring and a purge", async () => {
    const { owner, va } = await acme(world);
    const id = await owner.store("The quokka poster is ready.", { ...inAcme, title: "Wombat", tags: ["numbat"] });
    const finds = async (person, query) => (await person.sees({ query })).length;
    for (const query of ["quokka", "wombat", "numbat"]) expect(await finds(va, query)).toBe(1);

    await owner.call("update_memory", { id, content: "The bilby poster is ready." });
    expect([await finds(va, "quokka"), await finds(va, "bilby")]).toEqual([0, 1]);
    await owner.call("update_memory", { id, sensitivity: "restricted" });
    expect([await finds(va, "bilby"), await finds(owner, "bilby")]).toEqual([0, 1]);
    await owner.call("forget_memory", { id });
    expect(await finds(owner, "bilby")).toBe(0);
    await owner.call("forget_memory", { id, action: "restore" });
    expect([await finds(va, "bilby"), await finds(owner, "bilby")]).toEqual([0, 1]);

    const traces = sql`select 1 from passages where memory_id = ${id}
      union all select 1 from postings where term in ('quokka', 'bilbi', 'wombat', 'numbat')`;
    expect((await traces.execute(unrestricted(world.app.store).db)).rows).toHaveLength(4);
    await owner.call("forget_memory", { id, action: "purge" });
    expect((await traces.execute(unrestricted(world.app.store).db)).rows).toEqual([]);
  });

  test("a superseded memory leaves search only for those who read its replacement, and filters narrow", async () => {
    const { owner, va } = await acme(world);
    const supersedes = await va.store("The kiosk opens in May.", { mind: "Acme", tags: ["Plan"] });
    await owner.store("The kiosk opens in July.", {
      mind: "Acme",
      type: "decision",
      tags: [],
      sensitivity: "restricted",
      supersedes,
    });
    await owner.store("Paint the kiosk.", { type: "task", occurred_at: "2020-01-05" });
    await owner.store("Kiosk sketches.");
    const sees = async (args) => (await owner.sees({ query: "kiosk", ...args })).sort();
    expect(await va.sees({ query: "kiosk" })).toEqual(["The kiosk opens in May."]);
    expect(await sees({ mind: "Acme" })).toEqual(["The kiosk opens in July."]);
    expect(await sees({ tags: ["plan"] })).toEqual([]);
    expect(await sees({ tags: ["plan"], include_superseded: true })).toEqual(["The kiosk opens in May."]);
    expect(await sees({ type: "task" })).toEqual(["Paint the kiosk."]);
    expect(await sees({ until: "2021-01-01" })).toEqual(["Paint the kiosk."]);
  });

  test("under the application's role, a bare select gives only the caller's rows, and nothing can be written", async () => {
    const { owner, va, outsider } = await acme(world);
    await owner.store("visible", inAcme);
    await owner.store("hidden", { mind: "Acme", sensitivity: "restricted" });
    await owner.call("forget_memory", { id: await owner.store("forgotten", inAcme) });
    const seenBy = (person) =>
      asCaller(person.session, "read", async ({ db }) => {
        const { rows } = await sql`select array(select unnest(terms) from passages) as passages,
          array(select term from postings) as postings, (select sum(passages)::int from passage_totals) as total`.execute(
          db,
        );
        return rows[0];
      });
    expect(await seenBy(va)).toEqual({ passages: ["visibl"], postings: ["visibl"], total: 1 });
    expect(await seenBy(outsider)).toEqual({ passages: [], postings: [], total: null });
    for (const table of ["passages", "postings", "passage_totals"]) {
      const erase = asCaller(owner.session, "write", ({ db }) => sql`delete from ${sql.id(table)}`.execute(db));
      await expect(erase).rejects.toThrow(/permission denied/);
    }
  });
});

describe("with an embedding service", () => {
  test("only open text is sent, and the rest is found by keyword until it is opened or the setting is raised", async () => {
    const { owner } = await acme(world);
    await owner.store("car one", inAcme);
    const id = await owner.store("car two", { mind: "Acme", sensitivity: "restricted" });
    await owner.store("car three", { mind: "Acme", sensitivity: "sensitive" });
    await owner.store("car four", { mind: "Acme", sensitivity: "restricted" });
    await owner.store("Dana's salary is $90,000");
    expect(await owner.call("search_memory", { query: "automobile" })).toMatchObject({
      results: [{ content: "car one" }],
      mode: "hybrid",
      notice: expect.stringContaining("above open are not sent"),
    });
    await world.app.search.reindex(() => {});
    expect(service.sent().join()).not.toMatch(/car (two|three|four)|salary/);
    expect(await owner.sees({ query: "car" })).toHaveLength(4);

    await owner.call("update_memory", { id, sensitivity: "open" });
    await restartWith({ MINDKEEP_EMBEDDING_CLEARANCE: "sensitive" }).catchUp();
    expect((await owner.sees({ query: "automobile" })).sort()).toEqual(["car one", "car three", "car two"]);
    expect(service.sent().join()).not.toMatch(/car four|salary/);
  });

  test("an outage loses no write, search says that it is by keyword, and the vectors follow", async () => {
    const { admin } = await world.organization();
    service.intercept = () => ({ status: 401 });
    await admin.store("doctor visit", { sensitivity: "open" });
    expect(await admin.call("search_memory", { query: "visit" })).toMatchObject({
      results: [{ content: "doctor visit" }],
      mode: "keyword",
      notice: expect.stringContaining("answered 401"),
    });
    service.intercept = () => undefined;
    await world.app.search.catchUp();
    expect(await admin.sees({ query: "physician" })).toEqual(["doctor visit"]);
  });

  test("a vector that arrives after an edit is not given to the new text", async () => {
    const { admin } = await world.organization();
    const edits = new EventEmitter();
    const edited = once(edits, "done").then(() => undefined);
    service.intercept = () => edited;
    const id = await admin.store("car wash", { sensitivity: "open" });
    const filled = world.app.search.catchUp();
    await vi.waitFor(() => expect(timesSent("car wash")).toBe(1), 30_000);
    await admin.call("update_memory", { id, content: "window wash" });
    edits.emit("done");
    await filled;
    expect(await admin.sees({ query: "automobile" })).toEqual([]);
  });

  test.each([{ MINDKEEP_EMBEDDING_MODEL: "second" }, { MINDKEEP_EMBEDDING_DIMENSIONS: "300" }])(
    "after the change %o, vectors are not mixed, and a reindex that was cut short goes on where it was",
    async (change) => {
      const { admin } = await world.organization();
      await storeMany(
        admin,
        Array.from({ length: 70 }, (_, number) => `car lot${number}`),
      );
      await world.app.search.catchUp();
      const search = restartWith(change);
      await admin.store("car new");
      expect(await admin.call("search_memory", { query: "automobile" })).toMatchObject({
        results: [{ content: "car new" }],
        notice: expect.stringContaining("mindkeep reindex"),
      });
      expect(await admin.sees({ query: "lot17" })).toEqual(["car lot17"]);

      let before = { total: 0, embedded: 0 };
      const cutShort = search.reindex((progress) => {
        before = progress;
        if (progress.embedded > 0) service.intercept = () => ({ status: 403 });
      });
      await expect(cutShort).rejects.toThrow("403");
      service.intercept = () => undefined;
      const left = before.total - before.embedded;
      expect(await search.reindex(() => {})).toMatchObject({ total: left, embedded: left, refused: 0 });
      expect(await allPages(admin, { query: "automobile", limit: 50 })).toHaveLength(71);
      expect((await admin.call("search_memory", { query: "automobile" })).notice).toBeUndefined();
    },
  );

  test("doctor asks for a reindex only while one would change something", async () => {
    const { admin } = await world.organization();
    await admin.store("car kept back", { sensitivity: "restricted" });
    await admin.store("car sent", { sensitivity: "open" });
    const trusted = otherServer(world, { MINDKEEP_EMBEDDING_CLEARANCE: "restricted" });
    await trusted.reindex(() => {}).finally(trusted.close);
    const search = restartWith({ MINDKEEP_EMBEDDING_MODEL: "third" });
    await admin.store("car new", { sensitivity: "open" });
    await search.catchUp();
    const status = async () =>
      (await inspectStore(world.app.store, world.app.config)).find(({ name }) => name === "vectors").status;
    expect(await status()).toBe("warning");
    await search.reindex(() => {});
    expect(await status()).toBe("ok");
  });

  test("servers that share PostgreSQL embed each text once", async ({ skip }) => {
    skip(world.app.store.engine === "embedded", "the embedded store has one server");
    const { admin } = await world.organization();
    const texts = Array.from({ length: 200 }, (_, number) => `shared work ${number}`);
    await storeMany(admin, texts);
    const servers = [otherServer(world), otherServer(world), otherServer(world)];
    await Promise.all([...servers, world.app.search].map((server) => server.catchUp()));
    await Promise.all(servers.map((server) => server.close()));
    expect(new Set(texts.map(timesSent))).toEqual(new Set([1]));
  });
});

test("passages of an earlier analyzer answer meanwhile, and get their variants without being embedded again", async () => {
  const { admin } = await world.organization();
  const ids = await storeMany(admin, [
    "Fix renderTicketList.",
    "Fix drawTicketStub.",
    ...Array.from({ length: 60 }, (_, at) => `filler ${at}`),
  ]);
  await admin.call("forget_memory", { id: ids[1] });
  await world.app.search.catchUp();
  // This leaves the passages as the first release wrote them: with no variants, which have a count of 0.
  await sql`with old as (delete from passages where memory_id = any(${ids}) returning *, coalesce(array_position(counts, 0) - 1, 99) as own)
    insert into passages (org_id, memory_id, seq, compartment_id, dated_at, is_child, start_at, end_at, length, traits, model, embedding, terms, counts)
    select org_id, memory_id, seq, compartment_id, dated_at, is_child, start_at, end_at, length, traits, model, embedding, terms[:own], counts[:own]
    from old`.execute(unrestricted(world.app.store).db);
  expect(await admin.sees({ query: "ticket" })).toEqual([]);
  expect(await admin.sees({ query: "renderTicketList" })).toEqual(["Fix renderTicketList."]);

  await world.app.search.catchUp();
  expect(await admin.sees({ query: "ticket" })).toEqual(["Fix renderTicketList."]);
  await admin.call("forget_memory", { id: ids[1], action: "restore" });
  expect(await admin.sees({ query: "stub" })).toEqual(["Fix drawTicketStub."]);
  expect(timesSent("Fix renderTicketList.")).toBe(1);
});

test("renewing a passage gives the postings and totals of a new one, and tells servers that remember them", async () => {
  const { admin } = await world.organization();
  const ids = await storeMany(admin, ["Fix renderTicketList.", "Fix drawTicketStub twice.", "Fix nothing."]);
  await world.app.search.catchUp();
  const { db } = unrestricted(world.app.store);
  const own = sql`org_id = (select org_id from memories where id = ${ids[0]})`;
  const read = async (query) => (await query.execute(db)).rows;
  const index = async () => [
    await read(sql`select term, entry from postings where ${own} order by 1, 2`),
    await read(sql`select sum(passages)::int as passages, sum(terms)::int as terms from passage_totals where ${own}`),
  ];
  const stamps = () => read(sql`select bit_xor(moved) from index_stamps where ${own}`);
  const [{ compartment_id }] = await read(sql`select compartment_id from memories where id = ${ids[0]}`);
  const before = await index();

  // The first passage is left without its variants, and the second with a term that it should not have.
  for (const [id, terms] of [
    [ids[0], ["fix", "renderticketlist"]],
    [ids[1], ["fix", "stale"]],
  ]) {
    await read(sql`update passages set compartment_id = null where memory_id = ${id}`);
    await read(sql`update passages set compartment_id = ${compartment_id}, analyzer = 1, terms = ${terms},
      counts = '{1,1}', length = 2 where memory_id = ${id}`);
    expect(await index()).not.toEqual(before);
    const stamped = await stamps();
    await world.app.search.catchUp();
    expect(await index()).toEqual(before);
    expect(await stamps()).not.toEqual(stamped);
  }
});

test("with embeddings off, search is by keyword and says why", async () => {
  const search = restartWith({ MINDKEEP_EMBEDDINGS: "none" });
  const { admin } = await world.organization();
  const id = await admin.store("Order more blue paper for the office printer");
  const again = await admin.call("store_memory", { content: "Order blue paper for the office printer" });
  expect(again.similar).toMatchObject([{ id }]);
  const found = await admin.call("search_memory", { query: "printers" });
  expect(found).toMatchObject({
    mode: "keyword",
    notice: expect.stringContaining("turned off"),
    results: { length: 2 },
  });
  await expect(search.reindex(() => {})).rejects.toThrow(/MINDKEEP_EMBEDDINGS is none/);
});

test("in a large store, pages are whole and in one order, and binary codes lose nothing and follow every change", async () => {
  const { owner, va } = await acme(world);
  // Ever more other words, so that the nearest to "automobile" are the first, and no word is shared with it.
  const cars = Array.from(
    { length: 240 },
    (_, number) => `car ${"abcd".slice(0, 1 + number / 60).replace(/./g, `$&${number} `)}`,
  );
  const others = Array.from({ length: COMPARE_ALL_UP_TO }, (_, number) => `other${number}`);
  await storeMany(owner, others.slice(0, 700), { mind: "Acme" });
  const ids = await storeMany(owner, cars, { mind: "Acme" });
  await storeMany(owner, others.slice(700), { mind: "Acme" });
  await world.app.search.catchUp();

  const vectorOf = (text) => toUnitLength(Float32Array.from(standInVector(text, "first", 256)));
  const asked = vectorOf("automobile");
  const exact = cars
    .map((text) => [text, dot(asked, vectorOf(text))])
    .sort((a, b) => b[1] - a[1])
    .map(([text]) => text);
  const top = (person) => person.sees({ query: "automobile", limit: 10 });
  expect(await top(va)).toEqual(exact.slice(0, 10));

  for (const query of ["automobile", "car"]) {
    const paged = await allPages(va, { query, limit: 37 });
    expect(
      paged
        .map(({ content }) => content)
        .filter((text) => text.startsWith("car"))
        .sort(),
    ).toEqual(cars.toSorted());
    expect(paged.map(({ score }) => score)).toEqual(paged.map(({ score }) => score).sort((a, b) => b - a));
    expect(await allPages(va, { query, limit: 100 })).toEqual(paged);
  }

  // Another server makes the changes, so this one learns of them from the database alone. The count stays the same.
  const original = world.app.search;
  const idOf = (text) => ids[cars.indexOf(text)];
  async function elsewhere(work) {
    world.app.search = otherServer(world);
    await work();
    await world.app.search.catchUp();
    await world.app.search.close();
    world.app.search = original;
  }
  await elsewhere(() => owner.call("forget_memory", { id: idOf(exact[0]) }));
  expect(await top(va)).toEqual(exact.slice(1, 11));
  await elsewhere(async () => {
    await owner.call("forget_memory", { id: idOf(exact[0]), action: "restore" });
    await owner.call("update_memory", { id: idOf(exact[1]), sensitivity: "restricted" });
  });
  expect(await top(va)).toEqual([exact[0], ...exact.slice(2, 11)]);
  expect(await top(owner)).toEqual(exact.slice(0, 10));
  await elsewhere(() => owner.store("car", inAcme));
  expect(await top(va)).toContain("car");

  await owner.call("remove_team_member", { mind: "Acme", member: va.email });
  expect(await top(va)).toEqual([]);
  await storeMany(
    va,
    others.slice(0, 12).map((text) => `car ${text} x y z`),
  );
  expect(await top(va)).toHaveLength(10);
});
