import { setImmediate } from "node:timers/promises";
import type { MemoryText } from "../db/schema.js";
import { type Finding, raises } from "./findings.js";
import { isClearlyHarmless, type Reader, type Reading, readSentence, withoutMistakenPhrases } from "./learned.js";
import { applyRules } from "./rules.js";
import { LONGEST_SENTENCE, type Sentence, sentencesOf } from "./sentences.js";
import { wholeText } from "./text.js";

/** A sentence with what the local stages found in it. */
export type Examined = Sentence & Reading;

const SENTENCES_PER_TURN = 32;
const TABLE_RULE = /^\|[\s:|-]+\|$/;

/** Maps sentences a few at a time, so that the model always has work and other calls still get their turn. */
async function mapSentences<Result>(
  sentences: readonly Sentence[],
  work: (sentence: Sentence, at: number) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let from = 0; from < sentences.length; from += SENTENCES_PER_TURN) {
    if (from > 0) await setImmediate();
    const turn = sentences.slice(from, from + SENTENCES_PER_TURN);
    results.push(...(await Promise.all(turn.map((sentence, at) => work(sentence, from + at)))));
  }
  return results;
}

/**
 * Gives the rules' findings for each sentence. The rules read the whole text first, since a match may cross the end of
 * a line. Such a match is put on the two sentences that hold it, or failing that on all of them.
 */
async function placeRules(
  text: MemoryText,
  sentences: readonly Sentence[],
  withKeywords: boolean,
): Promise<Finding[][]> {
  const find = async (words: string): Promise<Finding[]> => {
    const { certain, keywords } = await applyRules(words);
    return withKeywords ? [...certain, ...keywords] : certain;
  };
  const whole = await find(wholeText(text));
  if (whole.length === 0 || sentences.length === 1) return sentences.map(() => whole);

  const alike = (a: Finding, b: Finding): boolean => a.category === b.category && a.reason === b.reason;
  const alone = await mapSentences(sentences, (sentence) => find(sentence.text));
  const pairs = await mapSentences(sentences, async (sentence, at) => {
    const next = sentences[at + 1];
    const known = [...(alone[at] ?? []), ...(alone[at + 1] ?? [])];
    // The rule of a Markdown table stands for the column names above it, which give the first row its meaning.
    const first = (TABLE_RULE.test(sentence.text) && sentences[at - 1]) || sentence;
    const found = next ? await find(`${first.text}\n${next.text}`) : [];
    return found.filter((finding) => !known.some((other) => alike(finding, other)));
  });
  const distinct = whole.filter((finding, at) => whole.findIndex((other) => alike(finding, other)) === at);
  const placed = alone.map((findings, at) => {
    const near = [...findings, ...(pairs[at - 1] ?? []), ...(pairs[at] ?? [])];
    return distinct.filter((finding) => near.some((other) => alike(finding, other)));
  });
  const unplaced = distinct.filter(({ category }) => !placed.flat().some((other) => other.category === category));
  return placed.map((findings) => [...findings, ...unplaced]);
}

/** Gives the title and content of a short note of several sentences as one text, and nothing for any other. */
function shortNote(sentences: readonly Sentence[]): string | undefined {
  const prose = sentences.filter(({ field }) => field !== "tags");
  const note = prose.map(({ text }) => text).join(" ");
  return prose.length > 1 && note.length <= LONGEST_SENTENCE ? note : undefined;
}

/**
 * Runs the local stages on each sentence, line and tag. Without `reader`, the rules decide alone and keywords count.
 *
 * One sentence may give the next its meaning, so a short note is first read whole. Most notes are then so clearly
 * harmless that the model need not read their sentences too.
 */
export async function examine(text: MemoryText, reader: Reader | undefined): Promise<Examined[]> {
  const sentences = sentencesOf(text);
  const ruled = await placeRules(text, sentences, !reader);
  if (!reader) return sentences.map((sentence, at) => ({ ...sentence, findings: ruled[at] ?? [], close: false }));

  const among = Math.max(1, sentences.filter(({ field }) => field === "content").length);
  const note = shortNote(sentences);
  const whole = note === undefined ? undefined : await readSentence(reader, note, Math.max(2, among));
  const settled = ruled.flat().length === 0 && whole?.keyword === false && isClearlyHarmless(reader, whole);
  const examined = await mapSentences(sentences, async (sentence, at): Promise<Examined> => {
    const reading = settled && sentence.field !== "tags" ? whole : await readSentence(reader, sentence.text, among);
    const standing = withoutMistakenPhrases(reader, sentence.text, reading, ruled[at] ?? []);
    return Object.assign({}, sentence, reading, { findings: [...standing, ...reading.findings] });
  });
  if (!whole) return examined;

  const known = examined.flatMap(({ findings }) => findings);
  const added = raises(whole.findings, known) ? whole.findings : [];
  return examined.map((sentence) =>
    sentence.field === "tags"
      ? sentence
      : { ...sentence, findings: [...sentence.findings, ...added], close: sentence.close || whole.close },
  );
}
