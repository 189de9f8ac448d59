import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { nearness, periodIn } from "../../../src/domain/search/query/period.js";
import { analyzeQuery } from "../../../src/domain/search/query/terms.js";
import { analyze } from "../../../src/domain/search/text/analyze.js";
import { isEnglishStem, isEnglishWord } from "../../../src/domain/search/text/dictionary.js";
import { speakerOf, withoutNames } from "../../../src/domain/search/text/features.js";
import { LANGUAGES } from "../../../src/domain/search/text/languages.js";
import { splitIntoPassages } from "../../../src/domain/search/text/passages.js";
import { queryTerms } from "../../../src/domain/search/text/terms.js";

const finds = (query, text) => {
  const terms = queryTerms(query);
  return terms.length > 0 && terms.every((term) => analyze(text).terms.has(term.text));
};

describe("terms", () => {
  test.each([
    ["会议", "我们明天的会议改到下午"],
    ["東京", "来週は東京で打ち合わせです"],
    ["ログ", "サーバーのログを確認した"],
    ["猫", "她养了一只猫和两条狗"],
    ["서울", "내일 서울에서 만나요"],
    ["API", "请更新API文档"],
    ["Jose Muller", "José Müller called"],
    ["Zoë", "Zoe's draft"],
    ["Lukasz Soren Strasse", "Łukasz, Søren, Straße"],
    ["Nguyen", "Nguyễn"],
    ["obrien", "O’Brien"],
    ["ＡＣＭＥ", "Acme™"],
    ["proj-1234", "See https://tracker.example/browse/PROJ-1234."],
    ["4821", "fixed in #4821"],
    ["dana+news@example.com", "Write to <Dana+News@example.com>, please"],
    ["C#", "Written in C#."],
    ["c++", "a C++/Rust bridge"],
    ["email", "by e-mail"],
    ["buying", "She bought it"],
    ["IT", "Ask IT for a laptop"],
    ["Will", "Will is away"],
  ])("%s is found in %s", (query, text) => {
    expect(finds(query, text)).toBe(true);
  });

  test.each([
    ["C#", "Plan C, in C++"],
    ["PROJ-123", "PROJ-1234"],
    ["dana@example.com", "dana@example.org and lee@example.com"],
    ["バス", "パス"],
    ["25", "2.5"],
  ])("%s is not found in %s", (query, text) => {
    expect(finds(query, text)).toBe(false);
  });

  test("identifiers are told from years, times and amounts", () => {
    const query = "OPS-12 a@b.co F# v2.10.1 node.js 48213 2024 3rd 10am 250k 30-day follow-up e.g. Q3";
    const identifiers = queryTerms(query).filter((term) => term.identifier);
    expect(identifiers.map((term) => term.text)).toEqual(["ops-12", "a@b.co", "f#", "v2.10.1", "node.js", "48213"]);
  });

  test("any text gives terms that fit an index entry", () => {
    const text = fc.tuple(fc.string({ unit: "binary" }), fc.integer({ min: 1, max: 300 }));
    fc.assert(
      fc.property(text, ([piece, times]) => {
        const terms = [...analyze(`harbour ${piece.repeat(times)}`).terms.keys()];
        expect(terms).not.toEqual([]);
        for (const term of terms) {
          expect(Buffer.byteLength(term)).toBeLessThan(600);
          expect(Buffer.from(term).toString()).toBe(term);
        }
      }),
      { seed: 7 },
    );
  });
});

describe("passages", () => {
  test("cover any text in order, in pieces that the model can read, without splitting a character", () => {
    const piece = fc.constantFrom(
      "word ",
      "A sentence ends. ",
      "\n\n",
      "没有空格的句子",
      "。",
      "😀",
      "x".repeat(700),
      "  ",
    );
    fc.assert(
      fc.property(fc.array(piece, { minLength: 1, maxLength: 400, size: "max" }), (pieces) => {
        const content = pieces.join("");
        let covered = 0;
        for (const { start, end } of splitIntoPassages(content)) {
          expect(start).toBeLessThanOrEqual(covered);
          expect(end).toBeGreaterThan(covered);
          expect(end - start).toBeLessThanOrEqual(800);
          expect(Buffer.from(content.slice(start, end)).toString()).toBe(content.slice(start, end));
          covered = end;
        }
        expect(covered).toBe(content.length);
      }),
      { seed: 7, numRuns: 40 },
    );
  });

  test("end at sentences", () => {
    const content = "The courier comes at nine and leaves at ten. ".repeat(60);
    const passages = splitIntoPassages(content).map(({ start, end }) => content.slice(start, end));
    expect(passages.length).toBeGreaterThan(3);
    for (const passage of passages) expect(passage).toMatch(/^The courier.*ten\. $/);
  });
});

