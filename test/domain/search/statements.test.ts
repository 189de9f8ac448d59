import { expect, test } from "vitest";
import { readStatement } from "../../../src/domain/search/text/statements.js";
import { writeFeatures } from "../../../src/domain/search/updates/features.js";
import { WRITE_NETWORK } from "../../../src/domain/search/updates/fitted.js";
import { LEAST_PROBABILITY, probability } from "../../../src/domain/search/updates/network.js";
import { readFacts } from "../../../training/updates/facts.js";

test.each([
  ["Colin pays £40 on Fridays.", ["name", "money", "weekday"]],
  ["Invoices are due on 3 May at 9am.", ["date", "date", "time"]],
  ["Refunds take 14 days and cost 2%.", ["length", "percent"]],
  ["Room: Birch.", ["name"]],
  ["The banner is now green.", ["colour"]],
])("the values in %s are told from its other words", (text, sorts) => {
  expect(readStatement(text).parts.flatMap(({ sort }) => sort ?? [])).toEqual(sorts);
});

function likelihood(older, newer) {
  return probability(WRITE_NETWORK, writeFeatures(readStatement(older), readStatement(newer), undefined));
}

test.each(["", "?!", "the", "now", "会议改到周五", "constructor __proto__"])(
  "%j can be judged beside a note",
  (text) => {
    for (const pair of [
      [text, "Rent is £900."],
      ["Rent is £900.", text],
    ])
      expect(likelihood(...pair)).toBeLessThan(LEAST_PROBABILITY.write);
  },
);

// This fails if the features change and the weights are not fitted again.
test("without vectors, most held-out updates are noticed, and few other notes are taken for one", async () => {
  const facts = await readFacts("held-out");
  const shareOf = (later) =>
    facts.filter((fact) => likelihood(fact.old, fact[later]) >= LEAST_PROBABILITY.write).length / facts.length;
  expect(shareOf("update")).toBeGreaterThan(0.85);
  expect(shareOf("lookAlike")).toBeLessThan(0.15);
  expect(shareOf("related")).toBeLessThan(0.15);
});
