import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import pLimit, { type LimitFunction } from "p-limit";

/**
 * Returns a queue that runs so many jobs at a time. Jobs that are added together form a group, and groups are served
 * round robin, so a query waits for a few passages of a long document rather than for all of them.
 */
export function fairQueue(width: number): <Result>(job: () => Promise<Result>) => Promise<Result> {
  const queue = pLimit(width);
  let group: LimitFunction | undefined;
  return (job) => {
    group ??= pLimit(width);
    queueMicrotask(() => {
      group = undefined;
    });
    return group(() => queue(job));
  };
}

/** Wraps a job so that its runs never overlap. All requests that arrive during a run share one more run after it. */
export function coalesce(job: () => Promise<void>): () => Promise<void> {
  const queue = pLimit(1);
  let next = Promise.resolve();
  return () => {
    if (queue.pendingCount === 0) next = queue(job);
    return next;
  };
}

/** Maps four items at a time, so that other people's calls still get the model and the event loop. */
export function mapFewAtATime<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const queue = pLimit(4);
  return queue.map(items, (item) => yieldToEventLoop(item).then(work)).finally(queue.clearQueue);
}
