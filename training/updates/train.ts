// Fits the networks that tell an update of a fact from a note that is merely like it, and prints how well they do.
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { markdownTable, openBenchApp } from "../../bench/tool-calls.js";
import { LEAST_PROBABILITY, probability } from "../../src/domain/search/updates/network.js";
import { readFacts, readNotes } from "./facts.js";
import { fit } from "./fit.js";
import { type Cosine, KINDS, type Pair, queryFor, searchPairs, withMore, writePairs } from "./pairs.js";

const FOLDS = 5;
const NOTE_FILES =
  /^(b-work|c-workplace|d-(agency-notes|chat-and-texts|ordinary-days|project-minutes|software-projects|told-by-friends))\.tsv$/;

async function embedAll(texts: readonly string[]): Promise<Cosine> {
  const folder = await mkdtemp(join(tmpdir(), "mindkeep-updates-"));
  const vectors = new Map<string, Float32Array>();
  try {
    const { app, model } = await openBenchApp(folder);
    for (const text of new Set(texts)) vectors.set(text, await model.embed(text));
    await app.close();
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
  return (a, b) => {
    const [own, other] = [vectors.get(a), vectors.get(b)];
    if (!own || !other) throw new Error(`"${own ? b : a}" has no vector.`);
    let sum = 0;
    for (let at = 0; at < own.length; at++) sum += (own[at] ?? 0) * (other[at] ?? 0);
    return sum;
  };
}

/** Judges each pair with a network that was fitted without its fact, and tabulates how many pass as one fact. */
function crossValidate(pairs: readonly Pair[], least: number): string {
  const networks = Array.from({ length: FOLDS }, (_, fold) => fit(pairs.filter(({ group }) => group % FOLDS !== fold)));
  function passes({ group, features }: Pair): boolean {
    const network = networks[group % FOLDS];
    return network !== undefined && probability(network, features) >= least;
  }
  const rows = Object.keys(KINDS).map((kind) => {
    const halves = [true, false].map((vectors) =>
      pairs.filter((pair) => pair.kind === kind && pair.hasVectors === vectors),
    );
    const shares = halves.map((half) => `${((100 * half.filter(passes).length) / half.length).toFixed(1)}%`);
    return [kind, String(halves[0]?.length), ...shares];
  });
  return markdownTable(["pair", "pairs", "taken for one fact", "without vectors"], rows);
}

function save(name: string, content: object): Promise<void> {
  return writeFile(new URL(`../../src/domain/search/updates/${name}.json`, import.meta.url), JSON.stringify(content));
}

const facts = await readFacts("examples");
const notes = await readNotes(NOTE_FILES);
const cosine = await embedAll([
  ...facts.flatMap((fact) => Object.values(fact)),
  ...facts.flatMap(withMore),
  ...notes,
  ...notes.map(queryFor),
]);
for (const [task, pairsOf] of [
  ["write", writePairs],
  ["search", searchPairs],
] as const) {
  const pairs = pairsOf(facts, notes, cosine);
  console.log(`${task}, cross-validated in ${FOLDS} folds:\n\n${crossValidate(pairs, LEAST_PROBABILITY[task])}\n`);
  const { inputs, ...rest } = fit(pairs);
  await save(`${task}-weights`, { ...rest, inputs: Object.fromEntries(inputs) });
}
