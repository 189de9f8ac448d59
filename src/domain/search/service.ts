import { z } from "zod";
import type { MemoryRow, MemoryText } from "../../infra/db/schema.js";
import type { Store } from "../../infra/db/store.js";
import { chooseEmbedder } from "../../infra/embeddings/choose.js";
import type { Embed } from "../../infra/embeddings/embed.js";
import type { LocalModel } from "../../infra/embeddings/local-model.js";
import { type Config, readVariables } from "../../shared/config.js";
import type { Log } from "../../shared/log.js";
import type { Call } from "../access/call.js";
import type { MemoryFilter } from "./filter.js";
import { createMaintenance, type ReindexProgress } from "./index/maintenance.js";
import { type IndexEntry, type PreparedText, prepareText, writePassages } from "./index/write.js";
import { type Ranking, type RankSettings, rank } from "./pipeline.js";
import { type PreparedQuery, prepareQuery } from "./query/prepare.js";
import type { Page } from "./rank/page.js";
import { DEFAULT_LEAST_COSINE } from "./rank/threshold.js";
import { findSimilar, type Related } from "./retrieve/near-duplicates.js";

export type { PreparedQuery, PreparedText, ReindexProgress };

/** The search index, as the rest of the product uses it. */
export interface Search {
  /** Counts a text's terms and starts to embed it. Without a model it still resolves, and vectors are made later. */
  prepare(text: MemoryText, embed: Embed | undefined): Promise<PreparedText>;
  /** Finds near-duplicates of a text in these readable compartments, and memories that it seems to update. */
  similar(call: Call, text: PreparedText, compartments: readonly number[]): Promise<Related>;
  /** Indexes a stored memory within the write's transaction. The caller need not be able to read the memory. */
  index(
    call: Call,
    memory: Pick<MemoryRow, "org_id" | "id">,
    text: PreparedText,
    options: { replace: boolean },
  ): Promise<void>;
  /** Indexes many new memories at the cost of one statement. */
  indexAll(call: Call, entries: readonly IndexEntry[]): Promise<void>;
  /** Analyses and embeds a query. Call it before the search's transaction, since it may wait for a model. */
  prepareQuery(query: string): Promise<PreparedQuery>;
  rank(call: Call, query: PreparedQuery, filter: MemoryFilter, page: Page): Promise<Ranking>;
  /** Vacuums the embedded store and renews outdated terms. It needs no model, and never rejects. */
  renew(): Promise<void>;
  /** Makes missing vectors, and does what `renew` does. A failure resolves to false. */
  catchUp(): Promise<boolean>;
  /** Makes missing vectors and replaces those of other models. It can be stopped anywhere and run again. */
  reindex(onProgress: (progress: ReindexProgress) => void): Promise<ReindexProgress>;
  close(): Promise<void>;
}

const variables = z.object({
  MINDKEEP_MIN_SIMILARITY: z.coerce.number().min(0).max(1).default(DEFAULT_LEAST_COSINE),
});

export function createSearch(deps: { config: Config; log: Log; store: Store; model: LocalModel | undefined }): Search {
  const embedder = chooseEmbedder(deps.config, deps.model, deps.log);
  const leastCosine = readVariables(variables, deps.config.env).MINDKEEP_MIN_SIMILARITY;
  const settings: RankSettings = { embedder, leastCosine, cache: new Map() };
  const maintenance = createMaintenance(deps.store, embedder, deps.log);

  async function write(call: Call, entries: readonly IndexEntry[], replace: boolean): Promise<void> {
    const withoutVector = await writePassages(call, entries, replace);
    maintenance.noteCall();
    if (withoutVector > 0) maintenance.noteBacklog();
  }

  return {
    prepare: (text, embed) => prepareText(text, embedder, embed),
    similar: findSimilar,
    index: (call, memory, text, { replace }) => write(call, [{ memory, text }], replace),
    indexAll: (call, entries) => write(call, entries, false),
    async prepareQuery(query) {
      await maintenance.awaitBacklog();
      maintenance.noteCall();
      return prepareQuery(query, embedder);
    },
    rank: (call, query, filter, page) => rank(call, query, filter, page, settings).finally(maintenance.noteCall),
    renew: maintenance.renew,
    catchUp: maintenance.catchUp,
    reindex: maintenance.reindex,
    close: maintenance.close,
  };
}
