import { copyFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { chooseEmbedder } from "../../../src/infra/embeddings/choose.js";
import { surveyModel } from "../../../src/infra/embeddings/model-files.js";
import { dot } from "../../../src/infra/embeddings/vectors.js";
import { readConfig } from "../../../src/shared/config.js";
import { createLog } from "../../../src/shared/log.js";
import { otherServer } from "../../domain/search/support.js";
import { scratchFolder } from "../../support/stores.js";
import { useWorld } from "../../support/world.js";

const world = useWorld();
const scratch = scratchFolder();
afterAll(() => rmSync(scratch, { recursive: true }));

/** A folder with a copy of the built-in model, which is the one real model that every machine has. */
async function modelFolder(name, files = {}) {
  const folder = join(scratch, name);
  const { paths } = await surveyModel(world.app.config);
  mkdirSync(join(folder, "1_Pooling"), { recursive: true });
  copyFileSync(paths.network, join(folder, "model.onnx"));
  copyFileSync(paths.tokenizer, join(folder, "tokenizer.json"));
  for (const [file, content] of Object.entries(files)) writeFileSync(join(folder, file), content);
  return { MINDKEEP_EMBEDDING_FOLDER: folder };
}

const embedderWith = (env) => chooseEmbedder(readConfig(env), world.app.model, createLog("silent"));

function searchWith(env) {
  const original = world.app.search;
  const search = otherServer(world, env);
  world.app.search = search;
  onTestFinished(() => {
    world.app.search = original;
    return search.close();
  });
  return search;
}

test("queries and passages get their prefixes, and the folder's pooling and length are honoured", async () => {
  const prefixes = { MINDKEEP_EMBEDDING_QUERY_PREFIX: "query: ", MINDKEEP_EMBEDDING_PASSAGE_PREFIX: "passage:" };
  const folder = await modelFolder("plain");
  const [plain, prefixed] = [embedderWith(folder), embedderWith({ ...folder, ...prefixes })];
  const { embed } = world.app.model;
  expect(dot(await prefixed.embedQuery("a van"), await embed("query: a van"))).toBeCloseTo(1, 5);
  for (const vector of [await prefixed.embedPassage("a van"), ...(await prefixed.embedPassages(["a van"]))]) {
    expect(dot(vector, await embed("passage: a van"))).toBeCloseTo(1, 5);
  }
  await plain.ready();
  expect(prefixed.name()).not.toBe(plain.name());

  const other = embedderWith(
    await modelFolder("first token", {
      "1_Pooling/config.json": '{"pooling_mode_cls_token": true}',
      "sentence_bert_config.json": '{"max_seq_length": 4}',
    }),
  );
  expect(dot(await other.embedQuery("a van"), await embed("a van"))).toBeLessThan(0.95);
  expect(await other.embedQuery("a van with a dent")).toEqual(await other.embedQuery("a van"));
});

test("a store moves to the folder's model by a reindex, and the classifier keeps its own", async () => {
  const { admin } = await world.organization();
  const secret = { content: "Priya has been off for weeks, and the chemotherapy is going well." };
  const classified = async (person) => {
    const { sensitivity, reasons } = await person.call("store_memory", secret);
    return { sensitivity, reasons };
  };
  const before = await classified(admin);
  await admin.store("My car broke down.");
  const search = searchWith({ ...(await modelFolder("moved")), MINDKEEP_EMBEDDING_PASSAGE_PREFIX: "passage:" });
  expect((await admin.call("search_memory", { query: "vehicle trouble" })).notice).toContain("mindkeep reindex");
  expect(await search.reindex(() => {})).toMatchObject({ model: expect.stringMatching(/^onnx:/), embedded: 2 });
  expect((await admin.sees({ query: "vehicle trouble" }))[0]).toBe("My car broke down.");
  expect(await classified((await world.organization()).admin)).toEqual(before);
});

test("a folder that lacks a file is refused, and a damaged model costs no write", async () => {
  expect(() => embedderWith({ MINDKEEP_EMBEDDING_FOLDER: scratch })).toThrow(/must hold tokenizer.json/);
  expect(() => embedderWith({ MINDKEEP_EMBEDDING_FOLDER: "models" })).toThrow(/absolute path/);
  searchWith(await modelFolder("damaged", { "model.onnx": "not a network" }));
  const { admin } = await world.organization();
  expect(await admin.call("store_memory", { content: "The van is booked." })).toMatchObject({ sensitivity: "open" });
  expect(await admin.call("search_memory", { query: "van" })).toMatchObject({
    results: [{ content: "The van is booked." }],
    mode: "keyword",
    notice: expect.stringContaining("could not be loaded"),
  });
});

const multilingual = process.env.MINDKEEP_TEST_MULTILINGUAL_MODEL;

describe.skipIf(!multilingual)("with paraphrase-multilingual-MiniLM-L12-v2", () => {
  // Each vector's first values, as Transformers computes them on PyTorch, with mean pooling and unit length.
  test.each([
    ["Die Rechnung geht an Frau Öztürk.", [-0.00542, -0.01384, -0.02801, 0.06518]],
    ["Мы обсудили условия договора в среду.", [0.00381, 0.01993, -0.0468, -0.04464]],
    ["我们明天的会议改到下午三点", [0.04993, 0.00345, -0.00319, -0.0118]],
  ])("the export embeds %s as the original model does", async (text, start) => {
    const vector = await embedderWith({ MINDKEEP_EMBEDDING_FOLDER: multilingual }).embedQuery(text);
    expect([...vector.subarray(0, start.length)]).toEqual(start.map((value) => expect.closeTo(value, 4)));
  });

  test("a question in one language finds a note in another", async () => {
    searchWith({ MINDKEEP_EMBEDDING_FOLDER: multilingual });
    const { admin } = await world.organization();
    const answers = {
      "when does the lease end?": "Der Mietvertrag läuft im Mai aus.",
      "who repairs the coffee machine?": "Кофемашину чинит Олег.",
      "¿dónde están las llaves?": "The keys are in the top drawer.",
      "Wo findet die Weihnachtsfeier statt?": "La fête de Noël aura lieu au restaurant du port.",
      "когда приедет курьер?": "快递员明天下午三点到。",
    };
    for (const content of Object.values(answers)) await admin.store(content);
    for (const [query, wanted] of Object.entries(answers)) expect((await admin.sees({ query }))[0]).toBe(wanted);
    expect(await admin.sees({ query: "photosynthesis" })).toEqual([]);
  });
});
