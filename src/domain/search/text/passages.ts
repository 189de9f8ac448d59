import { UNSPACED } from "./terms.js";

/** A part of a memory's content, as UTF-16 offsets. */
export interface Span {
  start: number;
  end: number;
}

// Sizes are in Latin characters, about four to a token. The local model reads 256 tokens, and a title comes first.
const WHOLE_UP_TO = 800;
const PASSAGE_SIZE = 600;
const LONGEST_OVERLAP = 200;

const DENSE = new RegExp(`[${UNSPACED}]`, "gu");
const SENTENCE_END = /[.!?…]["')\]”’]?\s+|[。！？]\s*|\n\s*/g;

/** A character of an unspaced script is a token by itself. */
function sizeOf(text: string): number {
  return text.length + 2 * (text.match(DENSE)?.length ?? 0);
}

function cutAfter(content: string, span: Span, boundary: RegExp): Span[] {
  const found = content.slice(span.start, span.end).matchAll(boundary);
  const ends = [...Array.from(found, (match) => span.start + match.index + match[0].length), span.end];
  return ends.map((end, at) => ({ start: ends[at - 1] ?? span.start, end })).filter(({ start, end }) => end > start);
}

/** Sentences; where one is too long its words, and where a word is too long runs of its characters. */
function piecesOf(content: string): (Span & { size: number })[] {
  const measure = (span: Span): number => sizeOf(content.slice(span.start, span.end));
  const cutLong = (boundary: RegExp) => (span: Span) =>
    measure(span) > PASSAGE_SIZE ? cutAfter(content, span, boundary) : [span];
  return cutAfter(content, { start: 0, end: content.length }, SENTENCE_END)
    .flatMap(cutLong(/\s+/g))
    .flatMap(cutLong(/.{1,50}/gsu))
    .map((span) => ({ size: measure(span), ...span }));
}

/** Covers the content with passages that end at sentences where they can, and overlap by a short one. */
export function splitIntoPassages(content: string): Span[] {
  if (sizeOf(content) <= WHOLE_UP_TO) return [{ start: 0, end: content.length }];
  const passages: Span[] = [];
  let start = 0;
  let size = 0;
  let last: (Span & { size: number }) | undefined;
  for (const piece of piecesOf(content)) {
    if (last && size + piece.size > PASSAGE_SIZE && size > LONGEST_OVERLAP) {
      passages.push({ start, end: last.end });
      const overlaps = last.size <= LONGEST_OVERLAP;
      start = overlaps ? last.start : piece.start;
      size = overlaps ? last.size : 0;
    }
    size += piece.size;
    last = piece;
  }
  return [...passages, { start, end: content.length }];
}
