export interface Best {
  /** A score below this cannot get in any more. */
  least: number;
  offer(id: number, score: number): void;
  /** The best first; of equals, the newest. */
  ids(): number[];
}

/** Picks the best few of very many without sorting them all. */
export function keepBest(count: number): Best {
  let kept: { id: number; score: number }[] = [];
  function trim(): void {
    kept = kept.sort((a, b) => b.score - a.score || b.id - a.id).slice(0, count);
    if (kept.length === count) best.least = kept.at(-1)?.score ?? best.least;
  }
  const best: Best = {
    least: Number.NEGATIVE_INFINITY,
    offer(id, score) {
      if (score >= best.least && kept.push({ id, score }) >= 2 * count) trim();
    },
    ids() {
      trim();
      return kept.map(({ id }) => id);
    },
  };
  return best;
}
