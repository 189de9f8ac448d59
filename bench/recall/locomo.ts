import { readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { DateTime } from "luxon";
import { z } from "zod";

export interface Conversation {
  turns: { id: string; text: string; time: string }[];
  /** Only those whose evidence all names turns of this conversation. */
  questions: { text: string; category: number; evidence: string[] }[];
}

const file = z.array(
  z.object({
    conversation: z.record(z.string(), z.unknown()),
    qa: z.array(z.object({ question: z.string(), category: z.number(), evidence: z.array(z.string()).default([]) })),
  }),
);
const session = z.array(z.object({ speaker: z.string(), dia_id: z.string(), text: z.string() }));

function isoTime(written: unknown): string {
  const time = DateTime.fromFormat(String(written), "h:mm a 'on' d MMMM, yyyy", { zone: "utc", locale: "en" }).toISO();
  if (!time) throw new Error(`Cannot read the session date "${written}"`);
  return time;
}

/** `path` is the data set's JSON file, or the folder that holds locomo10.json. */
export async function readLocomo(path: string): Promise<Conversation[]> {
  const source = (await stat(path)).isDirectory() ? join(path, "locomo10.json") : path;
  return file.parse(JSON.parse(await readFile(source, "utf8"))).map(({ conversation, qa }) => {
    const sessions = Object.keys(conversation).filter((key) => /^session_\d+$/.test(key));
    const turns = sessions.flatMap((key) => {
      const time = isoTime(conversation[`${key}_date_time`]);
      return session
        .parse(conversation[key])
        .map((turn) => ({ id: turn.dia_id, text: `${turn.speaker}: ${turn.text}`, time }));
    });
    const known = new Set(turns.map((turn) => turn.id));
    const questions = qa
      .filter(({ evidence }) => evidence.length > 0 && evidence.every((id) => known.has(id)))
      .map(({ question, category, evidence }) => ({ text: question, category, evidence: [...new Set(evidence)] }));
    return { turns, questions };
  });
}
