import { sql } from "kysely";
import { type Call, unrestricted } from "../access/call.js";
import type { MemoryRow } from "../db/schema.js";
import type { Embed } from "../embeddings/embed.js";
import { type Embedder, labelOf } from "../embeddings/embedder.js";
import { type Span, splitIntoPassages } from "./passages.js";
import { countTerms } from "./terms.js";
import { speakerOf, traitsOf } from "./traits.js";
import { inMillionths } from "./vector-sql.js";

export interface IndexedText {
  title?: string | null;
  content: string;
  tags: readonly string[];
}

export interface PreparedPassage extends Span {
  terms: Map<string, number>;
  traits: number;
  speaker: string | null;
  vector?: { model: string; millionths: string };
}

export interface PreparedText {
  passages: PreparedPassage[];
}

/** Every passage carries the title and tags, which often say what it is about. */
export function passageText(text: IndexedText, span: Span): string {
  return [text.title, text.content.slice(span.start, span.end), ...text.tags].filter(Boolean).join("\n");
}

/** A passage whose vector cannot be made now is left for background work. */
export async function prepareText(
  text: IndexedText,
  embedder: Embedder | undefined,
  embed: Embed | undefined,
): Promise<PreparedText> {
  async function vectorOf(whole: string): Promise<PreparedPassage["vector"]> {
    // A remote model must wait: the text's sensitivity is settled only inside the write.
    if (!embedder?.local || !embed) return undefined;
    const vector = await embed(whole).catch(() => undefined);
    return vector && { model: labelOf(embedder, vector), millionths: inMillionths(vector) };
  }
  const passages = splitIntoPassages(text.content).map(async (span) => {
    const own = text.content.slice(span.start, span.end);
    const whole = passageText(text, span);
    const vector = vectorOf(whole);
    return { ...span, terms: countTerms(whole), traits: traitsOf(own), speaker: speakerOf(own), vector: await vector };
  });
  return { passages: await Promise.all(passages) };
}

export interface IndexEntry {
  memory: Pick<MemoryRow, "org_id" | "id">;
  text: PreparedText;
}

// Bounds the size of one statement's parameter.
const ROWS_PER_INSERT = 250;

function rowsOf({ memory, text }: IndexEntry): object[] {
  return text.passages.map(({ start, end, terms, traits, speaker, vector }) => {
    const counts = [...terms.values()];
    const length = counts.reduce((sum, count) => sum + count, 0);
    const own = { start_at: start, end_at: end, length, traits, speaker, terms: [...terms.keys()], counts };
    return { org: memory.org_id, memory: memory.id, ...own, model: vector?.model, millionths: vector?.millionths };
  });
}

/** The place and date come from the stored row, so a passage is always exactly as readable as its memory. */
export async function writePassages(call: Call, entries: readonly IndexEntry[], replace: boolean): Promise<void> {
  const rows = entries.flatMap(rowsOf);
  await unrestricted(call, async (db) => {
    for (const { memory } of replace ? entries : []) {
      await sql`delete from passages where org_id = ${memory.org_id} and memory_id = ${memory.id}`.execute(db);
    }
    for (let from = 0; from < rows.length; from += ROWS_PER_INSERT) {
      await sql`
        insert into passages (org_id, memory_id, seq, compartment_id, dated_at, thread, is_child,
          start_at, end_at, length, traits, speaker, model, embedding, terms, counts)
        select org, memory, m.*, start_at, end_at, length, traits, speaker, model, l2_normalize(millionths::int[]::vector), terms, counts
        from json_to_recordset(${JSON.stringify(rows.slice(from, from + ROWS_PER_INSERT))}::json) p (org uuid, memory uuid,
          start_at int, end_at int, length int, traits int, speaker text, model text, millionths text, terms text[], counts int[]),
        lateral (
          select seq, case when forgotten_at is null then compartment_id end, dated_at, thread_of(memories), parent_id is not null
          from memories where org_id = org and id = memory offset 0) m`.execute(db);
    }
  });
}
