import { type RawBuilder, sql } from "kysely";
import type { Db, MemoryRow } from "../db/schema.js";
import { compartmentFor, type Home } from "./home.js";
import type { Label } from "./label.js";

// These reach children that the caller may be unable to read, so they run with row-level security lifted.

type Key = Pick<MemoryRow, "org_id" | "id">;

/** The ids of a memory and all its descendants. */
export function threadFrom(memory: Key): RawBuilder<string> {
  return sql<string>`(
    with recursive thread (id) as (
      select ${memory.id}::uuid
      union all
      select child.id from thread join memories child on child.org_id = ${memory.org_id} and child.parent_id = thread.id
    ) select id from thread)`;
}

/**
 * Gives a memory its home and label, and has its descendants follow: the same home, and never a lower level.
 * `judge` may ask for a higher level for a descendant, as a move into a mind does.
 */
export async function placeThread(
  db: Db,
  memory: MemoryRow,
  home: Home,
  label: Label,
  judge: (child: MemoryRow) => Label = labelOf,
): Promise<MemoryRow> {
  const compartment_id = await compartmentFor(db, memory.org_id, home, memory.type, label.sensitivity);
  const placed = await db
    .updateTable("memories")
    .set({ ...label, compartment_id, mind_id: home.mind_id })
    .where("org_id", "=", memory.org_id)
    .where("id", "=", memory.id)
    .returningAll()
    .executeTakeFirstOrThrow();
  if (label.sensitivity > memory.sensitivity) await raiseVersions(db, placed);

  const children = await db
    .selectFrom("memories")
    .selectAll()
    .where("org_id", "=", memory.org_id)
    .where("parent_id", "=", memory.id)
    .execute();
  for (const child of children) {
    const own = judge(child);
    const sensitivity = Math.max(own.sensitivity, label.sensitivity);
    await placeThread(db, child, home, { ...own, sensitivity, floor: Math.max(own.floor, label.floor) }, judge);
  }
  return placed;
}

export function labelOf({
  sensitivity,
  classified,
  categories,
  reasons,
  classifier,
  floor,
  labelled_by,
}: Label): Label {
  return { sensitivity, classified, categories, reasons, classifier, floor, labelled_by };
}

/**
 * When a text turns out to be more sensitive than was thought, so are the earlier versions with that text. Otherwise
 * editing the secret out and lowering the level again would show it in the history.
 */
async function raiseVersions(db: Db, memory: MemoryRow): Promise<void> {
  const versions = await db
    .selectFrom("memory_versions as v")
    .innerJoin("compartments as c", (join) =>
      join.onRef("c.org_id", "=", "v.org_id").onRef("c.id", "=", "v.compartment_id"),
    )
    .select(["v.version", "v.type", "c.mind_id", "c.originator_id", "c.people", "c.teams"])
    .where("v.org_id", "=", memory.org_id)
    .where("v.memory_id", "=", memory.id)
    .where("v.content", "=", memory.content)
    .where("v.sensitivity", "<", memory.sensitivity)
    .execute();
  for (const { version, type, ...home } of versions) {
    const compartment_id = await compartmentFor(db, memory.org_id, home, type, memory.sensitivity);
    await db
      .updateTable("memory_versions")
      .set({ compartment_id, sensitivity: memory.sensitivity })
      .where("org_id", "=", memory.org_id)
      .where("memory_id", "=", memory.id)
      .where("version", "=", version)
      .execute();
  }
}
