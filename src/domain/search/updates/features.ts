import type { Part, Statement } from "../text/statements.js";
import { CUES, OPPOSITES, SYNONYMS } from "./vocabulary.js";

// The fitted weights depend on these features. After changing one, run `npm run train:updates`.

/** What a network is told about two statements, as names with values between about 0 and 1. */
export type Features = [name: string, value: number][];

const STEM_START = 5;
// A single word is weak evidence beside a count or a share.
const WORD_VALUE = 0.4;

/** Whether a statement has a term, a synonym of it, or a term that begins the same way. */
export function mentions({ terms }: Statement, term: string): boolean {
  if (terms.has(term)) return true;
  const meaning = SYNONYMS.get(term);
  const start = term.length >= STEM_START && !/\d/.test(term) ? term.slice(0, STEM_START) : undefined;
  if (!meaning && !start) return false;
  for (const other of terms) {
    if ((meaning && SYNONYMS.get(other) === meaning) || (start && other.startsWith(start))) return true;
  }
  return false;
}

/** Returns the parts of `own` that `other` lacks. A value has to be there as it is written. */
export function onlyIn(own: Statement, other: Statement): Part[] {
  return own.parts.filter(({ term, kind }) => !(kind ? other.terms.has(term) : mentions(other, term)));
}

export function share(some: number, all: number): number {
  return all > 0 ? some / all : 0;
}

/** Counts parts on a scale from 0 to 1, on which the step from none to one is the largest. */
export function few<Item>(items: readonly Item[], test: (item: Item) => boolean = () => true): number {
  const count = items.reduce((sum, item) => sum + Number(test(item)), 0);
  return count / (count + 1.5);
}

function shareIn(some: readonly Part[], all: readonly Part[]): number {
  return share(all.filter((part) => some.includes(part)).length, all.length);
}

export function narrowSame(a: Part, b: Part): boolean {
  return a.narrows !== undefined && a.narrows === b.narrows;
}

/** Whether two words of one kind stand in the same place, as in "Node 18" and "Node 20". */
export function inSamePlace(a: Part, b: Part): boolean {
  if (a.kind !== b.kind) return false;
  return narrowSame(a, b) || (a.before === b.before && (a.after === b.after || !/^(the|an?|)$/.test(a.before)));
}

const isWord = ({ kind, isVerb }: Part): boolean => !kind && !isVerb;
const isVerb = (part: Part): boolean => part.isVerb;
const isName = ({ kind }: Part): boolean => kind === "name";
const isFigure = ({ kind }: Part): boolean => kind === "number" || kind === "date";
const inSubject = (part: Part): boolean => part.inSubject;

/** Guesses which parts of a statement are its value: figures that have gone, else such a name, else what follows the verb. */
function guessValue({ parts }: Statement, dropped: readonly Part[]): Part[] {
  const guesses = [
    dropped.filter(isFigure),
    dropped.filter((part) => isName(part) && !part.inSubject),
    dropped.filter((part) => !part.kind && part.sort && !part.inSubject),
    dropped.filter(isName),
    parts.filter((part) => part.kind && !part.inSubject),
    parts.filter((part) => !part.inSubject && !part.isVerb),
  ];
  return guesses.find((guess) => guess.length > 0) ?? parts.slice(-1);
}

/** Two statements, with the parts that the newer one keeps, drops and adds. */
interface Difference {
  older: Statement;
  newer: Statement;
  kept: Part[];
  dropped: Part[];
  added: Part[];
  /** The older statement's value, and the rest of it but for its verbs. */
  value: Part[];
  topic: Part[];
}

/** Says what kinds of word were kept, dropped and added, and in which half of the statement. */
function tallies({ kept, dropped, added }: Difference): Features {
  const features: Features = [];
  for (const [fate, parts] of Object.entries({ kept, dropped, added })) {
    features.push(
      [`${fate} figures`, few(parts, isFigure)],
      [`${fate} verbs`, few(parts, isVerb)],
      [`${fate} words in subject`, few(parts, (part) => isWord(part) && part.inSubject)],
      [`${fate} words after subject`, few(parts, (part) => isWord(part) && !part.inSubject)],
      [`${fate} names in subject`, few(parts, (part) => isName(part) && part.inSubject)],
      [`${fate} names after subject`, few(parts, (part) => isName(part) && !part.inSubject)],
      [`${fate} nothing`, Number(parts.length === 0)],
    );
  }
  return features;
}

