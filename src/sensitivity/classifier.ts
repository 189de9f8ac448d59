import type { Config } from "../config.js";
import type { Embed } from "../embeddings/embed.js";
import type { Log } from "../log.js";
import { type Classification, summarize } from "./findings.js";
import { applyRules } from "./rules.js";
import { type MemoryText, wholeText } from "./text.js";

export type { Classification } from "./findings.js";

export interface Classifier {
  /** Changes when the rules, the weights or the configured stages do. */
  version: string;
  /** Never rejects. Without `embed`, the rules decide alone and the result is not complete. */
  classify(text: MemoryText, embed: Embed | undefined): Promise<Classification>;
}

export function createClassifier(config: Config, log: Log): Classifier {
  return {
    version: `rules-1+${config.classifier}`,
    async classify(text, embed) {
      try {
        const { certain, keywords } = await applyRules(wholeText(text));
        return summarize([...certain, ...keywords], embed !== undefined);
      } catch (err) {
        log.error({ err }, "A classifier stage failed");
        const reasons = ["The classifier failed, so it is restricted until it is classified again."];
        return { sensitivity: "restricted", categories: [], reasons, complete: false };
      }
    },
  };
}
