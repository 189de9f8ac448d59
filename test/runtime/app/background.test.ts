import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { sql } from "kysely";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { unrestricted } from "../../../src/infra/db/unrestricted.js";
import { repeat } from "../../../src/runtime/app/repeat.js";
import { createLog } from "../../../src/shared/log.js";
import { openWorld } from "../../support/world.js";

const MINUTE = 60_000;

afterEach(() => vi.useRealTimers());

test("a job rests when it is finished, and backs off while it is not", async () => {
  vi.useFakeTimers();
  const start = Date.now();
  const runs = [];
  let outcome = async () => true;
  const job = repeat({ shortestMs: 1000, longestMs: 4000 }, createLog("silent"), () => {
    runs.push((Date.now() - start) / 1000);
    return outcome();
  });
  await job.now();
  await vi.advanceTimersByTimeAsync(100_000);
  expect(runs.splice(0)).toEqual([0]);

  outcome = () => Promise.reject(new Error("down"));
  job.soon();
  await vi.advanceTimersByTimeAsync(13_000);
  expect(runs.splice(0)).toEqual([101, 102, 104, 108, 112]);

  outcome = async () => true;
  job.soon();
  await vi.advanceTimersByTimeAsync(100_000);
  job.soon();
  await job.stop();
  await vi.advanceTimersByTimeAsync(100_000);
  expect(runs).toEqual([114]);
});

test("a server without calls leaves its database alone", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "setInterval", "clearInterval"], shouldAdvanceTime: true });
  const world = await openWorld({ MINDKEEP_EMBEDDINGS: "none" });
  onTestFinished(world.close);
  const { admin } = await world.organization();
  await world.app.catchUp();
  const runs = vi.spyOn(world.app.search, "catchUp");
  await vi.advanceTimersByTimeAsync(120 * MINUTE);
  await admin.call("whoami");
  expect(runs).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(15_000);
  await vi.waitFor(() => expect(runs).toHaveBeenCalledTimes(1), { timeout: MINUTE });
});

test("a text that a content filter refuses stays restricted, is not sent again and again, and holds up nothing", async () => {
  const sent = [];
  let down = true;
  const service = createServer(async (request, response) => {
    const { content } = (await json(request)).messages.at(-1);
    sent.push(content);
    const message = { role: "assistant", content: '{"categories":[]}' };
    const status = down ? 503 : content.includes("duel") ? 400 : 200;
    response.writeHead(status, { "content-type": "application/json" });
    response.end(
      JSON.stringify(
        status === 200 ? { choices: [{ finish_reason: "stop", message }] } : { error: { code: "content_filter" } },
      ),
    );
  });
  await once(service.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => service.close().closeAllConnections());
  const OPENAI_BASE_URL = `http://127.0.0.1:${service.address().port}/v1`;
  const world = await openWorld({
    MINDKEEP_EMBEDDINGS: "none",
    MINDKEEP_CLASSIFIER: "openai",
    MINDKEEP_LOG_LEVEL: "silent",
    OPENAI_BASE_URL,
  });
  onTestFinished(world.close);
  const { admin } = await world.organization();
  const notes = ["The trailer opens with a duel.", "The workshop is on Tuesday.", "The poster is blue."];
  const ids = [];
  for (const note of notes) ids.push(await admin.store(note));
  const levels = () => Promise.all(ids.map(async (id) => (await admin.call("get_memory", { id })).memory.sensitivity));
  await world.app.catchUp();
  expect(await levels()).toEqual(["restricted", "restricted", "restricted"]);

  down = false;
  await world.app.catchUp();
  expect(await levels()).toEqual(["restricted", "open", "open"]);
  sent.length = 0;
  await world.app.catchUp();
  expect(sent).toEqual([]);

  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 6 * MINUTE });
  await world.app.catchUp();
  expect(sent).toEqual([notes[0], "test"]);
});

test("the index is renewed while the classifier is still at work", async () => {
  const held = [];
  let holds = false;
  const service = createServer((_request, response) => (holds ? held.push(response) : response.writeHead(400).end()));
  await once(service.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => service.close().closeAllConnections());
  const world = await openWorld({
    MINDKEEP_EMBEDDINGS: "none",
    MINDKEEP_CLASSIFIER: "openai",
    MINDKEEP_CLASSIFIER_TIMEOUT_MS: "600000",
    MINDKEEP_LOG_LEVEL: "silent",
    OPENAI_BASE_URL: `http://127.0.0.1:${service.address().port}/v1`,
  });
  onTestFinished(world.close);
  const { admin } = await world.organization();
  await admin.store("The workshop is on Tuesday.");
  await world.app.catchUp();
  const { db } = unrestricted(world.app.store);
  await sql`update passages set analyzer = 1`.execute(db);

  holds = true;
  const catchingUp = world.app.catchUp();
  try {
    await vi.waitFor(
      async () => {
        expect(held).toHaveLength(1);
        expect((await sql`select analyzer from passages`.execute(db)).rows).toEqual([{ analyzer: 2 }]);
      },
      { timeout: MINUTE / 3 },
    );
  } finally {
    holds = false;
    for (const response of held) response.writeHead(400).end();
    await catchingUp;
  }
});
