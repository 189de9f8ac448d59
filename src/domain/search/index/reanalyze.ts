import { type RawBuilder, sql } from "kysely";
import type { Db, MemoryText } from "../../../infra/db/schema.js";
import type { Store } from "../../../infra/db/store.js";
import { unrestricted } from "../../../infra/db/unrestricted.js";
import { numbers } from "../retrieve/scope.js";
import { ANALYZER_VERSION, type Analyzed, analyze } from "../text/analyze.js";
import { keywordColumns, passageText } from "./write.js";

const BATCH_SIZE = 25;
const OUTDATED = sql`analyzer < ${sql.lit(ANALYZER_VERSION)}`;

interface Outdated {
  id: number;
  memory_id: string;
  compartment: number | null;
  start: number;
  end: number;
  terms: string[];
  counts: number[];
}

/** Returns the variants that a passage gains, or undefined if it also changes in another way. */
function gainedVariants(old: Outdated, { terms }: Analyzed): string[] | undefined {
  const gained = [...terms.keys()].filter((term) => !old.terms.includes(term));
  const keepsAll = old.terms.every((term, at) => terms.get(term) === old.counts[at]);
  return keepsAll && gained.every((term) => terms.get(term) === 0) ? gained : undefined;
}

/**
 * Renews the next passages with ids under `below`, and resolves to the lowest, or to undefined when none is left. Rows
 * that a writer or another server has locked are skipped.
 */
async function reanalyzeBatch(db: Db, org: string, below: number): Promise<number | undefined> {
  const { rows: passages } = await sql<Outdated>`
    select id, memory_id, compartment_id as compartment, start_at as start, end_at as end,
      to_json(terms) as terms, to_json(counts) as counts
    from passages where org_id = ${org} and id < ${below} and ${OUTDATED} order by id desc limit ${sql.lit(BATCH_SIZE)}
    for no key update skip locked`.execute(db);
  if (passages.length === 0) return undefined;
  const { rows: memories } = await sql<MemoryText & { id: string }>`
    select m.* from unnest(${[...new Set(passages.map(({ memory_id }) => memory_id))]}::uuid[]) wanted,
      lateral (select id, title, content, tags from memories where org_id = ${org} and id = wanted offset 0) m`.execute(
    db,
  );
  const rows = memories.flatMap((memory) =>
    passages
      .filter(({ memory_id }) => memory_id === memory.id)
      .map((old) => {
        const analyzed = analyze(passageText(memory, old));
        const gained = gainedVariants(old, analyzed);
        return { passage: old.id, compartment: old.compartment, gained, ...keywordColumns(analyzed) };
      }),
  );
  const among = (some: typeof rows): RawBuilder<unknown> =>
    sql`org_id = ${org} and id = any(${numbers(some.map(({ passage }) => passage))}::bigint[])`;
  // The index's trigger removes a passage's postings when it leaves its compartment, and adds them when it comes back.
  await sql`update passages set compartment_id = null where ${among(rows.filter(({ gained }) => !gained))}`.execute(db);
  // Most passages only gain variants. They keep their postings, since dead ones would slow every search until a vacuum.
  await sql`
    with renewed as (
      update passages set compartment_id = fresh.compartment, terms = fresh.terms, counts = fresh.counts,
        length = fresh.length, initials = fresh.initials, analyzer = ${sql.lit(ANALYZER_VERSION)}
      from json_to_recordset(${JSON.stringify(rows)}::json)
        as fresh (passage bigint, compartment int, gained text[], terms text[], counts int[], length int, initials text)
      where ${among(rows)} and id + 0 = passage
      returning passages as p, gained
    ), gaining as (
      select * from renewed where (p).compartment_id is not null and gained <> '{}'
    ), added as (
      insert into postings (org_id, term, compartment_id, entry)
      select (p).org_id, unnest(gained), (p).compartment_id, posting_entry((p).id, 0, (p).length) from gaining
    )
    select stamp_block(p, true) from gaining`.execute(db);
  return passages.at(-1)?.id;
}

/**
 * Gives the passages of an earlier release today's terms, newest first, and keeps their vectors. Each batch is one
 * transaction, so a search finds a passage under either its old terms or its new ones, and a run can stop anywhere.
 * Resolves to whether there were any.
 */
export async function reanalyze(store: Store, signal: AbortSignal, afterBatch: () => Promise<void>): Promise<boolean> {
  const { db, transaction } = unrestricted(store);
  const { rows } = await sql<{ org: string }>`select distinct org_id as org from passages where ${OUTDATED}`.execute(
    db,
  );
  for (const { org } of rows) {
    // Without this bound, each batch could pass over all the rows that are done.
    let below: number | undefined = Number.MAX_SAFE_INTEGER;
    while (below !== undefined && !signal.aborted) {
      const from: number = below;
      below = await transaction((tx) => reanalyzeBatch(tx, org, from));
      await afterBatch();
    }
  }
  return rows.length > 0;
}
