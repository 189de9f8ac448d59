import { sql } from "kysely";
import { describe, expect, test } from "vitest";
import { acme, useWorld } from "../support/world.js";

const world = useWorld({ MINDKEEP_EMBEDDINGS: "none" });

async function company() {
  const org = await world.organization();
  const people = { admin: org.admin };
  for (const name of ["Hana", "Finn", "Mia"]) people[name.toLowerCase()] = await org.add(name);
  people.gus = await org.add("Gus", "guest");
  for (const [team, member] of [
    ["HR", "Hana"],
    ["FINANCE", "Finn"],
  ]) {
    await org.admin.call("manage_team", { action: "create", name: team });
    await org.admin.call("add_team_member", { team, member });
  }
  const readers = async (id) => {
    const names = [];
    for (const [name, person] of Object.entries(people))
      if ((await person.code("get_memory", { id })) === "ok") names.push(name);
    return names;
  };
  return { ...people, readers };
}

describe("outside minds", () => {
  test("originator, named people and tagged teams read, and nobody else", async () => {
    const { mia, readers } = await company();
    const CASES = [
      [{}, ["mia"]],
      [{ people: ["Gus"], sensitivity: "restricted" }, ["mia", "gus"]],
      [{ teams: ["hr"], sensitivity: "restricted" }, ["hana", "mia"]],
      [{ teams: ["HR", "FINANCE"] }, ["hana", "finn", "mia"]],
      [{ teams: ["Admin"] }, ["admin", "mia"]],
      [{ teams: ["Everyone"] }, ["admin", "hana", "finn", "mia"]],
      [{ teams: ["Everyone"], people: ["Finn"], sensitivity: "sensitive" }, ["finn", "mia"]],
    ];
    for (const [n, [audience, expected]] of CASES.entries()) {
      const id = await mia.store(`note ${n}`, audience);
      expect(await readers(id), JSON.stringify(audience)).toEqual(expected);
      expect((await mia.call("explain_access", { id })).readers).toHaveLength(expected.length);
    }
  });

  test("a team's membership and clearance hold from the next call, and the writer is warned", async () => {
    const { admin, mia, readers } = await company();
    const id = await mia.store("note", { teams: ["HR"], sensitivity: "restricted" });
    await admin.call("add_team_member", { team: "HR", member: "Finn" });
    await admin.call("remove_team_member", { team: "HR", member: "Hana" });
    expect(await readers(id)).toEqual(["finn", "mia"]);
    await admin.call("manage_team", { action: "set_clearance", name: "HR", clearance: "sensitive" });
    expect(await readers(id)).toEqual(["mia"]);
    expect(
      (await mia.attempt("store_memory", { content: "two", teams: ["HR"], sensitivity: "restricted" })).text,
    ).toMatch(/HR cannot read/);
  });

  test("a new team with a deleted one's name inherits nothing", async () => {
    const { admin, mia, readers } = await company();
    const id = await mia.store("note", { teams: ["HR"] });
    await admin.call("manage_team", { action: "delete", name: "HR" });
    await admin.call("manage_team", { action: "create", name: "HR" });
    await admin.call("add_team_member", { team: "HR", member: "Finn" });
    expect(await readers(id)).toEqual(["mia"]);
  });

  test("the built-in teams cannot be changed", async () => {
    const { admin } = await company();
    for (const name of ["Everyone", "Admin"]) {
      expect(await admin.code("manage_team", { action: "delete", name })).toBe("forbidden");
      expect(await admin.code("manage_team", { action: "rename", name, new_name: "X" })).toBe("forbidden");
      expect(await admin.code("remove_team_member", { team: name, member: "Ada" })).toBe("forbidden");
    }
    expect(
      await admin.code("manage_team", { action: "set_clearance", name: "Everyone", clearance: "restricted" }),
    ).toBe("forbidden");
  });

  test("only the originator changes it or learns who else reads it", async () => {
    const { mia, hana } = await company();
    const id = await mia.store("note", { people: ["Hana", "Finn"] });
    for (const [tool, args] of [
      ["update_memory", { content: "x" }],
      ["share_memory", { add_teams: ["HR"] }],
      ["forget_memory", {}],
      ["explain_access", { person: "Finn" }],
    ]) {
      expect(await hana.code(tool, { id, ...args }), tool).toBe("forbidden");
    }
    expect(JSON.stringify(await hana.call("get_memory", { id }))).not.toContain("finn");
  });

  test("sharing does not open what a memory said before", async () => {
    const { mia, hana } = await company();
    const id = await mia.store("Hana talks too much in meetings.");
    await mia.call("update_memory", { id, content: "Let us keep meetings short." });
    await mia.call("share_memory", { id, add_people: ["Hana"] });
    expect((await hana.call("get_memory", { id, history: true })).versions.map((each) => each.version)).toEqual([2]);
  });

  test("a VA cannot get a secret past the classifier by labelling it outside and moving it in", async () => {
    const { owner, va, viewer } = await acme(world);
    const id = await va.store("Dana's salary is $95,000.", { sensitivity: "open" });
    expect(await va.call("share_memory", { id, move_to_mind: "Acme" })).toMatchObject({
      memory: null,
      sensitivity: "restricted",
    });
    expect(await viewer.sees({})).toEqual([]);
    expect(await owner.sees({ query: "salary" })).toHaveLength(1);
  });
});

