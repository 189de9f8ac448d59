import { readdir, readFile } from "node:fs/promises";

/** One line of a file of examples, whose fields are separated by tabs. A model wrote and labelled them all. */
export interface Fact {
  query: string;
  /** This note answers the query, until `update` gives the fact another value. */
  old: string;
  update: string;
  /** This note states a fact like it, such as the same attribute of another client. */
  lookAlike: string;
  /** This note is on the same subject, and changes nothing. */
  related: string;
}

/** Returns the fields of every line of the files in a folder whose names match. */
export async function readRows(folder: URL, names = /\.tsv$/): Promise<string[][]> {
  const files = (await readdir(folder)).filter((name) => names.test(name)).sort();
  const texts = await Promise.all(files.map((name) => readFile(new URL(name, folder), "utf8")));
  return texts.flatMap((text) => text.trimEnd().split("\n")).map((line) => line.split("\t"));
}

/** The networks are fitted on `examples`, and never see `held-out`. */
export async function readFacts(set: "examples" | "held-out"): Promise<Fact[]> {
  return (await readRows(new URL(`${set}/`, import.meta.url))).map((row) => {
    const [query, old, update, lookAlike, related] = row;
    if (!query || !old || !update || !lookAlike || !related)
      throw new Error(`A field is missing in: ${row.join(" | ")}`);
    return { query, old, update, lookAlike, related };
  });
}

export const CORPUS = new URL("../corpus/", import.meta.url);

/** Returns the harmless notes of the classifier's corpus files whose names match. They are taken to update nothing. */
export async function readNotes(names: RegExp): Promise<string[]> {
  const rows = await readRows(CORPUS, names);
  return [...new Set(rows.flatMap(([category, , text]) => (category === "none" && text ? text : [])))];
}