/** Returns 1 or -1 if a statement has a word from only one of two opposite sides, and otherwise 0. */
function sideOf({ terms }: Statement, [one = [], other = []]: readonly string[][]): number {
  return Number(one.some((term) => terms.has(term))) - Number(other.some((term) => terms.has(term)));
}

/** Says how far the newer statement is about the same thing. */
function sameTopic({ older, newer, kept, dropped, added, value, topic }: Difference): Features {
  const isTopic = (term: string | undefined): boolean => topic.some((part) => part.term === term);
  const narrowed = dropped.filter((a) => added.some((b) => narrowSame(a, b)));
  const newSubject = newer.parts.filter(inSubject);
  const opening = newer.parts[0];
  return [
    ["kept", few(kept)],
    ["kept as written", share(older.parts.filter(({ term }) => newer.terms.has(term)).length, older.parts.length)],
    ["kept of words", shareIn(kept, older.parts.filter(isWord))],
    ["kept of subject", shareIn(kept, older.parts.filter(inSubject))],
    ["kept of topic", shareIn(kept, topic)],
    ["kept of topic, announced", newer.announcesChange ? shareIn(kept, topic) : 0],
    ["kept topic", Number(topic.every((part) => kept.includes(part)))],
    ["kept only a value", Number(kept.length > 0 && kept.every((part) => part.kind && !part.inSubject))],
    [
      "kept only a value, of another subject",
      Number(kept.every((part) => part.kind && !part.inSubject) && added[0] === opening),
    ],
    ["kept first", Number(kept[0] === older.parts[0])],
    ["kept last", Number(kept.at(-1) === older.parts.at(-1))],
    ["dropped name of topic", Number(topic.some((part) => isName(part) && dropped.includes(part)))],
    ["added share", shareIn(added, newer.parts)],
    ["opens with addition", Number(added[0] === opening)],
    ["opens with topic", Number(isTopic(opening?.term))],
    ["opens with old value", Number(value.some(({ term }) => term === opening?.term))],
    ["opposite", Number(OPPOSITES.some((sides) => sideOf(older, sides) * sideOf(newer, sides) < 0))],
    ["narrowed by other word", Number(narrowed.some(isWord))],
    ["narrowed by other name", Number(narrowed.some(isName))],
    ["topic is narrowed", Number(added.some((part) => (isWord(part) || isName(part)) && isTopic(part.narrows)))],
    [
      "topic narrows",
      Number(newer.parts.some((a) => isTopic(a.term) && added.some((b) => isWord(b) && b.term === a.narrows))),
    ],
    [
      "subject is partly new",
      Number(newSubject.some((part) => isWord(part) && added.includes(part)) && shareIn(added, newSubject) < 1),
    ],
  ];
}

/** Says whether the newer statement gives another value in place of the old one. */
function otherValue({ newer, kept, dropped, added, value, topic }: Difference): Features {
  const swapped = dropped.filter((a) => added.some((b) => inSamePlace(a, b)));
  const ofSameKind = dropped.filter((a) => a.kind && added.some((b) => a.kind === b.kind));
  const ofSameSort = dropped.filter((a) => a.sort && added.some((b) => a.sort === b.sort));
  const isValue = (part: Part): boolean => value.includes(part);
  const ending = added.at(-1) === newer.parts.at(-1) ? added.at(-1) : undefined;
  return [
    ["other name", Number(ofSameKind.some(isName))],
    ["other number", Number(ofSameKind.some(({ kind }) => kind === "number"))],
    ["other date", Number(ofSameKind.some(({ kind }) => kind === "date"))],
    ["other figure of its sort", Number(ofSameSort.some(isFigure))],
    [
      "other figure of its unit",
      Number(dropped.some((a) => isFigure(a) && added.some((b) => isFigure(b) && narrowSame(a, b)))),
    ],
    [
      "figure of another unit",
      Number(added.some((a) => a.sort === "count" && added.some(({ term }) => term === a.narrows))),
    ],
    ["figures of several sorts", Number(new Set(ofSameSort.filter(isFigure).map(({ sort }) => sort)).size > 1)],
    ["value without a place", Number(added.some(({ kind }) => kind) && !ofSameKind.some(isValue))],
    ["other alternative", Number(ofSameSort.some(({ kind }) => !kind))],
    ["other name and figure", Number(ofSameSort.some(isName) && ofSameSort.some(isFigure))],
    ["no value for a dropped one", Number(dropped.some(({ kind }) => kind) && !added.some(({ kind }) => kind))],
    ["value kept", Number(value.every((part) => kept.includes(part)))],
    ["value is a word", Number(!value[0]?.kind)],
    ["value of its sort", Number(ofSameSort.some(isValue))],
    ["value of its kind", Number(ofSameKind.some(isValue))],
    [
      "value in its place",
      Number(dropped.some((a) => isValue(a) && added.some((b) => a.kind === b.kind && a.before === b.before))),
    ],
    ["only the value dropped", Number(dropped.length > 0 && dropped.every(isValue))],
    ["only one swapped", Number(dropped.length === 1 && added.length === 1)],
    ["only names swapped", Number(ofSameKind.length > 0 && dropped.every(isName) && added.every(isName))],
    ["swapped in topic", Number(topic.some((part) => swapped.includes(part)))],
    ["swapped in subject", Number(swapped.some(inSubject))],
    ["swapped after subject", Number(!swapped.every(inSubject))],
    ["swapped words", few(swapped, isWord)],
    ["swapped names", few(swapped, isName)],
    ["swapped figures", few(swapped, isFigure)],
    ["ends with addition", Number(ending !== undefined)],
    ["ends with new value", Number(ending?.sort !== undefined)],
  ];
}

