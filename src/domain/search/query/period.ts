import { casual } from "chrono-node/en";
import { DateTime } from "luxon";
import { type Clock, periodOf } from "../../../shared/input/dates.js";
import { MONTHS } from "../text/features.js";
import { recentPeriodIn, type TimeSpan } from "./recent-period.js";

const DAY_MS = 86_400_000;
const YEAR_MS = 365.2425 * DAY_MS;

/** A stretch of time that a query names, in the organization's time zone. */
export interface NamedPeriod extends TimeSpan {
  /** No year was named, so the same days of any year count. */
  yearly: boolean;
  /** The period is counted from now, as "yesterday" is. */
  recent?: boolean;
}

const MONTH = new RegExp(String.raw`\b(${MONTHS})\b`, "i");
// April and June are also people, so a month needs a preposition or a number beside it.
const DATED_MONTH = new RegExp(
  String.raw`(\b(in|of|during|since|from|last|this|early|late|mid)|\d(st|nd|rd|th)?)[ -](${MONTHS})\b|\b(${MONTHS}),? \d`,
  "i",
);
const ISO_DATE = /\b\d{4}-\d\d-\d\d\b/;
const YEAR = /(?<![\w#-])(19|20)\d\d(?![\w-])/;

// "The Q3 budget" is written about long before that quarter, so a quarter needs a preposition to be a date.
const QUARTER = /\b(?:in|during|from) (q[1-4])\b/i;

/** Reads a date as if the organization's zone were UTC. */
function namedByPhrase(query: string, clock: Clock): NamedPeriod | undefined {
  if (!DATED_MONTH.test(query) && !ISO_DATE.test(query)) return undefined;
  const now = DateTime.fromISO(clock.now, { zone: clock.org.timeZone });
  const found = casual
    .parse(query, { instant: now.toJSDate(), timezone: now.offset })
    .find(({ text }) => MONTH.test(text) || ISO_DATE.test(text));
  if (!found) return undefined;
  const last = found.end ?? found.start;
  const dayOf = (part: typeof last): [number, number, number] => [
    part.get("year") ?? 0,
    (part.get("month") ?? 1) - 1,
    part.get("day") ?? 1,
  ];
  const [year, month] = dayOf(found.start);
  const yearly = MONTH.test(found.text) && !found.start.isCertain("year");
  const start = Date.UTC(...dayOf(found.start));
  if (MONTH.test(found.text) && !found.start.isCertain("day")) {
    const [lastYear, lastMonth] = dayOf(last);
    return { start: Date.UTC(year, month), end: Date.UTC(lastYear, lastMonth + 1), yearly };
  }
  return { start, end: Date.UTC(...dayOf(last)) + DAY_MS, yearly };
}

function inYear(period: NamedPeriod | undefined, year: number): NamedPeriod | undefined {
  if (!year || (period && !period.yearly)) return period;
  if (!period) return { start: Date.UTC(year, 0), end: Date.UTC(year + 1, 0), yearly: false };
  const start = new Date(period.start).setUTCFullYear(year);
  return { start, end: start + period.end - period.start, yearly: false };
}

export function periodIn(query: string, clock: Clock): NamedPeriod | undefined {
  const zone = clock.org.timeZone;
  const year = Number(YEAR.exec(query)?.[0]);
  const quarter = QUARTER.exec(query)?.[1];
  if (quarter) {
    const { start, end } = periodOf("query", year ? `${quarter} ${year}` : quarter, clock);
    return { start: +start, end: +end, yearly: false };
  }
  const named = inYear(namedByPhrase(query, clock), year);
  const inZone = (time: number): number =>
    DateTime.fromMillis(time, { zone: "utc" }).setZone(zone, { keepLocalTime: true }).toMillis();
  if (named) return { ...named, start: inZone(named.start), end: inZone(named.end) };
  const recent = recentPeriodIn(query, clock);
  return recent && { ...recent, yearly: false, recent: true };
}

// People tell of things afterwards more than beforehand.
const FADE_BEFORE_MS = 2 * DAY_MS;
export const FADE_AFTER_MS = 7 * DAY_MS;

/** Returns 1 for a time inside the period, fading to 0 on both sides of it. */
export function nearness(period: NamedPeriod, time: number): number {
  const years = period.yearly ? Math.round((time - (period.start + period.end) / 2) / YEAR_MS) : 0;
  const at = time - years * YEAR_MS;
  // "Yesterday" is meant exactly, and not as "about then".
  if (period.recent && (at < period.start || at >= period.end)) return 0;
  return Math.exp(-Math.max(0, period.start - at) / FADE_BEFORE_MS - Math.max(0, at - period.end) / FADE_AFTER_MS);
}
