import { ALTERNATIVES, CHANGE, CUES } from "../updates/vocabulary.js";
import wordClasses from "../updates/words.json" with { type: "json" };
import { MONTHS } from "./features.js";
import { type Word, wordsOf } from "./terms.js";

/** The part of a fact that changes over time is usually one of these. */
export type ValueKind = "name" | "number" | "date";

/** A word of a statement that is not a stop word. */
export interface Part {
  term: string;
  kind: ValueKind | undefined;
  /** A finer class than the kind, such as money, weekday or colour. */
  sort: string | undefined;
  /** The words on either side, with stop words. The edge of a clause is an empty string. */
  before: string;
  after: string;
  /** The term that this one narrows, as "basic" narrows "plan" and "Acme's" narrows "launch". */
  narrows: string | undefined;
  /** The word stands before the statement's verb or colon, where the subject is. */
  inSubject: boolean;
  isVerb: boolean;
}

/** A short text, read as the statement of a fact. */
export interface Statement {
  parts: Part[];
  /** Every word in lower case, with stop words. */
  words: string[];
  /** Every term, with those of the halves of a hyphenated word. */
  terms: Set<string>;
  /** The text says that something has changed. */
  announcesChange: boolean;
  cues: Set<string>;
  /** The terms of what the text calls new, and of what it says was left behind. */
  renewed: string[];
  left: string[];
}

const WEEKDAY = /^(mon|tues|wednes|thurs|fri|satur|sun)days?$/;
const DATE = new RegExp(`^(${MONTHS}|q[1-4]|\\d+(st|nd|rd|th)|(19|20)\\d\\d)$`);
const NUMBER =
  /\d|^(one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|\w+teen|(twen|thir|for|fif|six|seven|eigh|nine)ty|noon|midnight|second|third|fourth|fifth)$/;
