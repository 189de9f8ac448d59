// Writes the lists of ordinary words that statements are read with. It runs before `train.ts`, which reads them.
import { writeFile } from "node:fs/promises";
import { isEnglishWord } from "../../src/domain/search/text/dictionary.js";
import { wordsOf } from "../../src/domain/search/text/terms.js";
import { CORPUS, readRows } from "./facts.js";

const BEFORE_NOUN = /^(the|an?|our|their|his|my|your|each|every|of|for|in|on|new)$/;
const BEFORE_VERB = /^(to|we|i|they|you|he|she|it|who|will|can|should|must|is|are|was|were|be|been|has|have|had|not)$/;
const AFTER_VERB = /^(the|an?|our|their|his|her|my|your|us|them|it|me|him|up|out|by)$/;
// A word with no telling neighbour is more often a noun than a verb.
const NO_SIGN = 0.2;
// Hurried writers leave the capital off a name, so a word that is in no dictionary has to be seen this often.
const LEAST_USES = 4;

/**
 * Sorts the ordinary words of the classifier's corpus into verbs and the rest, by the words that stand beside them. A word
 * that is more often capitalized in mid-sentence is a name, and is left out.
 */
async function classifyWords(): Promise<{ verbs: string; others: string }> {
  const tallies = new Map<string, { plain: number; verb: number }>();
  for (const [, , text = ""] of await readRows(CORPUS, /(?<!languages)\.tsv$/)) {
    const words = wordsOf(text);
    for (const [at, { written, folded, gap, terms }] of words.entries()) {
      if (gap !== " " || terms.length === 0 || !/^[a-z]+$/.test(folded)) continue;
      const tally = tallies.get(folded) ?? { plain: 0, verb: 0 };
      tallies.set(folded, tally);
      const [before, after] = [words[at - 1], words[at + 1]];
      tally.plain += written === folded ? 1 : -1;
      if (BEFORE_NOUN.test(before?.folded ?? "")) tally.verb--;
      else if (BEFORE_VERB.test(before?.folded ?? "") || (after?.gap === " " && AFTER_VERB.test(after.folded)))
        tally.verb++;
      else tally.verb -= NO_SIGN;
    }
  }
  const ordinary = [...tallies]
    .filter(([word, { plain }]) => plain >= (isEnglishWord(word) ? 1 : LEAST_USES))
    .sort(([a], [b]) => (a < b ? -1 : 1));
  const list = (verbs: boolean): string =>
    ordinary.flatMap(([word, { verb }]) => (verb > 0 === verbs ? word : [])).join(" ");
  return { verbs: list(true), others: list(false) };
}

const target = new URL("../../src/domain/search/updates/words.json", import.meta.url);
await writeFile(target, JSON.stringify(await classifyWords()));
