import { readFile } from "node:fs/promises";
import { z } from "zod";

/** Seeded, so the same number always gives the same text. */
export interface Workload {
  note(number: number): string;
  /** `phrase` is for a peer that only matches substrings. */
  query(number: number): { question: string; phrase: string };
}

function list(items: string): string[] {
  return items.split(/,\s*/);
}

const FIRST_NAMES = list(`Amara, Bilal, Carmen, Dmitri, Elena, Farid, Greta, Hiro, Ines, Jonas, Kavya, Liam, Mei, Noor,
  Oscar, Priya, Quentin, Rosa, Stefan, Tariq, Uma, Viktor, Wanda, Ximena, Yusuf, Zoe`);
const THINGS = list(`launch plan, landing page, onboarding flow, newsletter, style guide, press release, roadmap,
  mobile app, customer survey, trade show booth, webinar, case study, product video, help centre, search feature,
  database migration, dashboard, checkout page, partner programme, brochure, podcast, workshop, prototype, logo,
  training course, release notes, photo shoot, social campaign, office move, packaging, site map, demo script`);
const ACTIONS =
  list(`review, rewrite, postpone, simplify, translate, test, publish, redesign, shorten, approve, present,
  split, archive, measure, outsource, finish`);
const TIMES = list(`on Monday, by Friday, next week, before the holidays, in the spring, after the workshop, tomorrow,
  this quarter, by the end of the month, once the draft is back`);
const REASONS = list(`customers found it confusing, it loads too slowly on phones, the tone felt too formal,
  nobody has used it since the last release, the first results were better than expected, the supplier is late,
  it overlaps with other work, the team has no time for it, the examples are out of date, support keeps getting questions`);

const NOTES = list(`{person} will {action} the {thing} for {client} {time} because {reason}. It should cover {topic}.,
  We decided to {action} the {client} {thing}: {reason}. {person} suggested more on {topic}.,
  Call with {client}: they asked about {topic} and want the {thing} {time}.,
  {person} thinks the {thing} needs a section on {topic}. Follow up with {person} {time}.,
  Lesson from the {client} {thing}: {reason} so start with {topic} next time.,
  {ticket}: {action} the {thing} {time}. Notes from {person} mention {topic}.,
  {client} prefers {topic} over {topic}. Keep that in mind for the {thing}.,
  Idea from {person}: combine {topic} with the {thing} and show it to {client} {time}.`);
const QUESTIONS = list(`What did we decide about the {thing} for {client}?, When will {person} {action} the {thing}?,
  {topic}, What does {client} want?, Why did we {action} the {thing}?, notes on {topic} from {person},
  {ticket}, Who is working on {topic} for the {thing}?, {client} {thing}, anything saying that {reason}`);

/** Mulberry32. */
function randomFrom(seed: number): () => number {
  let state = Math.imul(seed, 0x9e3779b1);
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

const tokenizerFile = z.object({ model: z.object({ vocab: z.record(z.string(), z.number()) }) });

/** Work notes from templates. Their topics and clients are English words from the model's vocabulary, a few often and most rarely. */
export async function createWorkload(tokenizerPath: string): Promise<Workload> {
  const { vocab } = tokenizerFile.parse(JSON.parse(await readFile(tokenizerPath, "utf8"))).model;
  const words = Object.keys(vocab).filter((word) => /^[a-z]{5,}$/.test(word));
  const clients = words.slice(-400).map((word) => word.charAt(0).toUpperCase() + word.slice(1));

  function fill(templates: readonly string[], seed: number): { text: string; slots: string[] } {
    const random = randomFrom(seed);
    const any = (items: readonly string[]): string => items[Math.floor(random() * items.length)] ?? "";
    const skewed = (items: readonly string[]): string => items[Math.floor(random() ** 3 * items.length)] ?? "";
    const fillers: Record<string, () => string> = {
      person: () => any(FIRST_NAMES),
      thing: () => any(THINGS),
      action: () => any(ACTIONS),
      time: () => any(TIMES),
      reason: () => any(REASONS),
      client: () => skewed(clients),
      topic: () => `${skewed(words)} ${skewed(words)}`,
      ticket: () => `OPS-${1000 + Math.floor(random() * 2000)}`,
    };
    const slots: string[] = [];
    const text = any(templates).replace(/\{(\w+)\}/g, (_, slot: string) => {
      const value = fillers[slot]?.() ?? "";
      slots.push(value);
      return value;
    });
    return { text, slots };
  }

  return {
    note: (number) => fill(NOTES, 2 * number).text,
    query(number) {
      const { text, slots } = fill(QUESTIONS, 2 * number + 1);
      return { question: text, phrase: slots.at(-1) ?? text };
    },
  };
}
