import { setTimeout as sleep, setImmediate as yieldToEventLoop } from "node:timers/promises";
import { sql } from "kysely";
import pLimit from "p-limit";
import type { Store } from "../../../infra/db/store.js";
import { unrestricted } from "../../../infra/db/unrestricted.js";
import { vacuumEmbedded } from "../../../infra/db/vacuum.js";
import { type Embedder, labelOf } from "../../../infra/embeddings/embedder.js";
import type { Log } from "../../../shared/log.js";
import { coalesce } from "../../../shared/queues.js";
import { Refusal } from "../../../shared/refusal.js";
import { backfillVectors, needsVector } from "./backfill-vectors.js";
import { reanalyze } from "./reanalyze.js";

export interface ReindexProgress {
  /** The label of the vectors that are being made. */
  model: string;
  /** How many passages needed a vector when this run began. */
  total: number;
  embedded: number;
  refused: number;
}

/** The index's background work. */
export interface Maintenance {
  renew(): Promise<void>;
  catchUp(): Promise<boolean>;
  reindex(onProgress: (progress: ReindexProgress) => void): Promise<ReindexProgress>;
  /** Records that a caller is being served, so that background work gives way. */
  noteCall(): void;
  /** Records that a write left passages without a vector. */
  noteBacklog(): void;
  /** Waits briefly for the vectors of this server's recent writes, so that the next search finds them by meaning. */
  awaitBacklog(): Promise<void>;
  close(): Promise<void>;
}

const AFTER_WRITES_MS = 300;
const LONGEST_BACKLOG_WAIT_MS = 1_500;
const VACUUM_EVERY = 100;
const BUSY_FOR_MS = 50;
const PAUSE_WHEN_BUSY_MS = 100;

export function createMaintenance(store: Store, embedder: Embedder | undefined, log: Log): Maintenance {
  const closing = new AbortController();
  const { signal } = closing;
  let lastCall = Number.NEGATIVE_INFINITY;
  // An earlier process may have left passages without a vector.
  let hasBacklog = true;
  let batches = 0;
  let failures = 0;
  let soon: NodeJS.Timeout | undefined;
  const reindexing = pLimit(1);

  // The embedded store answers without ever leaving the event loop, so background work has to yield on purpose.
  function giveWay(): Promise<void> {
    const busy = store.engine === "embedded" && performance.now() - lastCall < BUSY_FOR_MS;
    return busy ? sleep(PAUSE_WHEN_BUSY_MS) : yieldToEventLoop();
  }

  // Backfilling rewrites rows, and after a large import it goes on for minutes.
  async function afterBatch(): Promise<void> {
    if (++batches % VACUUM_EVERY === 0) await vacuumEmbedded(store, signal, giveWay);
    await giveWay();
  }

  function inBackground(work: () => Promise<void>): () => Promise<void> {
    return coalesce(async () => {
      try {
        if (!signal.aborted) await work();
      } catch (err) {
        if (signal.aborted) return;
        failures++;
        if (err instanceof Refusal) log.warn(`Some vectors will be made later. ${err.message}`);
        else log.error({ err }, "Maintenance of the search index failed, and will be tried again");
      }
    });
  }

  const fill = inBackground(async () => {
    if (embedder && (await embedder.ready())) await backfillVectors({ store, embedder, signal, afterBatch });
  });
  const upgrade = inBackground(async () => {
    if (await reanalyze(store, signal, afterBatch)) await vacuumEmbedded(store, signal, giveWay, "passages");
  });
  const vacuum = inBackground(() => vacuumEmbedded(store, signal, giveWay));

  async function reindex(onProgress: (progress: ReindexProgress) => void): Promise<ReindexProgress> {
    if (!embedder) throw new Refusal("invalid", "MINDKEEP_EMBEDDINGS is none, so there are no vectors to make.");
    // Only a vector tells its model's dimension.
    const moveTo = labelOf(embedder, await embedder.embedQuery("test"));
    const { rows } = await sql<{ total: number }>`
      select count(*)::int as total from passages p where ${needsVector({ embedder, moveTo })}`.execute(
      unrestricted(store).db,
    );
    const progress = { model: moveTo, total: rows[0]?.total ?? 0, embedded: 0, refused: 0 };
    function advance(embedded: number, refused: number): Promise<void> {
      progress.embedded += embedded;
      progress.refused += refused;
      onProgress({ ...progress });
      return afterBatch();
    }
    await advance(0, 0);
    await backfillVectors({ store, embedder, signal, moveTo, afterBatch: advance });
    if (signal.aborted)
      throw new Refusal("unavailable", "The server is stopping. Run reindex again to go on from here.");
    return progress;
  }

  return {
    renew: () => vacuum().then(upgrade),
    async catchUp() {
      const before = failures;
      await fill();
      await upgrade();
      await vacuum();
      return failures === before;
    },
    reindex: (onProgress) => reindexing(reindex, onProgress),
    noteCall() {
      lastCall = performance.now();
    },
    noteBacklog() {
      hasBacklog = true;
      clearTimeout(soon);
      soon = setTimeout(fill, AFTER_WRITES_MS).unref();
    },
    async awaitBacklog() {
      if (!hasBacklog) return;
      hasBacklog = false;
      await Promise.race([fill(), sleep(LONGEST_BACKLOG_WAIT_MS, undefined, { ref: false })]);
    },
    async close() {
      closing.abort();
      clearTimeout(soon);
      await Promise.all([fill(), upgrade(), vacuum(), reindexing(() => {})]);
    },
  };
}
