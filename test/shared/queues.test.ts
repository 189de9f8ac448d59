import { setImmediate as tick } from "node:timers/promises";
import { expect, test } from "vitest";
import { coalesce, fairQueue, mapFewAtATime } from "../../src/shared/queues.js";

test("a query waits for one passage of a long document, not for all", async () => {
  const order = [];
  const queue = fairQueue(1);
  const embed = (text) => queue(() => tick().then(() => order.push(text)));
  const document = Promise.all(["1", "2", "3", "4"].map(embed));
  await Promise.resolve();
  await Promise.all([embed("query"), document]);
  expect(order).toEqual(["1", "query", "2", "3", "4"]);
});

test("requests that arrive during a run share one more run, which begins after it", async () => {
  const events = [];
  const run = coalesce(async () => {
    events.push("start");
    await tick();
    await tick();
    events.push("end");
  });
  void run();
  await tick();
  await Promise.all([run(), run(), run()]);
  expect(events).toEqual(["start", "end", "start", "end"]);
});

test("mapping keeps the order, and stops soon after a failure", async () => {
  const items = Array.from({ length: 40 }, (_, at) => at);
  expect(await mapFewAtATime(items, async (item) => item)).toEqual(items);
  let begun = 0;
  await expect(mapFewAtATime(items, () => Promise.reject(new Error(`failed ${begun++}`)))).rejects.toThrow("failed 0");
  for (const _ of items) await tick();
  expect(begun).toBeLessThanOrEqual(8);
});
