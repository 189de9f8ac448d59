// Measures "what is true now" through store_memory and search_memory, on facts that training never sees.
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { z } from "zod";
import { firstAdminSession } from "../src/domain/accounts/operator.js";
import { embedOnce } from "../src/infra/embeddings/embed.js";
import { type Fact, readFacts, readNotes } from "../training/updates/facts.js";
import { connectInProcess, markdownTable, openBenchApp, type Tools } from "./tool-calls.js";

const STORE_SIZES = [12, 300];
const NOTE_FILES = /^(a-everyday-work|c-everyday)\.tsv$/;
const LATER_NOTES = ["update", "lookAlike", "related"] as const;
const DAY_MS = 86_400_000;

const stored = z.object({ id: z.string(), warnings: z.array(z.string()) });
const found = z.object({ results: z.array(z.object({ id: z.string() })) });

function count(outcomes: readonly boolean[]): string {
  return `${outcomes.filter(Boolean).length} of ${outcomes.length}`;
}

/** Fills a mind with notes. Then each fact's later notes are tried in turn beside its old one, and forgotten again. */
async function measure(tools: Tools, facts: readonly Fact[], notes: readonly string[]): Promise<string[][]> {
  const mind = `Among ${notes.length}`;
  await tools.call("create_mind", { name: mind });
  async function store(content: string, daysAgo: number): Promise<z.infer<typeof stored>> {
    const occurred_at = new Date(Date.now() - daysAgo * DAY_MS).toISOString();
    return stored.parse(await tools.call("store_memory", { mind, content, occurred_at }));
  }
  async function search(query: string): Promise<string[]> {
    return found.parse(await tools.call("search_memory", { mind, query })).results.map(({ id }) => id);
  }

  const unprompted: boolean[] = [];
  for (const note of notes)
    unprompted.push((await store(note, 30)).warnings.some((text) => text.includes("seems to update")));

  const trials: { later: string; warned: boolean; first: boolean; aboveOld: boolean }[] = [];
  const oldFirst: boolean[] = [];
  for (const fact of facts) {
    const old = await store(fact.old, 200);
    for (const later of LATER_NOTES) {
      const { id, warnings } = await store(fact[later], 2);
      const ids = await search(fact.query);
      const aboveOld = ids.find((each) => each === id || each === old.id) === id;
      trials.push({ later, warned: warnings.some((text) => text.includes(old.id)), first: ids[0] === id, aboveOld });
      if (later === "update") oldFirst.push((await search(fact.query.replace(/\??$/, " originally?")))[0] === old.id);
      await tools.call("forget_memory", { id });
    }
    await tools.call("forget_memory", { id: old.id });
  }
  const rows = LATER_NOTES.map((later) => {
    const own = trials.filter((trial) => trial.later === later);
    return [later, ...(["warned", "aboveOld", "first"] as const).map((key) => count(own.map((trial) => trial[key])))];
  });
  return [
    ...rows,
    ['none: the old note, asked for with "originally"', "", "", count(oldFirst)],
    ["the other notes", count(unprompted), "", ""],
  ].map((row) => [String(notes.length), ...row]);
}

const [facts, notes] = await Promise.all([readFacts("held-out"), readNotes(NOTE_FILES)]);
const folder = await mkdtemp(join(tmpdir(), "mindkeep-updates-"));
try {
  const { app, model } = await openBenchApp(folder);
  // The same texts are stored and searched for in each store.
  app.model = { ...model, embed: embedOnce(model.embed) };
  const tools = await connectInProcess(await firstAdminSession(app));
  const rows: string[][] = [];
  for (const size of STORE_SIZES) rows.push(...(await measure(tools, facts, notes.slice(0, size))));
  console.log(markdownTable(["other notes", "later note", "warned", "above the old note", "first"], rows));
  await tools.close();
  await app.close();
} finally {
  await rm(folder, { recursive: true, force: true });
}
