import { expect, test } from "vitest";
import { acme, useWorld } from "../support/world.js";

// The embedded store runs one transaction at a time, so these bite hardest on PostgreSQL.

const world = useWorld({ MINDKEEP_EMBEDDINGS: "none" });
const mind = "Acme";

/**
 * Holds a write inside its transaction, after its access has been checked, and starts `rival` meanwhile. A rival that
 * does not wait for the write is given time to overtake it.
 */
async function duringWrite(write, rival) {
  const { search } = world.app;
  const { similar } = search;
  let racing;
  search.similar = async (...args) => {
    search.similar = similar;
    racing = rival();
    await Promise.race([racing, new Promise((resolve) => setTimeout(resolve, 300))]);
    return similar(...args);
  };
  return { written: await write(), raced: await racing };
}

test.each([
  ["demoting", { action: "set_role", role: "member" }],
  ["disabling", { action: "disable" }],
  ["deleting", { action: "delete" }],
])("two admins %s each other leave one", async (_doing, change) => {
  for (let round = 0; round < 3; round++) {
    const org = await world.organization();
    const admins = [org.admin, await org.add("Bob", "admin")];
    const codes = await Promise.all(
      admins.map((admin, at) => admin.code("manage_user", { ...change, email: admins[1 - at].email })),
    );
    expect(codes.filter((code) => code === "ok")).toHaveLength(1);
    expect(codes).not.toContain("internal");
    const { users } = await admins[codes.indexOf("ok")].call("manage_user", { action: "list", role: "admin" });
    expect(users.filter(({ status }) => status === "active")).toHaveLength(1);
  }
});

test("no write lands after its writer's removal has been answered", async () => {
  const { owner, va } = await acme(world);
  const { written, raced } = await duringWrite(
    () => va.code("store_memory", { mind, content: "Last words" }),
    () => owner.call("remove_team_member", { mind, member: va.email }).then(() => owner.sees()),
  );
  expect(written).toBe("ok");
  expect(raced).toEqual(["Last words"]);
  expect(await va.code("store_memory", { mind, content: "Too late" })).toBe("not_found");
});

test("of many writes against a removal, exactly the acknowledged ones are kept", async () => {
  const { owner, va } = await acme(world);
  const write = async (content) => (await va.code("store_memory", { mind, content })) === "ok";
  const writer = async (name) => {
    const kept = [];
    while (kept.length < 20 && (await write(`${name} ${kept.length}`))) kept.push(`${name} ${kept.length}`);
    return kept;
  };
  const writers = ["Red", "Green", "Blue"].map(writer);
  await va.store("First", { mind });
  await owner.call("remove_team_member", { mind, member: va.email });
  const atRemoval = await owner.sees();
  expect(atRemoval.sort()).toEqual(["First", ...(await Promise.all(writers)).flat()].sort());
});

test("a child stored while its parent is raised is raised too", async () => {
  const { owner, va, viewer } = await acme(world);
  const id = await owner.store("A conversation", { mind });
  const { written } = await duringWrite(
    () => va.store("A reply", { parent_id: id }),
    () => owner.call("update_memory", { id, sensitivity: "restricted" }),
  );
  expect((await owner.call("get_memory", { id: written })).memory.sensitivity).toBe("restricted");
  expect(await viewer.sees()).toEqual([]);
});

test("two transfers at once leave one owner", async () => {
  const { owner, editor, viewer } = await acme(world);
  const codes = await Promise.all(
    [editor, viewer].map(({ email }) => owner.code("transfer_ownership", { mind, member: email })),
  );
  expect(codes.sort()).toEqual(["forbidden", "ok"]);
  expect((await owner.call("list_team", { mind })).members.filter(({ role }) => role === "owner")).toHaveLength(1);
});
