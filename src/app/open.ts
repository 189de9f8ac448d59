import { createMailer } from "../accounts/mail.js";
import { createSnapshots } from "../backup/snapshots.js";
import type { Config } from "../config.js";
import { openStore } from "../db/store.js";
import { openLocalModel } from "../embeddings/local-model.js";
import { DEFAULT_PORT } from "../http/wire.js";
import { createLog } from "../log.js";
import { reclassify } from "../memories/reclassify.js";
import { openTraffic, trafficSettings } from "../operations/traffic.js";
import { createSearch } from "../search/engine.js";
import { createClassifier } from "../sensitivity/classifier.js";
import { unlessRunningElsewhere } from "./alone.js";
import type { App, Parts } from "./app.js";
import { repeat } from "./repeat.js";

const CATCH_UP_EVERY_MS = 15_000;
const SNAPSHOT_CHECK_EVERY_MS = 3_600_000;

/** The caller must hold the data folder: two processes on one embedded store lose writes. */
export async function openApp(config: Config, parts: Parts): Promise<App> {
  const log = createLog(config.logLevel);
  const classifier = createClassifier(config, log);
  const mailer = createMailer(config, log);
  const limits = trafficSettings(config);
  const snapshots = createSnapshots(config, log);
  // First, so that the model loads while the database opens.
  const model = config.embeddings === "none" ? undefined : openLocalModel(config, log);
  const store = await openStore(config, parts.migrations, log, snapshots.beforeUpgrade).catch(
    async (error: unknown) => {
      await model?.close();
      throw error;
    },
  );
  const search = createSearch({ config, log, store, model });
  const traffic = await openTraffic(limits, store, model);

  const snapshotting = repeat(SNAPSHOT_CHECK_EVERY_MS, log, (stopping) => snapshots.daily(store, stopping));
  const background = repeat(CATCH_UP_EVERY_MS, log, async (stopping) => {
    await unlessRunningElsewhere(store, "reclassify", stopping, (stop) => reclassify(app, stop));
    await search.catchUp();
  });
  const app: App = {
    config,
    log,
    store,
    tools: parts.tools,
    model,
    classifier,
    search,
    mailer,
    traffic,
    baseUrl: config.publicUrl ?? `http://127.0.0.1:${DEFAULT_PORT}`,
    catchUp: background.now,
    async close(): Promise<void> {
      await Promise.all([background.stop(), snapshotting.stop(), search.close()]);
      await model?.close();
      await store.close();
    },
  };
  void background.now();
  void snapshotting.now();
  void model?.settled().then(background.now);
  return app;
}