describe("children", () => {
  test("follow every change of audience and level, at any depth", async () => {
    const { mia, hana, readers } = await company();
    const parent = await mia.store("A conversation.", { teams: ["HR"], type: "conversation" });
    const child = await hana.store("A draft.", { parent_id: parent });
    const grandchild = await mia.store("An approval.", { parent_id: child });
    expect(await readers(grandchild)).toEqual(["hana", "mia"]);
    await mia.call("share_memory", { id: parent, add_teams: ["FINANCE"], remove_teams: ["HR"] });
    expect(await readers(grandchild)).toEqual(["finn", "mia"]);
    await mia.call("update_memory", { id: parent, sensitivity: "sensitive" });
    expect((await mia.call("get_memory", { id: grandchild })).memory.sensitivity).toBe("sensitive");
    expect(await mia.code("update_memory", { id: grandchild, sensitivity: "open" })).toBe("invalid");
    expect(await mia.code("share_memory", { id: grandchild, add_people: ["Gus"] })).toBe("invalid");
  });

  test("are forgotten and restored with their parent, unless forgotten on their own", async () => {
    const { owner, editor, viewer } = await acme(world);
    const parent = await owner.store("parent", { mind: "Acme" });
    await owner.store("kept", { parent_id: parent });
    await editor.call("forget_memory", { id: await owner.store("dropped", { parent_id: parent }) });
    await editor.call("forget_memory", { id: parent });
    expect(await owner.sees({})).toEqual([]);
    expect(await editor.sees({ forgotten: true })).toEqual(["dropped", "parent"]);
    expect(await viewer.sees({ forgotten: true })).toEqual([]);
    expect(await viewer.code("forget_memory", { id: parent, action: "restore" })).toBe("not_found");
    await editor.call("forget_memory", { id: parent, action: "restore" });
    expect(await viewer.sees({})).toEqual(["kept", "parent"]);
    expect(await viewer.sees({ query: "kept" })).toContain("kept");
  });
});

async function tablesHolding(word) {
  const { db } = world.app.store;
  const { rows } = await sql`select tablename from pg_tables where schemaname = current_schema()`.execute(db);
  const holding = [];
  for (const { tablename } of rows) {
    const found = await sql`select 1 from ${sql.table(tablename)} t where t::text ilike ${`%${word}%`} limit 1`.execute(
      db,
    );
    if (found.rows.length) holding.push(tablename);
  }
  return holding;
}

test("purge leaves the text in no table, and an entry in the log", async () => {
  const { owner, editor } = await acme(world);
  const id = await owner.store("The zyxqwv plan.", {
    mind: "Acme",
    type: "decision",
    title: "zyxqwv",
    tags: ["zyxqwv"],
    idempotency_key: "zyxqwv",
  });
  await owner.call("update_memory", { id, content: "The zyxqwv plan, revised." });
  await editor.store("A comment on zyxqwv.", { parent_id: id });
  await owner.store("A brief that quotes zyxqwv.", { mind: "Acme", type: "brief", derived_from: [id] });
  await owner.sees({ query: "zyxqwv" });
  expect(await tablesHolding("zyxqwv")).toEqual(expect.arrayContaining(["memories", "memory_versions"]));

  expect(await editor.code("forget_memory", { id, action: "purge" })).toBe("forbidden");
  await owner.call("forget_memory", { id, action: "purge" });
  expect(await tablesHolding("zyxqwv")).toEqual([]);
  expect(await owner.code("forget_memory", { id, action: "restore" })).toBe("not_found");
  expect((await owner.call("audit_log", { action: "memory.purge" })).events.map((event) => event.target_id)).toContain(
    id,
  );
});

test("deleting a person erases what was personal and keeps what they shared", async () => {
  const { admin, mia, hana } = await company();
  const shared = await mia.store("First thoughts on qjxprivate.");
  await mia.call("update_memory", { id: shared, content: "The rota." });
  await mia.call("share_memory", { id: shared, add_teams: ["HR"] });
  await mia.store("My qjxprivate diary.");
  await mia.call("set_instruction", { text: "Call me qjxprivate." });
  await admin.call("manage_user", { action: "delete", email: mia.email });
  expect(await tablesHolding("qjxprivat")).toEqual([]);
  expect((await hana.call("get_memory", { id: shared })).memory).toMatchObject({
    content: "The rota.",
    created_by: mia.email,
  });
});
