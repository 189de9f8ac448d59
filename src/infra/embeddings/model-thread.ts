import { Worker } from "node:worker_threads";
import { packageFile } from "../../shared/package-files.js";
import { fairQueue } from "../../shared/queues.js";
import type { Runtime, WorkerJob, WorkerMessage, WorkerSettings } from "./model-protocol.js";

const LONGEST_RUN_MS = 5_000;
/** The worker is given its next jobs in advance, since this thread may be in the database when it finishes one. */
const JOBS_AHEAD = 3;

export interface ModelThread {
  runtime: Runtime;
  /** Queues a job for the worker. Rejects if the worker ends first. */
  run(job: WorkerJob): Promise<Float32Array>;
  alive(): boolean;
}

/** The worker holds the process open only while somebody waits for it. */
async function startModelThread(settings: WorkerSettings): Promise<ModelThread> {
  const script = packageFile("dist", "src", "infra", "embeddings", "model-worker.js");
  const busy = new Int32Array(new SharedArrayBuffer(4)).fill(1);
  // Loading the tokenizer would otherwise grow the space for new objects to 32 MB, for good.
  const resourceLimits = { maxYoungGenerationSizeMb: 4 };
  const worker = new Worker(script, { workerData: { ...settings, busy }, execArgv: [], resourceLimits });
  // The worker answers in the order in which it is asked.
  const waiting: { resolve(message: WorkerMessage): void; reject(error: Error): void }[] = [];
  let ended: Error | undefined;

  // The native runtime aborts the whole process if its thread is ended in the middle of a run.
  function finishRun(): void {
    for (let jobs = Atomics.load(busy, 0); jobs > 0; jobs--) Atomics.wait(busy, 0, jobs, LONGEST_RUN_MS);
  }
  process.on("exit", finishRun);

  function end(error: Error): void {
    process.off("exit", finishRun);
    ended ??= error;
    for (const { reject } of waiting.splice(0)) reject(ended);
  }
  worker.on("message", (message: WorkerMessage) => waiting.shift()?.resolve(message));
  worker.on("error", end);
  worker.on("exit", () => end(new Error("The embedding worker has stopped")));

  async function nextMessage(): Promise<WorkerMessage> {
    if (ended) throw ended;
    worker.ref();
    try {
      return await new Promise((resolve, reject) => waiting.push({ resolve, reject }));
    } finally {
      if (waiting.length === 0) worker.unref();
    }
  }

  const runtime = await nextMessage();
  if (typeof runtime !== "string") throw new TypeError("The embedding worker did not name its runtime");
  const queue = fairQueue(JOBS_AHEAD);
  async function run(job: WorkerJob): Promise<Float32Array> {
    Atomics.add(busy, 0, 1);
    worker.postMessage(job);
    const vector = await nextMessage();
    if (vector instanceof Error) throw vector;
    if (typeof vector === "string") throw new TypeError("The embedding worker sent no vector");
    return vector;
  }
  return { runtime, run: (job) => queue(() => run(job)), alive: () => !ended };
}

const threads = new Map<string, Promise<ModelThread>>();

/**
 * The native runtime loads into only one thread in a process's life, and the files are pinned,
 * so everything in the process shares one worker, which is replaced only if it dies.
 */
export function sharedModelThread(settings: WorkerSettings): Promise<ModelThread> {
  const key = settings.runtimes.join();
  const start = (): Promise<ModelThread> => startModelThread(settings);
  const thread = threads.get(key)?.then((known) => (known.alive() ? known : start()), start) ?? start();
  threads.set(key, thread);
  return thread;
}