/** Says whether the newer statement tells of a change in so many words. */
function announcement({ older, newer, dropped, added, value }: Difference): Features {
  const renewsKnown = newer.renewed.some((term) => mentions(older, term));
  const oneDenies = older.cues.has("denies") !== newer.cues.has("denies");
  const bringsLikeValue = added.some(({ kind }) => kind === value[0]?.kind);
  return [
    ["repeats", Number(dropped.length === 0 && !newer.announcesChange && !oneDenies)],
    ["announced, with a like value", Number(newer.announcesChange && bringsLikeValue)],
    ["neither announced nor a like value", Number(!newer.announcesChange && !bringsLikeValue)],
    ["announced", Number(newer.announcesChange)],
    ["older announced", Number(older.announcesChange)],
    ["calls the topic new", Number(renewsKnown)],
    ["calls something else new", Number(newer.renewed.length > 0 && !renewsKnown)],
    ["leaves the old value", Number(older.parts.some((part) => !part.inSubject && newer.left.includes(part.term)))],
    ["one denies", Number(oneDenies)],
    ...Object.keys(CUES).map((cue): Features[number] => [cue, Number(newer.cues.has(cue) && !older.cues.has(cue))]),
  ];
}

/** Names each word, and each class of word, that was kept (=), dropped (-) or added (+). Training keeps the common ones. */
function wording({ older, newer, kept, dropped, added, value }: Difference): Features {
  const names = new Set<string>();
  for (const word of newer.words) names.add(`${older.words.includes(word) ? "=" : "+"}${word}`);
  for (const word of older.words) if (!newer.words.includes(word)) names.add(`-${word}`);
  for (const [sign, parts] of [
    ["=", kept],
    ["-", dropped],
    ["+", added],
  ] as const) {
    for (const { term, sort, before, inSubject } of parts) {
      const meaning = sort ?? SYNONYMS.get(term);
      if (meaning) names.add(`${sign}<${meaning}>${inSubject ? " in subject" : ""}`);
      if (sort && sign !== "=") names.add(`${sign}${before} <${sort}>`);
      if (sort && sign === "+") names.add(`<${value[0]?.sort ?? "word"}> to <${sort}>`);
    }
  }
  return Array.from(names, (name) => [name, WORD_VALUE]);
}

/** Describes how a newer statement differs from an older one. */
export function differenceFeatures(older: Statement, newer: Statement): Features {
  const dropped = onlyIn(older, newer);
  const kept = older.parts.filter((part) => !dropped.includes(part));
  const value = guessValue(older, dropped);
  const topic = older.parts.filter((part) => !value.includes(part) && !part.isVerb);
  const difference = { older, newer, kept, dropped, added: onlyIn(newer, older), value, topic };
  return tallies(difference).concat(
    sameTopic(difference),
    otherValue(difference),
    announcement(difference),
    wording(difference),
  );
}

/** Describes a new text beside a stored one. `cosine` is undefined if either has no vector. */
export function writeFeatures(older: Statement, newer: Statement, cosine: number | undefined): Features {
  return [
    ...differenceFeatures(older, newer),
    cosine === undefined ? ["no vector", 1] : ["cosine", 3 * (cosine - 0.6)],
  ];
}
