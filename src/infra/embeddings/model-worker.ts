import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { parentPort, workerData } from "node:worker_threads";
import { Tokenizer } from "@huggingface/tokenizers";
import type * as Onnx from "onnxruntime-web";
import { embedWithFolder } from "./folder-network.js";
import { CLASSIFIER_MODEL, TOKEN_TABLE } from "./model-files.js";
import { type Runtime, type WorkerJob, type WorkerMessage, workerStart } from "./model-protocol.js";
import { toUnitLength } from "./vectors.js";

/** The most tokens that each network reads. The classifier's limit is MOST_TOKENS in training/network.py. */
const MAX_TOKENS = { embed: 256, score: 160 };
// Far more than the tokens that fit, and it bounds the tokenizer's work.
const MAX_CHARACTERS = 4096;

const settings = workerStart.parse(workerData);

interface Networks {
  runtime: Runtime;
  onnx: typeof Onnx;
  embedder: Onnx.InferenceSession;
  classifier: Onnx.InferenceSession;
  tokenTable: Uint8Array;
}

async function loadNetworks(runtime: Runtime): Promise<Networks> {
  // Both packages have this interface; the native one is optional and ships no types.
  const onnx: typeof Onnx = createRequire(import.meta.url)(runtime);
  onnx.env.wasm.numThreads = 1;
  const options = { intraOpNumThreads: settings.threads, interOpNumThreads: 1, logSeverityLevel: 3 } as const;
  const downloaded = await readFile(settings.network);
  const { offset, tokens, width } = TOKEN_TABLE;
  return {
    runtime,
    onnx,
    embedder: await onnx.InferenceSession.create(downloaded, options),
    classifier: await onnx.InferenceSession.create(await readFile(CLASSIFIER_MODEL), options),
    // A copy, so that the rest of the file can be freed.
    tokenTable: new Uint8Array(downloaded.subarray(offset, offset + tokens * width)),
  };
}

async function loadFirstThatWorks(): Promise<Networks> {
  let failure: unknown;
  for (const runtime of settings.runtimes) {
    try {
      return await loadNetworks(runtime);
    } catch (error) {
      failure = error;
    }
  }
  throw failure;
}

/** One text a run: this quantized model's vector for a text would change with its batch-mates. */
async function embed({ onnx, embedder }: Networks, ids: number[]): Promise<Float32Array> {
  const row = (values: BigInt64Array): Onnx.Tensor => new onnx.Tensor("int64", values, [1, ids.length]);
  const output = await embedder.run({
    input_ids: row(BigInt64Array.from(ids, BigInt)),
    attention_mask: row(new BigInt64Array(ids.length).fill(1n)),
    token_type_ids: row(new BigInt64Array(ids.length)),
  });
  const states = output.last_hidden_state?.data;
  if (!(states instanceof Float32Array)) throw new TypeError("The model returned no hidden states");
  const sum = new Float32Array(states.length / ids.length);
  for (let start = 0; start < states.length; start += sum.length) {
    for (let at = 0; at < sum.length; at++) sum[at] = (sum[at] ?? 0) + (states[start + at] ?? 0);
  }
  return toUnitLength(sum);
}

async function score({ onnx, classifier, tokenTable }: Networks, ids: number[]): Promise<Float32Array> {
  const { width } = TOKEN_TABLE;
  const rows = new Uint8Array(ids.length * width);
  for (const [at, id] of ids.entries()) rows.set(tokenTable.subarray(id * width, (id + 1) * width), at * width);
  const { scores } = await classifier.run({ rows: new onnx.Tensor("uint8", rows, [1, ids.length, width]) });
  if (!(scores?.data instanceof Float32Array)) throw new TypeError("The classifier's model returned no scores");
  return scores.data.slice();
}

function run(networks: Networks, tokenizer: Tokenizer, { task, text, folder }: WorkerJob): Promise<WorkerMessage> {
  if (folder) return embedWithFolder(networks.onnx, settings.threads, folder, text);
  const ids: number[] = tokenizer.encode(text.slice(0, MAX_CHARACTERS)).ids;
  // The token that ends a text is kept.
  if (ids.length > MAX_TOKENS[task]) ids.splice(MAX_TOKENS[task] - 1, ids.length - MAX_TOKENS[task]);
  return task === "embed" ? embed(networks, ids) : score(networks, ids);
}

async function readJson(path: string): Promise<object> {
  return JSON.parse(await readFile(path, "utf8"));
}

function send(message: WorkerMessage): void {
  Atomics.sub(settings.busy, 0, 1);
  Atomics.notify(settings.busy, 0);
  parentPort?.postMessage(message);
}

const tokenizer = new Tokenizer(await readJson(settings.tokenizer), await readJson(settings.tokenizerConfig));
const networks = await loadFirstThatWorks();
// A failure is left uncaught on purpose: it ends the worker, and the next text gets a fresh one.
let previous = Promise.resolve();
parentPort?.on("message", (job: WorkerJob) => {
  previous = previous.then(async () => send(await run(networks, tokenizer, job)));
});
send(networks.runtime);