describe("what a query says besides its words", () => {
  const now = { now: "2025-06-18T12:00:00Z", org: { timeZone: "UTC" } };
  const day = (time) => new Date(time).toISOString().slice(0, 10);

  test.each([
    ["the call on 3 June, 2023", "2023-06-03", "2023-06-04"],
    ["plans in May 2023", "2023-05-01", "2023-06-01"],
    ["in July of 2021", "2021-07-01", "2021-08-01"],
    ["hires in 2022", "2022-01-01", "2023-01-01"],
    ["what happened yesterday", "2025-06-17", "2025-06-18"],
    ["last month", "2025-05-01", "2025-06-01"],
  ])("%s names a period", (query, start, end) => {
    const period = periodIn(query, now);
    expect([day(period.start), day(period.end)]).toEqual([start, end]);
  });

  test.each(["may I ask", "what did April say", "OPS-2023", "the Q3 budget"])("%s names none", (query) => {
    expect(periodIn(query, now)).toBeUndefined();
  });

  test.each([
    ["the call on 10 March 2025", "2025-03-09T11:00", "2025-03-10T11:00"],
    ["plans in 2024", "2023-12-31T11:00", "2024-12-31T11:00"],
    ["what did we decide in Q3?", "2024-06-30T12:00", "2024-09-30T11:00"],
    ["results during q1 of 2023", "2022-12-31T11:00", "2023-03-31T11:00"],
  ])("%s is read in the organization's zone", (query, ...bounds) => {
    const { start, end } = periodIn(query, { ...now, org: { timeZone: "Pacific/Auckland" } });
    expect([start, end].map((time) => new Date(time).toISOString().slice(0, 16))).toEqual(bounds);
  });

  test("a month without a year is that month of any year", () => {
    const period = periodIn("the trip in March", now);
    expect(nearness(period, Date.parse("2019-03-15"))).toBe(1);
    expect(nearness(period, Date.parse("2025-08-15"))).toBeLessThan(0.01);
  });

  test("speakers and common names", () => {
    expect(speakerOf("Inés Ruiz: I'll call them")).toBe(queryTerms("Ines")[0].text);
    expect(speakerOf("Meet at 10:30")).toBeNull();
    expect(withoutNames("Where is Dana's desk in Lisbon?", (term) => term === "dana")).toBe("Where is desk in Lisbon?");
  });
});

describe("stemmers", () => {
  test("a Russian participle is indexed, and a plural finds its other cases", () => {
    const { terms } = analyze("Запуск назначен на 10 июня, о чём сказали на встрече.");
    expect(terms.has("назначен")).toBe(true);
    expect([...analyzeQuery("встречи")[0].variants].some((variant) => terms.has(variant))).toBe(true);
  });

  // A query is stemmed in every language of its script, so each stemmer meets the others' words.
  test.each(["aeiouynrstlmdgkäöüßéèçãõåøăîşğıőű", "аеиоуыяюъьйнтвцзсщчкіїє", "αεηιουωάέήίόύώςσνμτκλ"])(
    "none fails on a word made of %s",
    (letters) => {
      const word = fc.string({ unit: fc.constantFrom(...letters), minLength: 1, maxLength: 12, size: "max" });
      const stemsAll = (each) =>
        LANGUAGES.every(({ script, stem }) => !script.test(each) || typeof stem(each) === "string");
      fc.assert(fc.property(word, stemsAll), { seed: 7, numRuns: 3_000 });
    },
  );
});

test("the dictionary knows whole words from their beginnings, up to both of its ends", () => {
  const words = ["aa", "budget", "budgets", "zzzs"];
  const others = ["", "budg", "budgetz", "zzzz", "müller", "budget\nbudgetary", "Budget"];
  expect([...words, ...others].filter(isEnglishWord)).toEqual(words);
  expect(["compani", "negoti", "kowalczyk", "zzzz"].filter(isEnglishStem)).toEqual(["compani", "negoti"]);
});
