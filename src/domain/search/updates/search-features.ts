import type { QueryTerm } from "../query/terms.js";
import { isEnglishWord } from "../text/dictionary.js";
import type { Part, Statement, ValueKind } from "../text/statements.js";
import {
  differenceFeatures,
  type Features,
  few,
  inSamePlace,
  mentions,
  narrowSame,
  onlyIn,
  share,
} from "./features.js";

/** A query, with those of its terms that say what it asks about. */
export interface Question {
  text: string;
  terms: readonly QueryTerm[];
}

/** A search result, with what it has in common with the query. */
export interface Answer {
  statement: Statement;
  /** The query's terms that the index found in it, perhaps in another spelling. */
  matched: readonly QueryTerm[];
  cosine: number | undefined;
}

const WANTED_KINDS: [RegExp, ValueKind[]][] = [
  [/^\W*(who|where)\b/i, ["name"]],
  [/^\W*when\b|\b(date|deadline|day|time)\b/i, ["date", "number"]],
  [/\bhow (much|many|long|big)\b|\b(price|cost|rate|budget|fee|number)\b/i, ["number"]],
];
// A result that is not among the nearest passages has no cosine, and is taken to be this near.
const FAR = 0.2;

function closeness(best: Answer, other: Answer): Features {
  if (best.cosine === undefined) return [["no vector", 1]];
  const [own, theirs] = [Math.max(best.cosine, FAR), Math.max(other.cosine ?? FAR, FAR)];
  return [
    ["cosine", 3 * (theirs - 0.55)],
    ["cosine beside the best", 3 * (Math.min(theirs / own, 1.1) - 0.8)],
  ];
}

/** An acronym, such as CRM, is more often a kind of thing than a name. */
function isName({ word, isName, initials }: QueryTerm): boolean {
  return !initials && (isName || !word || !isEnglishWord(word));
}

/** Describes a result beside a better one. `otherIsNewer` says which of the two was stated later. */
export function searchFeatures(question: Question, best: Answer, other: Answer, otherIsNewer: boolean): Features {
  const termsIn = ({ statement, matched }: Answer): QueryTerm[] =>
    question.terms.filter((term) => matched.includes(term) || mentions(statement, term.text));
  const [own, theirs] = [termsIn(best), termsIn(other)];
  const missing = own.filter((term) => !theirs.includes(term));
  const lost = best.statement.parts.filter(({ term }) => missing.some(({ text }) => text === term));

  // What a result says beyond the query's own words is its answer.
  const isAnswer = ({ term }: Part): boolean => !question.terms.some(({ text }) => text === term);
  const answer = best.statement.parts.filter(isAnswer);
  const replaced = answer.filter(({ term }) => !other.statement.terms.has(term));
  const fresh = onlyIn(other.statement, best.statement).filter(isAnswer);
  const wanted = WANTED_KINDS.find(([pattern]) => pattern.test(question.text))?.[1] ?? [];
  const isWanted = ({ kind }: Part): boolean => kind !== undefined && wanted.includes(kind);

  const [older, newer] = otherIsNewer ? [best, other] : [other, best];
  return differenceFeatures(older.statement, newer.statement).concat(closeness(best, other), [
    ["other is older", Number(!otherIsNewer)],
    ["has of query", share(theirs.length, question.terms.length)],
    ["misses", few(missing)],
    ["misses share", share(missing.length, own.length)],
    ["misses name", Number(missing.some(isName))],
    ["misses value", Number(lost.some(({ kind }) => kind))],
    ["misses subject", Number(lost.some(({ inSubject }) => inSubject))],
    ["asked word swapped", Number(lost.some((a) => fresh.some((b) => inSamePlace(a, b))))],
    ["asked word narrowed otherwise", Number(lost.some((a) => fresh.some((b) => narrowSame(a, b))))],
    ["answer replaced", share(replaced.length, answer.length)],
    ["answer of its sort", Number(replaced.some((a) => a.sort && fresh.some((b) => a.sort === b.sort)))],
    ["answer of its kind", Number(replaced.some((a) => a.kind && fresh.some((b) => a.kind === b.kind)))],
    ["answer has value", Number(answer.some(({ kind }) => kind))],
    ["brings wanted kind", Number(fresh.some(isWanted))],
    ["lacks wanted kind", Number(answer.some(isWanted) && !fresh.some(isWanted))],
  ]);
}
