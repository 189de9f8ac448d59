import { randomUUID } from "node:crypto";
import { sql } from "kysely";
import type { MemoryRow } from "../../../infra/db/schema.js";
import { levelOf } from "../../../shared/levels.js";
import type { MemoryType } from "../../../shared/vocabulary.js";
import type { Call } from "../../access/call.js";
import { grantOn } from "../../access/caller.js";
import { requireType } from "../../access/memories.js";
import type { App } from "../../context/app.js";
import { enterCompartment, type Home } from "../home.js";
import type { Label } from "../labels/label.js";
import { type TaskFields, taskColumns } from "../tasks.js";
import { rememberKeys } from "./idempotency.js";
import { fingerprintOf, type PreparedWrite } from "./prepare.js";

/** A memory to be stored. The caller's right to store in `home` is settled by `chooseHome`. */
export interface Draft {
  prepared: PreparedWrite;
  home: Home;
  label: Label;
  type: MemoryType;
  parent?: Pick<MemoryRow, "id" | "root_id">;
  part?: "cover" | "piece";
  supersedes?: string;
  derivedFrom?: string[];
  occurredAt?: Date;
  expiresAt?: Date;
  task?: Partial<TaskFields>;
  origin?: Record<string, unknown>;
  submittedBy?: string;
  idempotencyKey?: string;
  /** An id may be chosen in advance, so that one batch can hold a parent and its child. */
  id?: string;
  /** What it keeps from before, when an owner restores an export or a memory is split. */
  past?: Partial<
    Pick<
      MemoryRow,
      | `created_${"at" | "by" | "by_name" | "by_email" | "by_role"}`
      | "added_at"
      | "version"
      | `updated_${"at" | "by"}`
      | `forgotten_${"at" | "with"}`
    >
  >;
}

/** This keeps a statement within the limit on parameters. */
const ROWS_PER_INSERT = 200;

/**
 * This is the only way in which memories are added. They are stored as the caller, and indexed and audited in the same
 * transaction.
 */
export async function insertMemories(app: App, call: Call, drafts: readonly Draft[]): Promise<MemoryRow[]> {
  if (!drafts.length) return [];
  // A writer may be unable to read the row back, so everything about it is settled here rather than returned.
  const { rows: numbers } = await sql<{ seq: number }>`
    select nextval('memories_seq_seq') as seq from generate_series(1, ${drafts.length}::integer)`.execute(call.db);
  const written: { draft: Draft; memory: MemoryRow }[] = [];
  const entered = new Map<string, number>();
  for (const [at, draft] of drafts.entries()) {
    requireType(grantOn(call.caller, draft.home.mind_id), draft.type);
    const place = JSON.stringify([draft.home, draft.type, draft.label.sensitivity]);
    const compartment =
      entered.get(place) ?? (await enterCompartment(call, draft.home, draft.type, draft.label.sensitivity));
    entered.set(place, compartment);
    written.push({ draft, memory: rowOf(call, draft, compartment, Number(numbers[at]?.seq)) });
  }
  const values = written.map(({ memory: { dated_at: _generated, ...row } }) => ({
    ...row,
    flagged: JSON.stringify(row.flagged),
    origin: row.origin && JSON.stringify(row.origin),
  }));
  while (values.length > 0) await call.db.insertInto("memories").values(values.splice(0, ROWS_PER_INSERT)).execute();

  await rememberKeys(
    call,
    written.flatMap(({ draft: { idempotencyKey: key }, memory }) => (key === undefined ? [] : [{ key, memory }])),
  );

  await app.search.indexAll(
    call,
    written.map(({ draft, memory }) => ({ memory, text: draft.prepared.indexed })),
  );
  for (const { draft, memory } of written) {
    const event = { mindId: memory.mind_id, targetId: memory.id };
    const level = levelOf(memory.sensitivity);
    call.audit({ action: "memory.store", details: { sensitivity: level, supersedes: draft.supersedes }, ...event });
    if (memory.labelled_by)
      call.audit({ ...event, action: "memory.label", details: { from: levelOf(memory.classified), to: level } });
    const { people, teams } = draft.home;
    if (people.length || teams.length) call.audit({ ...event, action: "memory.share", details: { people, teams } });
  }
  return written.map(({ memory }) => memory);
}

export async function insertMemory(app: App, call: Call, draft: Draft): Promise<MemoryRow> {
  const [memory] = await insertMemories(app, call, [draft]);
  if (!memory) throw new Error("One draft makes one memory");
  return memory;
}

function rowOf({ caller }: Call, draft: Draft, compartment: number, seq: number): MemoryRow {
  const id = draft.id ?? randomUUID();
  const now = new Date(caller.now);
  const { title, content, tags } = draft.prepared.text;
  return {
    title,
    content,
    tags,
    ...draft.label,
    org_id: caller.org.id,
    id,
    seq,
    compartment_id: compartment,
    mind_id: draft.home.mind_id,
    type: draft.type,
    fingerprint: fingerprintOf(draft.prepared.text),
    parent_id: draft.parent?.id ?? null,
    root_id: draft.parent?.root_id ?? id,
    part: draft.part ?? null,
    supersedes: draft.supersedes ?? null,
    // The database fills this in.
    lineage: null,
    derived_from: draft.derivedFrom ?? [],
    created_by: caller.id,
    created_by_name: caller.name,
    created_by_email: caller.email,
    created_by_role: grantOn(caller, draft.home.mind_id)?.role ?? caller.role,
    origin: draft.origin ?? null,
    created_at: now,
    occurred_at: draft.occurredAt ?? null,
    dated_at: draft.occurredAt ?? draft.past?.created_at ?? now,
    version: 1,
    updated_at: null,
    updated_by: null,
    restated_at: null,
    forgotten_at: null,
    forgotten_with: null,
    expires_at: draft.expiresAt ?? null,
    submitted_by: draft.submittedBy ?? null,
    added_at: draft.past ? now : null,
    ...taskColumns(draft.type, draft.prepared.text, draft.task),
    ...draft.past,
  };
}
