import type { Config } from "../config.js";
import type { Embed } from "../embeddings/embed.js";
import type { Log } from "../log.js";
import { type Classification, type Finding, summarize } from "./findings.js";
import { createLanguageModel } from "./language-model.js";
import { applyRules } from "./rules.js";
import { type MemoryText, wholeText } from "./text.js";

export type { Classification } from "./findings.js";

export interface Classifier {
  /** Changes when the rules, the weights or the configured stages do. */
  version: string;
  /** Never rejects. Without `embed`, the rules decide alone and the result is not complete. */
  classify(text: MemoryText, embed: Embed | undefined): Promise<Classification>;
}

const FAILED = "A classifier stage failed, so it is restricted until it is classified again.";

export function createClassifier(config: Config, log: Log): Classifier {
  const languageModel = config.classifier === "openai" ? createLanguageModel(config.env) : undefined;

  async function classify(text: MemoryText, embed: Embed | undefined): Promise<Classification> {
    const findings: Finding[] = [];
    try {
      const { certain, keywords } = await applyRules(wholeText(text));
      findings.push(...certain, ...keywords);
      // It can only raise a level, so what is already restricted need not leave the machine.
      if (languageModel && summarize(findings, true).sensitivity !== "restricted") {
        findings.push(...(await languageModel.judge(wholeText(text))));
      }
      return summarize(findings, embed !== undefined);
    } catch (err) {
      log.error({ err }, "A classifier stage failed");
      const { categories, reasons } = summarize(findings, false);
      return { sensitivity: "restricted", categories, reasons: [...reasons, FAILED], complete: false };
    }
  }

  return { version: ["rules-1", languageModel?.name].filter(Boolean).join("+"), classify };
}
