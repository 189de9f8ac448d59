import { expect, test } from "vitest";
import { acme, useWorld } from "../../support/world.js";

const world = useWorld({ MINDKEEP_EMBEDDINGS: "none" });
const mind = "Acme";

async function inKolkata() {
  const cast = await acme(world);
  await cast.admin.call("manage_organization", { action: "configure", time_zone: "Asia/Kolkata" });
  return cast;
}

test("every text gives times in the organization's zone, while structured results stay in UTC", async () => {
  const { admin, owner, va } = await inKolkata();
  const times = { occurred_at: "2026-03-10T02:00", due: "2090-01-01T03:00", expires: "2090-06-01T04:00" };
  const id = await owner.store("Sign off the proofs.", { mind, type: "task", ...times });
  await owner.call("update_memory", { id, append: "Twice." });
  await va.call("ingest_content", { mind, content: "A letter." });
  const agent = await owner.agent({ expires: "1d" });
  const calls = [
    [owner, "update_role", { mind, member: "Sarah", role: "editor", until: "2h", reason: "Cover" }],
    [owner, "search_memory", {}],
    [owner, "get_memory", { id, history: true }],
    [owner, "change_memories", { action: "forget", mind }],
    [owner, "prepare_brief", { mind }],
    [owner, "review_pending", { mind }],
    [owner, "list_team", { mind }],
    [owner, "explain_access", { mind, person: "Sarah" }],
    [owner, "audit_log", { mind }],
    [owner, "manage_token", { action: "list" }],
    [agent, "whoami", {}],
    [agent, "manage_token", { action: "create", expires: "9d" }],
    [va, "list_minds", {}],
    [va, "get_context", { mind }],
    [admin, "manage_organization", { action: "emergency_access", mind, reason: "An incident" }],
    [owner, "whoami", {}],
  ];
  for (const [person, tool, args] of calls) {
    const { text } = await person.attempt(tool, args);
    expect(text, tool).toMatch(/T\d\d:\d\d(:\d\d)?\+05:30/);
    expect(text, tool).not.toMatch(/:\d\d(\.\d+)?Z/);
  }
  const { result, text } = await owner.attempt("get_memory", { id });
  expect(result.memory.occurred_at).toBe("2026-03-09T20:30:00.000Z");
  expect(text).toContain('date="2026-03-10T02:00+05:30"');
  const { resources } = await owner.client.listResources();
  expect(resources.at(-1).name).toBe("task of 2026-03-10");
});

test("a temporary raise is reported as one, with its end", async () => {
  const { owner } = await inKolkata();
  const raise = { mind, member: "Sarah", clearance: "sensitive", until: "2090-01-01T17:00", reason: "Year end" };
  const { result, text } = await owner.attempt("update_role", raise);
  expect(result).toMatchObject({ role: "va", until: "2090-01-01T11:30:00.000Z", raised: { clearance: "sensitive" } });
  expect(text).toBe(
    "Sarah Chen is temporarily raised on Acme until 2090-01-01T17:00+05:30, acting as va and reading up to sensitive. " +
      "Then they are an ordinary va again.",
  );
  expect((await owner.attempt("list_team", { mind })).text).toContain(
    "va, temporarily raised, reading up to sensitive, until 2090-01-01T17:00+05:30",
  );
  const ended = await owner.attempt("update_role", { mind, member: "Sarah", role: "va" });
  expect([ended.text, ended.result.raised]).toEqual(["Sarah Chen is now va on Acme.", undefined]);
});
