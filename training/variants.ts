import { createHash } from "node:crypto";
import type { Example } from "./corpus.js";

/** What tickets, tools and imports attach to a text. It looks like a secret or an account number and is neither. */
const DECORATIONS: readonly ((text: string, hex: string, digits: string) => string)[] = [
  (text, hex) => `${text} ${hex.slice(0, 8)}`,
  (text, hex) => `${hex.slice(0, 12)} ${text}`,
  (text, hex) => `${text} ${hex.replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, "$1-$2-$3-$4-$5")}`,
  (text, hex) => `${text} ${Buffer.from(hex, "hex").toString("base64url").slice(0, 10)}`,
  (text, hex) => `${text} (ref-${hex.slice(0, 6)})`,
  (text, _, digits) => `${text} ${digits.slice(0, 13)}`,
  (text, _, digits) => `${text} #${digits.slice(0, 5)}`,
  (text, _, digits) => `Note ${digits.slice(0, 3)}: ${text}`,
];

/** Copies of some examples with something harmless added. The text alone picks which, so every run agrees. */
export function variantsOf(examples: readonly Example[]): Example[] {
  return examples.flatMap((example) => {
    const hex = createHash("sha256").update(example.text).digest("hex");
    // Short harmless texts are the ones that a stray code would tip over, so they all get one.
    const odds = example.category !== "none" ? 16 : example.text.length < 40 ? 1 : 6;
    const decorate = DECORATIONS[Number.parseInt(hex.slice(-4), 16) % (DECORATIONS.length * odds)];
    return decorate ? { ...example, text: decorate(example.text, hex, BigInt(`0x${hex}`).toString()) } : [];
  });
}
