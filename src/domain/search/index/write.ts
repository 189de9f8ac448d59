import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { sql } from "kysely";
import type { MemoryRow, MemoryText } from "../../../infra/db/schema.js";
import { unrestricted } from "../../../infra/db/unrestricted.js";
import { asVector } from "../../../infra/db/vector.js";
import type { Embed } from "../../../infra/embeddings/embed.js";
import { type Embedder, labelOf } from "../../../infra/embeddings/embedder.js";
import type { Call } from "../../access/call.js";
import { ANALYZER_VERSION, type Analyzed, analyze } from "../text/analyze.js";
import { featuresOf, speakerOf } from "../text/features.js";
import { type Span, splitIntoPassages } from "../text/passages.js";

interface PassageVector {
  model: string;
  values: Float32Array;
}

export interface PreparedPassage extends Span, Analyzed {
  features: number;
  speaker: string | null;
  /** The model may still be at work on the vector. The promise never rejects. */
  vector: Promise<PassageVector | undefined>;
}

export interface PreparedText {
  content: string;
  passages: PreparedPassage[];
}

/** Every passage carries the title and tags, which often say what it is about. */
export function passageText(text: MemoryText, span: Span): string {
  return [text.title, text.content.slice(span.start, span.end), ...text.tags].filter(Boolean).join("\n");
}

/** Splits a text into passages, each with its terms and vector. A missing vector is backfilled later. */
export async function prepareText(
  text: MemoryText,
  embedder: Embedder | undefined,
  embed: Embed | undefined,
): Promise<PreparedText> {
  async function vectorOf(whole: string): PreparedPassage["vector"] {
    // A remote model must wait: the text's sensitivity is settled only inside the write.
    if (!embedder?.local || !embed) return undefined;
    const values = await (embedder.embedPassage ?? embed)(whole).catch(() => undefined);
    return values && { model: labelOf(embedder, values), values };
  }
  const begun = splitIntoPassages(text.content).map((span) => ({ span, vector: vectorOf(passageText(text, span)) }));
  // Yielding hands the first text to the model's thread, which then works while this thread counts terms.
  await yieldToEventLoop();
  const passages = begun.map(({ span, vector }) => {
    const own = text.content.slice(span.start, span.end);
    return {
      features: featuresOf(own),
      speaker: speakerOf(own),
      vector,
      ...span,
      ...analyze(passageText(text, span)),
    };
  });
  return { content: text.content, passages };
}

export function vectorsOf({ passages }: PreparedText): Promise<(PassageVector | undefined)[]> {
  return Promise.all(passages.map(({ vector }) => vector));
}

export interface IndexEntry {
  memory: Pick<MemoryRow, "org_id" | "id">;
  text: PreparedText;
}

// This bounds the size of one statement.
const ROWS_PER_INSERT = 250;

/** Returns the columns of `passages` that come from analyzing its text. */
export function keywordColumns({ terms, initials }: Analyzed): object {
  const counts = [...terms.values()];
  return { terms: [...terms.keys()], counts, length: counts.reduce((sum, count) => sum + count, 0), initials };
}

async function rowsOf({ memory, text }: IndexEntry): Promise<{ row: object; vector: Float32Array | undefined }[]> {
  const vectors = await vectorsOf(text);
  return text.passages.map((passage, at) => {
    const vector = vectors[at];
    const { start, end, features, speaker } = passage;
    const own = { start_at: start, end_at: end, traits: features, speaker, ...keywordColumns(passage) };
    return { row: { org: memory.org_id, memory: memory.id, ...own, model: vector?.model }, vector: vector?.values };
  });
}

/**
 * Writes passages. Their compartment and date come from the stored row, so a passage is exactly as readable as its
 * memory. Resolves to the number of passages that were left without a vector.
 */
export async function writePassages(call: Call, entries: readonly IndexEntry[], replace: boolean): Promise<number> {
  const rows = (await Promise.all(entries.map(rowsOf))).flat();
  await unrestricted(call, async (db) => {
    for (const { memory } of replace ? entries : []) {
      await sql`delete from passages where org_id = ${memory.org_id} and memory_id = ${memory.id}`.execute(db);
    }
    for (let from = 0; from < rows.length; from += ROWS_PER_INSERT) {
      const batch = rows.slice(from, from + ROWS_PER_INSERT);
      await sql`
        insert into passages (org_id, memory_id, seq, compartment_id, dated_at, thread, is_child,
          start_at, end_at, length, traits, speaker, model, embedding, terms, counts, initials, analyzer)
        select org, memory, m.*, start_at, end_at, length, traits, speaker, model, embedding, terms, counts, initials,
          ${sql.lit(ANALYZER_VERSION)}
        from rows from (
          json_to_recordset(${JSON.stringify(batch.map(({ row }) => row))}::json) as (org uuid, memory uuid,
            start_at int, end_at int, length int, traits int, speaker text, model text, terms text[], counts int[],
            initials text),
          unnest(array[${sql.join(batch.map(({ vector }) => asVector(vector)))}])
        ) p (org, memory, start_at, end_at, length, traits, speaker, model, terms, counts, initials, embedding),
        lateral (
          select seq, case when forgotten_at is null then compartment_id end, dated_at, thread_of(memories), parent_id is not null
          from memories where org_id = org and id = memory offset 0) m`.execute(db);
    }
  });
  return rows.filter(({ vector }) => !vector).length;
}
