import { analyzeQuery } from "../../src/domain/search/query/terms.js";
import { analyze } from "../../src/domain/search/text/analyze.js";
import { readStatement } from "../../src/domain/search/text/statements.js";
import { type Features, writeFeatures } from "../../src/domain/search/updates/features.js";
import { type Answer, searchFeatures } from "../../src/domain/search/updates/search-features.js";
import type { Fact } from "./facts.js";

/** How much each kind of pair counts in training. Only the first three kinds are statements of one fact. */
export const KINDS = {
  update: 2,
  "update reversed": 0.4,
  "update with more": 0.4,
  "look-alike": 1,
  related: 1,
  "no update, with more": 0.3,
  "look-alike beside the update": 0.4,
  "related beside the update": 0.4,
  "another fact": 0.6,
  "other notes": 0.6,
};
export type Kind = keyof typeof KINDS;

export interface Pair {
  /** Pairs that come from one fact have one number, so that cross-validation keeps them together. */
  group: number;
  kind: Kind;
  isSameFact: boolean;
  hasVectors: boolean;
  features: Features;
}

export type Cosine = (a: string, b: string) => number;

// The very nearest note of another line is too often the same fact by chance.
const NEIGHBOUR = 2;

function neighbourOf(text: string, among: readonly string[], cosine: Cosine, place = NEIGHBOUR): string {
  const nearest = among.map((other) => [cosine(text, other), other] as const).sort(([a], [b]) => b - a);
  return nearest[place]?.[1] ?? "";
}

function notesBesides(fact: Fact, facts: readonly Fact[]): string[] {
  return facts.flatMap((other) => (other === fact ? [] : [other.old, other.update, other.lookAlike, other.related]));
}

/** Lengthens the old note and its update with a second sentence, as notes often have. */
export function withMore({ old, update, related }: Fact): [string, string] {
  return [`${old} ${related}`, `${update} ${related}`];
}

/** Every pair is learnt with its vectors and without, since a server may run with no embedding model. */
function bothWays(group: number, kind: Kind, describe: (hasVectors: boolean) => Features): Pair[] {
  const isSameFact = kind.startsWith("update");
  return [true, false].map((hasVectors) => ({ group, kind, isSameFact, hasVectors, features: describe(hasVectors) }));
}

/** Makes pairs of a stored note and a later write. */
export function writePairs(facts: readonly Fact[], notes: readonly string[], cosine: Cosine): Pair[] {
  function pair(group: number, kind: Kind, older: string, newer: string): Pair[] {
    return bothWays(group, kind, (hasVectors) =>
      writeFeatures(readStatement(older), readStatement(newer), hasVectors ? cosine(older, newer) : undefined),
    );
  }
  const ofFacts = facts.flatMap((fact, group) => {
    const { old, update, lookAlike, related } = fact;
    const [longOld, longUpdate] = withMore(fact);
    const others = notesBesides(fact, facts);
    return [
      pair(group, "update", old, update),
      readStatement(update).announcesChange ? [] : pair(group, "update reversed", update, old),
      pair(group, "update with more", group % 2 ? longOld : old, group % 2 ? update : longUpdate),
      pair(group, "no update, with more", group % 2 ? longOld : old, group % 2 ? lookAlike : longOld),
      pair(group, "look-alike", old, lookAlike),
      pair(group, "related", old, related),
      pair(group, "look-alike beside the update", lookAlike, update),
      pair(group, "related beside the update", related, update),
      pair(group, "another fact", old, neighbourOf(old, others, cosine)),
      pair(group, "another fact", neighbourOf(update, others, cosine), update),
    ].flat();
  });
  const ofNotes = notes.flatMap((note, at) =>
    pair(facts.length + at, "other notes", neighbourOf(note, notes, cosine, 1), note),
  );
  return [...ofFacts, ...ofNotes];
}

/** A note with no query of its own is searched for by its first words. */
export function queryFor(note: string): string {
  return note.split(" ").slice(0, 5).join(" ");
}

/** Makes pairs of a search's best result and a later one. */
export function searchPairs(facts: readonly Fact[], notes: readonly string[], cosine: Cosine): Pair[] {
  function pair(group: number, kind: Kind, query: string, best: string, other: string): Pair[] {
    const terms = analyzeQuery(query);
    function answerOf(text: string, hasVectors: boolean): Answer {
      const indexed = analyze(text).terms;
      const matched = terms.filter((term) => [term.text, ...term.variants].some((form) => indexed.has(form)));
      return { statement: readStatement(text), matched, cosine: hasVectors ? cosine(query, text) : undefined };
    }
    // A query about the past looks for an older statement below a newer one.
    const otherIsNewer = kind !== "update reversed" && !(kind.endsWith("the update") && group % 2 === 0);
    return bothWays(group, kind, (hasVectors) =>
      searchFeatures({ text: query, terms }, answerOf(best, hasVectors), answerOf(other, hasVectors), otherIsNewer),
    );
  }
  const ofFacts = facts.flatMap((fact, group) => {
    const { query, old, update, lookAlike, related } = fact;
    const [longOld, longUpdate] = withMore(fact);
    return [
      pair(group, "update", query, old, update),
      pair(group, "update reversed", query, update, old),
      pair(group, "update with more", query, group % 2 ? longOld : old, group % 2 ? update : longUpdate),
      pair(group, "no update, with more", query, longOld, lookAlike),
      pair(group, "look-alike", query, old, lookAlike),
      pair(group, "related", query, old, related),
      pair(group, "look-alike beside the update", query, update, lookAlike),
      pair(group, "related beside the update", query, update, related),
      pair(group, "another fact", query, old, neighbourOf(query, notesBesides(fact, facts), cosine)),
    ].flat();
  });
  const ofNotes = notes.flatMap((note, at) => {
    const query = queryFor(note);
    const other = neighbourOf(query, notes.toSpliced(at, 1), cosine, 0);
    return pair(facts.length + at, "other notes", query, note, other);
  });
  return [...ofFacts, ...ofNotes];
}