const AUXILIARY = /^(is|are|was|were|has|have|had|will|must|should|can|may|do|does|\w+n't)$/;
const LEAVES = /^(from|off|of|than|not|replaced|replaces|replacing|succeeds|dropped|ditched|leaving|using)$/;
const CUE_PATTERNS = Object.entries(CUES).map(([cue, pattern]) => [cue, new RegExp(pattern, "i")] as const);

const VERBS = new Set(wordClasses.verbs.split(" "));
const OTHERS = new Set(wordClasses.others.split(" "));
const DETERMINER = /^(the|an?|our|their|his|my|your|each|every)$/;

function isOrdinary(word: string): boolean {
  const [head = ""] = word.split("-");
  const forms = [head, head.replace(/s$/, ""), `${head}s`];
  return /...(ing|ed|tions?|ments?)$/.test(head) || forms.some((form) => OTHERS.has(form) || VERBS.has(form));
}

function isVerb({ written, folded }: Word, previous: Word | undefined): boolean {
  if (DETERMINER.test(previous?.folded ?? "") || (previous && written !== folded)) return false;
  if (/^(i|we|they|he|she)$/.test(previous?.folded ?? "")) return true;
  return VERBS.has(folded) || (!OTHERS.has(folded) && /..ed$/.test(folded));
}

function kindOf({ written, folded, gap, terms }: Word, at: number, words: readonly Word[]): ValueKind | undefined {
  if ((DATE.test(folded) || WEEKDAY.test(folded)) && written !== "may") return "date";
  if (NUMBER.test(folded) && !/^\p{Lu}\p{L}*\d+$/u.test(written)) return "number";
  if (terms[0]?.identifier) return "name";
  if (!/\p{Lu}/u.test(written)) return undefined;
  const opensSentence = at === 0 || /[.!?\n]\s*$/.test(gap) || (gap === ": " && at < words.length - 2);
  if (!opensSentence) return "name";
  // A sentence's first word has a capital anyway, so it is a name unless it is known as an ordinary word.
  return /^(mrs?|ms|dr)$/.test(folded) || /.\p{Lu}/u.test(written) || !isOrdinary(folded) ? "name" : undefined;
}

function sortOfNumber({ folded, gap }: Word, next: Word | undefined, text: string): string {
  const unit = next?.folded ?? "";
  if (/[$£€]/.test(gap) || /\d[km]$|,\d{3}/.test(folded) || /^(euros?|dollars?|pounds?)$/.test(unit)) return "money";
  if (text.includes(`${folded}%`) || unit === "percent") return "percent";
  if (/[ap]m$|noon|midnight/.test(folded) || gap === ":" || next?.gap === ":") return "time";
  if (DATE.test(unit)) return "date";
  return /(^|-)(second|minute|hour|day|week|month|year)s?$/.test(folded.includes("-") ? folded : unit)
    ? "length"
    : "count";
}

function sortOf(word: Word, kind: ValueKind | undefined, next: Word | undefined, text: string): string | undefined {
  if (kind === "number") return sortOfNumber(word, next, text);
  if (kind === "date") return WEEKDAY.test(word.folded) ? "weekday" : "date";
  if (kind === "name") return word.terms[0]?.identifier ? "address" : "name";
  return ALTERNATIVES.get(word.folded);
}

/** Guesses where the subject ends: at a colon or the first verb, or else at a word in -s. */
function endOfSubject(words: readonly Word[]): number {
  const end = words.findIndex(
    (word, at) => at > 0 && (/: /.test(word.gap) || AUXILIARY.test(word.folded) || isVerb(word, words[at - 1])),
  );
  if (end > 0) return end;
  const verb = words.findIndex(({ written }, at) => words[at - 1]?.terms[0] && /^\p{Ll}+s$/u.test(written));
  return verb > 0 ? verb : Math.ceil(words.length / 2);
}

/** The words that announce a change are left out of the parts, since they are no part of the fact. */
export function readStatement(text: string): Statement {
  const changes = new Set(text.match(CHANGE)?.flatMap((phrase) => phrase.toLowerCase().split(" ")));
  const words = wordsOf(text);
  const subjectEnd = endOfSubject(words);
  const statement: Statement = {
    parts: [],
    words: words.map(({ folded }) => folded),
    terms: new Set(),
    announcesChange: changes.size > 0,
    cues: new Set(CUE_PATTERNS.filter(([, pattern]) => pattern.test(text)).map(([cue]) => cue)),
    renewed: [],
    left: [],
  };
  for (const [at, word] of words.entries()) {
    const term = word.terms[0]?.text;
    if (!term || word.folded === "new" || changes.has(word.folded)) continue;
    const [previous, next] = [words[at - 1], words[at + 1]];
    const before = /[.,;:] /.test(word.gap) ? "" : (previous?.folded ?? "");
    const after = /[.,;:] /.test(next?.gap ?? "") ? "" : (next?.folded ?? "");
    const kind = kindOf(word, at, words);
    const narrows = after ? next?.terms[0]?.text : undefined;
    const sort = sortOf(word, kind, next, text);
    statement.parts.push({
      term,
      kind,
      sort,
      before,
      after,
      narrows,
      inSubject: at < subjectEnd,
      isVerb: !kind && isVerb(word, previous),
    });
    for (const { text: each } of word.terms.slice(0, kind ? 1 : undefined)) statement.terms.add(each);
    if (before === "new" || words[at - 2]?.folded === "new") statement.renewed.push(term);
    if (kind && (LEAVES.test(before) || changes.has(after))) statement.left.push(term);
  }
  return statement;
}

/** This mark, before a name's term, says that a passage tells of that name being replaced. */
export const REPLACED = ">";
const NAME = String.raw`(\p{Lu}[\p{L}\d]{1,40})`;
const BEFORE_REPLACED = [
  String.raw`(?:switch|mov|migrat|chang|upgrad|over|away)\w*(?: \w+){0,3} (?:from|off)`,
  "(?:replac|dropp|ditch|swapp|scrapp|cancell?)(?:ed|es|ing)|instead of|left|leaving|succeeds",
  String.raw`(?:no longer|stopped) \w+(?: \w+)??`,
].join("|");
const AFTER_REPLACED = "(?:has been|was|is being) replaced|has left|is leaving|has handed|handed over";
const REPLACED_NAME = new RegExp(String.raw`\b(?:${BEFORE_REPLACED}) ${NAME}`, "gu");
const NAME_REPLACED = new RegExp(String.raw`${NAME} (?:${AFTER_REPLACED})\b`, "gu");

/** Returns a marked term for each name that a text says was left behind, as HubSpot in "we switched from HubSpot". */
export function replacedNames(text: string): string[] {
  const opened = text.replace(/^\p{Lu}/u, (first) => first.toLowerCase());
  const names = [...opened.matchAll(REPLACED_NAME), ...text.matchAll(NAME_REPLACED)].map(([, name = ""]) => name);
  return names.flatMap((name) => wordsOf(name)[0]?.terms[0] ?? []).map(({ text: term }) => REPLACED + term);
}
