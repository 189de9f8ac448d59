import { z } from "zod";

export const RUNTIMES = ["onnxruntime-node", "onnxruntime-web"] as const;
export type Runtime = (typeof RUNTIMES)[number];

const workerSettings = z.object({
  network: z.string(),
  tokenizer: z.string(),
  tokenizerConfig: z.string(),
  /** The worker uses the first of these that loads. */
  runtimes: z.array(z.enum(RUNTIMES)),
  threads: z.number(),
});
export type WorkerSettings = z.infer<typeof workerSettings>;

/** `busy` is shared memory: the number of answers that the worker still owes. */
export const workerStart = workerSettings.extend({ busy: z.instanceof(Int32Array) });

/** Runs the classifier's model on one text, and gives its raw score for each class. */
export type Score = (text: string) => Promise<Float32Array>;

/** The folder of a sentence model that the operator supplies, and the ONNX file in it. */
export interface FolderModel {
  folder: string;
  network: string;
}

export interface WorkerJob {
  task: "embed" | "score";
  text: string;
  /** Embeds with this model instead of the built-in one. */
  folder?: FolderModel;
}

/** The worker first names its runtime, then answers each job with a vector, scores, or a folder model's failure. */
export type WorkerMessage = Runtime | Float32Array | Error;
