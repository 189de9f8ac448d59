/**
 * Downloads paraphrase-multilingual-MiniLM-L12-v2 and writes it, as ONNX, to a folder for MINDKEEP_EMBEDDING_FOLDER.
 * It converts the published weights itself, so it needs no Python, and works with a mirror that has no ONNX files.
 */
import { mkdir, rename, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { fetchIntact, type ModelFile } from "../src/infra/embeddings/model-files.js";
import { readConfig } from "../src/shared/config.js";
import { type BertSize, bertToOnnx } from "./onnx/bert.js";
import { readSafetensors } from "./onnx/safetensors.js";

const MODEL = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2";
const SIZE: BertSize = { layers: 12, heads: 12, width: 384 };
const DOWNLOAD_TIMEOUT_MS = 60 * 60_000;

const WEIGHTS: ModelFile = {
  name: "model.safetensors",
  bytes: 470_641_600,
  sha256: "eaa086f0ffee582aeb45b36e34cdd1fe2d6de2bef61f8a559a1bbc9bd955917b",
};

const COPIED: ModelFile[] = [
  {
    name: "tokenizer.json",
    bytes: 9_081_518,
    sha256: "2c3387be76557bd40970cec13153b3bbf80407865484b209e655e5e4729076b8",
  },
  {
    name: "tokenizer_config.json",
    bytes: 526,
    sha256: "5036ea374ffedd706e3bef33e2e0d6953cb868ef8a490e76e32ba0faa37a6b9b",
  },
  {
    name: "sentence_bert_config.json",
    bytes: 53,
    sha256: "70f4448f31320443fe3557cacea5abf2dcc4915dda8c80646bec9f3bb0aa5a1f",
  },
  {
    name: "1_Pooling/config.json",
    bytes: 190,
    sha256: "4be450dde3b0273bb9787637cfbd28fe04a7ba6ab9d36ac48e92b11e350ffc23",
  },
];

function download(file: ModelFile): Promise<Buffer> {
  console.error(`Downloading ${file.name} (${file.bytes.toLocaleString("en")} bytes)`);
  return fetchIntact(readConfig(process.env), MODEL, file, AbortSignal.timeout(DOWNLOAD_TIMEOUT_MS));
}

/** A file gets its name only when it is whole, so that an interrupted run leaves no damaged model. */
async function save(path: string, content: Uint8Array): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  await writeFile(`${path}.partial`, content);
  await rename(`${path}.partial`, path);
}

const [given] = process.argv.slice(2);
if (!given) {
  console.error("Name the folder to write: npm run export:multilingual -- FOLDER");
  process.exit(2);
}

// npm runs scripts in the checkout, and gives the folder in which it was called as INIT_CWD.
const folder = resolve(process.env.INIT_CWD ?? ".", given);
for (const file of COPIED) await save(join(folder, file.name), await download(file));
await save(join(folder, "model.onnx"), bertToOnnx(SIZE, readSafetensors(await download(WEIGHTS))));
console.log(`MINDKEEP_EMBEDDING_FOLDER=${folder}`);
