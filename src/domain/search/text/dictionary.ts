import { readFileSync } from "node:fs";
import wordListPath from "word-list";

const NEWLINE = 10;

// The list has 274,000 sorted lines. It is searched in place, since a `Set` of them would take ten times the memory.
let list: Buffer | undefined;

/** Returns where the first word of the dictionary starts that does not sort before `text`. */
function firstFrom(words: Buffer, text: string): number {
  let low = 1;
  for (let high = words.length; low < high; ) {
    let start = (low + high) >> 1;
    while (words[start - 1] !== NEWLINE) start--;
    let at = start + sharedLength(words, start, text);
    if (at - start === text.length || (words[at] ?? 0) > text.charCodeAt(at - start)) high = start;
    else {
      while (words[at] !== NEWLINE) at++;
      low = at + 1;
    }
  }
  return low;
}

function sharedLength(words: Buffer, start: number, text: string): number {
  let length = 0;
  while (words[start + length] === text.charCodeAt(length) && words[start + length] !== NEWLINE) length++;
  return length;
}

/** Tells whether some word begins with `text`, or with `whole` whether one is `text`. */
function isListed(text: string, whole: boolean): boolean {
  list ??= Buffer.concat([Buffer.of(NEWLINE), readFileSync(wordListPath), Buffer.of(NEWLINE)]);
  const start = firstFrom(list, text);
  return sharedLength(list, start, text) === text.length && (!whole || list[start + text.length] === NEWLINE);
}

/** Tells ordinary English from names, typos and other languages. The word must be in lower case. */
export function isEnglishWord(word: string): boolean {
  return word === "a" || word === "i" || isListed(word, true);
}

/** Whether an index term could be the stem of an English word. The stemmer turns a final "y" into "i". */
export function isEnglishStem(term: string): boolean {
  return [term, term.replace(/i$/, "y")].some((start) => isListed(start, false));
}
