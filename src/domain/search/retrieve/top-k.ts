import TinyQueue from "tinyqueue";

export interface TopK {
  /** An id with a score below this would not be kept, so a hot loop need not offer it. */
  least: number;
  offer(id: number, score: number): void;
  /** The ids that were kept, the best first. Among equal scores, the highest ids are kept. */
  ids(): number[];
}

interface Scored {
  id: number;
  score: number;
}

/** Picks the best `count` of very many ids without sorting them, with a heap that has the worst at its top. */
export function topK(count: number): TopK {
  const heap = new TinyQueue<Scored>([], worstFirst);
  const top: TopK = {
    least: Number.NEGATIVE_INFINITY,
    offer(id, score) {
      heap.push({ id, score });
      if (heap.length <= count) return;
      heap.pop();
      top.least = heap.peek()?.score ?? top.least;
    },
    ids: () => heap.data.toSorted((a, b) => worstFirst(b, a)).map(({ id }) => id),
  };
  return top;
}

function worstFirst(a: Scored, b: Scored): number {
  return a.score - b.score || a.id - b.id;
}
