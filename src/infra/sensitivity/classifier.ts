import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import type { Config } from "../../shared/config.js";
import type { Log } from "../../shared/log.js";
import type { MemoryText } from "../db/schema.js";
import { embedOnce } from "../embeddings/embed.js";
import type { LocalModel } from "../embeddings/local-model.js";
import { CLASSIFIER_MODEL } from "../embeddings/model-files.js";
import { type Classification, type Finding, levelFound, summarize } from "./findings.js";
import { createLanguageModel } from "./language-model.js";
import { hasOtherLanguage } from "./languages/identify.js";
import { THRESHOLDS, type Thresholds } from "./learned.js";
import { withoutOrdinaryTerms } from "./ordinary-terms.js";
import { type Found, findInPieces, type Models, mapPieces, onContent, type Piece, withContext } from "./pieces.js";
import { wholeText } from "./text.js";

export type { Classification } from "./findings.js";
export type { Piece } from "./pieces.js";

export interface ClassifyOptions {
  /** A mind's ordinary terms. Only the search for identifiers and credentials sees them. */
  ordinaryTerms?: readonly string[];
}

/** What the classifier asks of the local model. */
export type ClassifierModel = Pick<LocalModel, "embed" | "score">;

export interface Classifier {
  /** Changes when the rules, the model or the configured stages do. */
  version: string;
  /** Never rejects. Without `model`, the rules decide alone and the result is not complete. */
  classify(text: MemoryText, model: ClassifierModel | undefined, options?: ClassifyOptions): Promise<Classification>;
  /**
   * Classifies each of the pieces of one text, which come in order. In a conversation, a piece also takes the level of
   * a delicate subject that it carries on. A new title starts a new subject. Never rejects.
   */
  classifyPieces(
    pieces: readonly Piece[],
    model: ClassifierModel | undefined,
    options?: ClassifyOptions,
  ): Promise<Classification[]>;
}

// Raise this with any change to what the rules find, so that stored memories are classified again.
const RULES_REVISION = 5;

export const PRECAUTION = "A classifier stage failed, so it is restricted until it has been classified again.";

interface Outcome extends Found {
  failed: boolean;
}

const NOTHING: Found = { findings: [], close: false };
const FAILURE: Outcome = { ...NOTHING, failed: true };

function isNeverOrdinary({ category }: Finding): boolean {
  return category === "identifier" || category === "credential";
}

function conclude({ findings, close, failed }: Outcome, complete: boolean): Classification {
  const found = summarize(findings, { complete, close });
  if (!failed) return found;
  const reasons = [...found.reasons, PRECAUTION];
  return { ...found, sensitivity: "restricted", reasons, close: false, complete: false, failed };
}

export function createClassifier(config: Config, log: Log, thresholds: Thresholds = THRESHOLDS): Classifier {
  const languageModel = config.classifier === "openai" ? createLanguageModel(config.env) : undefined;
  const digest = createHash("sha256").update(readFileSync(CLASSIFIER_MODEL)).update(JSON.stringify(thresholds));
  const stages = [`rules-${RULES_REVISION}`, digest.digest("hex").slice(0, 12), languageModel?.name];

  async function askLanguageModel(piece: Piece, local: Found): Promise<Outcome> {
    // It can only raise a level, so what is already restricted need not leave the machine.
    if (!languageModel || levelFound(local.findings) === "restricted") return { failed: false, ...local };
    try {
      const added = await languageModel.judge(wholeText(withContext(piece)));
      const news = added.filter(({ category }) => !local.findings.some((known) => known.category === category));
      return { ...local, findings: [...local.findings, ...onContent(piece, news)], failed: false };
    } catch (err) {
      log.error({ err }, "A classifier stage failed");
      return { ...local, failed: true };
    }
  }

  async function runStages(pieces: readonly Piece[], models: Models | undefined): Promise<Outcome[]> {
    try {
      const found = await findInPieces(pieces, models);
      return await mapPieces(pieces, (piece, at) => askLanguageModel(piece, found[at] ?? NOTHING));
    } catch (err) {
      log.error({ err }, "A classifier stage failed");
      // The writer is still told what the rules found.
      const byRules = await findInPieces(pieces, undefined).catch((): Found[] => []);
      return pieces.map((_, at) => ({ ...(byRules[at] ?? NOTHING), failed: true }));
    }
  }

  async function classifyPieces(
    pieces: readonly Piece[],
    model: ClassifierModel | undefined,
    { ordinaryTerms = [] }: ClassifyOptions = {},
  ): Promise<Classification[]> {
    // Titles and contexts repeat from piece to piece, and each is scored once.
    const models = model && { embed: embedOnce(model.embed), score: embedOnce(model.score), thresholds };
    const neutral = withoutOrdinaryTerms(pieces, ordinaryTerms);
    const replaced = neutral.some((piece, at) => piece !== pieces[at]);
    const outcomes = await runStages(neutral, models);
    const originals = replaced ? await runStages(pieces, models) : [];
    return pieces.map((piece, at) => {
      const { findings, close, failed } = outcomes[at] ?? FAILURE;
      const original = originals[at];
      const all = [...(original?.findings.filter(isNeverOrdinary) ?? []), ...findings];
      const found = conclude(
        { findings: all, close, failed: failed || original?.failed === true },
        models !== undefined,
      );
      if (languageModel || found.failed) return found;
      if (!models) return { ...found, rulesOnly: "no-model" };
      return hasOtherLanguage(wholeText(piece)) ? { ...found, rulesOnly: "language" } : found;
    });
  }

  return {
    version: stages.filter(Boolean).join("+"),
    classifyPieces,
    async classify({ title, content, tags }, model, options) {
      const [classification] = await classifyPieces([{ title, content, tags }], model, options);
      return classification ?? conclude(FAILURE, false);
    },
  };
}
