import { createHash, randomUUID } from "node:crypto";
import { mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { z } from "zod";
import { type Config, readVariables } from "../../shared/config.js";
import { packageFile } from "../../shared/package-files.js";
import { proxiesOf } from "../../shared/proxies.js";

export const LOCAL_MODEL = "Xenova/all-MiniLM-L6-v2";

export interface ModelFile {
  name: string;
  bytes: number;
  sha256: string;
}

export const MODEL_FILES = {
  network: {
    name: "onnx/model_quantized.onnx",
    bytes: 22_972_370,
    sha256: "afdb6f1a0e45b715d0bb9b11772f032c399babd23bfc31fed1c170afc848bdb1",
  },
  tokenizer: {
    name: "tokenizer.json",
    bytes: 711_661,
    sha256: "da0e79933b9ed51798a3ae27893d3c5fa4a201126cef75586296df9b4d2c62a0",
  },
  tokenizerConfig: {
    name: "tokenizer_config.json",
    bytes: 366,
    sha256: "9261e7d79b44c8195c1cada2b453e55b00aeb81e907a6664974b4d7776172ab3",
  },
} as const satisfies Record<string, ModelFile>;

/** Where the pinned network keeps its token table: one row of 8-bit values for each token id. */
export const TOKEN_TABLE = { offset: 288_599, tokens: 30_522, width: 384 } as const;

/** The classifier's fine-tuned copy of the network, which ships in the package. It has no token table of its own. */
export const CLASSIFIER_MODEL: string = packageFile("assets", "classifier", "model.onnx");

export type ModelPaths = Record<keyof typeof MODEL_FILES, string>;

const variables = z.object({ HF_ENDPOINT: z.url({ protocol: /^https?$/ }).default("https://huggingface.co") });

/** Gives the path to which a file is downloaded. */
function homeOf(config: Config, file: ModelFile): string {
  return join(config.modelDir, LOCAL_MODEL, file.name);
}

function isIntact(file: ModelFile, content: Uint8Array): boolean {
  return createHash("sha256").update(content).digest("hex") === file.sha256;
}

/** Files supplied by hand may also lie directly in the model folder. Only a copy with the pinned digest counts. */
async function findIntact(config: Config, file: ModelFile): Promise<{ path?: string; damaged?: string }> {
  let damaged: string | undefined;
  const supplied = [file.name, basename(file.name)].map((name) => join(config.modelDir, name));
  for (const path of [homeOf(config, file), ...supplied]) {
    const content = await readFile(path).catch(() => undefined);
    if (content && isIntact(file, content)) return { path };
    if (content) damaged ??= path;
  }
  return { damaged };
}

export interface ModelSurvey {
  paths: ModelPaths;
  /** Files that are absent or damaged. Their entries in `paths` say where a download would put them. */
  wanted: ModelFile[];
  damaged: string[];
}

export async function surveyModel(config: Config): Promise<ModelSurvey> {
  const wanted: ModelFile[] = [];
  const damaged: string[] = [];
  async function locate(file: ModelFile): Promise<string> {
    const found = await findIntact(config, file);
    if (found.damaged) damaged.push(found.damaged);
    if (!found.path) wanted.push(file);
    return found.path ?? homeOf(config, file);
  }
  const paths = {
    tokenizerConfig: await locate(MODEL_FILES.tokenizerConfig),
    tokenizer: await locate(MODEL_FILES.tokenizer),
    network: await locate(MODEL_FILES.network),
  };
  return { paths, wanted, damaged };
}

async function fetchFile(config: Config, model: string, file: ModelFile, signal: AbortSignal): Promise<Buffer> {
  const endpoint = readVariables(variables, config.env).HF_ENDPOINT.replace(/\/+$/, "");
  const { EnvHttpProxyAgent, fetch } = await import("undici");
  const dispatcher = new EnvHttpProxyAgent(proxiesOf(config.env));
  try {
    const response = await fetch(`${endpoint}/${model}/resolve/main/${file.name}`, { dispatcher, signal });
    if (!response.ok || !response.body) throw new Error(`the server answered ${response.status} for ${file.name}`);
    const chunks: Uint8Array[] = [];
    let received = 0;
    for await (const chunk of response.body) {
      chunks.push(chunk);
      received += chunk.length;
      if (received > file.bytes) break;
    }
    return Buffer.concat(chunks);
  } finally {
    await dispatcher.destroy();
  }
}

/** Fetches one file of a model from the hub, and throws unless it has the pinned digest. */
export async function fetchIntact(
  config: Config,
  model: string,
  file: ModelFile,
  signal: AbortSignal,
): Promise<Buffer> {
  const content = await fetchFile(config, model, file, signal);
  if (!isIntact(file, content)) throw new Error(`the downloaded ${file.name} does not match its pinned SHA-256 digest`);
  return content;
}

/** Several processes may do this at once: each renames a whole, verified copy of its own into place. */
export async function downloadModelFile(config: Config, file: ModelFile, signal: AbortSignal): Promise<void> {
  const path = homeOf(config, file);
  await mkdir(dirname(path), { recursive: true });
  const content = await fetchIntact(config, LOCAL_MODEL, file, signal);
  const partial = `${path}.${randomUUID()}.partial`;
  try {
    await writeFile(partial, content, { flush: true });
    await rename(partial, path);
  } catch (error) {
    // Windows refuses to replace a file that another process has just put there and opened.
    if (!(await findIntact(config, file)).path) throw error;
  } finally {
    await rm(partial, { force: true });
  }
}
