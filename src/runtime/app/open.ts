import type { App, Parts } from "../../domain/context/app.js";
import { type Deferrals, reclassify } from "../../domain/memories/labels/reclassify.js";
import { createSearch } from "../../domain/search/service.js";
import { createSnapshots } from "../../infra/backup/snapshots.js";
import { openStore } from "../../infra/db/store.js";
import { openLocalModel } from "../../infra/embeddings/local-model.js";
import { createMailer } from "../../infra/mail/mailer.js";
import { createClassifier } from "../../infra/sensitivity/classifier.js";
import { openTraffic, trafficSettings } from "../../infra/traffic/traffic.js";
import type { Config } from "../../shared/config.js";
import { DEFAULT_PORT } from "../../shared/http.js";
import { createLog } from "../../shared/log.js";
import { unlessRunningElsewhere } from "./exclusive.js";
import { repeat } from "./repeat.js";

const HOUR_MS = 3_600_000;
const CATCH_UP = { shortestMs: 15_000, longestMs: HOUR_MS };
const SNAPSHOT_CHECK = { shortestMs: HOUR_MS, longestMs: HOUR_MS };

/** Opens the store, the model and the background jobs. Lock an embedded store's folder first, or writes can be lost. */
export async function openApp(config: Config, parts: Parts): Promise<App> {
  const log = createLog(config.logLevel);
  const classifier = createClassifier(config, log);
  const mailer = createMailer(config, log);
  const limits = trafficSettings(config);
  const snapshots = createSnapshots(config, log);
  // The model is opened first, so that it loads while the database opens.
  const model = config.embeddings === "none" ? undefined : openLocalModel(config, log);
  const store = await openStore(config, parts.migrations, log, snapshots.beforeUpgrade).catch(
    async (error: unknown) => {
      await model?.close();
      throw error;
    },
  );
  const search = createSearch({ config, log, store, model });
  const traffic = await openTraffic(limits, store, model);

  const snapshotting = repeat(SNAPSHOT_CHECK, log, (stopping) => snapshots.daily(store, stopping).then(() => false));
  const deferrals: Deferrals = new Map();
  const background = repeat(CATCH_UP, log, async (stopping) => {
    // After an upgrade, classifying can take hours. Only vectors wait for it, since a level decides what may be sent out.
    void search.renew();
    const hasModel = (await model?.ready()) ?? true;
    let classified = true;
    await unlessRunningElsewhere(store, "reclassify", stopping, async (stop) => {
      classified = await reclassify(app, stop, deferrals);
    });
    return (await search.catchUp()) && classified && hasModel;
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
    catchUpSoon: background.soon,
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
