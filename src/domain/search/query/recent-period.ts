import { DateTime, type DateTimeUnit } from "luxon";
import type { Clock } from "../../../shared/input/dates.js";

/** The milliseconds from `start` up to, but not including, `end`. */
export interface TimeSpan {
  start: number;
  end: number;
}

const NUMBERS = "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen".split(" ");
const AMOUNTS: Record<string, number> = { a: 1, an: 1, couple: 2, few: 3, several: 5, thirty: 30 };
const WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const UNITS: readonly DateTimeUnit[] = ["hour", "day", "week", "month", "quarter", "year"];

const AMOUNT = String.raw`(?:a )?(\d{1,4}|${[...NUMBERS, ...Object.keys(AMOUNTS)].join("|")})(?: of)?`;
const UNIT = `(${UNITS.join("|")})`;
const WEEKDAY = `(${WEEKDAYS.join("|")})`;

type Reading = (now: DateTime, first: string, second: string) => TimeSpan;

function unitOf(word: string): DateTimeUnit {
  return UNITS.find((unit) => unit === word) ?? "day";
}

function back(now: DateTime, amount: string, unit: string): DateTime {
  const count = AMOUNTS[amount] ?? (NUMBERS.includes(amount) ? NUMBERS.indexOf(amount) : Number(amount));
  return now.minus({ [unitOf(unit)]: Math.min(count, unit === "year" ? 1_000 : count) });
}

function whole(time: DateTime, unit: DateTimeUnit): TimeSpan {
  return { start: time.startOf(unit).toMillis(), end: time.endOf(unit).toMillis() + 1 };
}

function untilNow(now: DateTime, amount: string, unit: string): TimeSpan {
  return {
    start: back(now, amount, unit)
      .startOf(unit === "hour" ? "minute" : "day")
      .toMillis(),
    end: whole(now, "day").end,
  };
}

/** Returns the last such weekday before today. */
function lastWeekday(now: DateTime, name: string): DateTime {
  return now.minus({ day: ((now.weekday - WEEKDAYS.indexOf(name) + 5) % 7) + 1 });
}

function lastWeekend(now: DateTime): TimeSpan {
  const sunday = lastWeekday(now, "sunday");
  return { start: whole(sunday.minus({ day: 1 }), "day").start, end: whole(sunday, "day").end };
}

// The first phrase that fits is used. "The last week" runs up to now, while "last week" is the calendar's.
const PHRASES = (
  [
    [`(?:last|past|previous) ${AMOUNT}[ -]?${UNIT}s?`, untilNow],
    ["(?:last|past) fortnight", (now) => untilNow(now, "2", "week")],
    [`(?:the last|past) ${UNIT}(?! of)`, (now, unit) => untilNow(now, "1", unit)],
    ["(?:last|past) days", (now) => untilNow(now, "few", "day")],
    [
      `${AMOUNT} ${UNIT}s? ago`,
      (now, amount, unit) => whole(back(now, amount, unit), unitOf(unit === "hour" ? "day" : unit)),
    ],
    ["day before yesterday", (now) => whole(now.minus({ day: 2 }), "day")],
    ["yesterday|last night", (now) => whole(now.minus({ day: 1 }), "day")],
    ["today|tonight|this (?:morning|afternoon|evening)", (now) => whole(now, "day")],
    ["(?:last|past|over the) weekend", lastWeekend],
    [`(?:earlier )?this ${UNIT}`, (now, unit) => whole(now, unitOf(unit))],
    [`(?:last|previous) ${UNIT}(?! of)`, (now, unit) => whole(back(now, "1", unit), unitOf(unit))],
    // "On Monday" may lie ahead, unless the question is in the past tense.
    [
      `(?:last|past|(?<=since)|(?<=(?:did|happened|was|were) .{0,40})on) ${WEEKDAY}`,
      (now, name) => whole(lastWeekday(now, name), "day"),
    ],
  ] satisfies [string, Reading][]
).map(([phrase, read]) => ({ pattern: new RegExp(String.raw`\b(?:${phrase})\b(?:['’]s\b)?`, "i"), read }));

/** Reads a phrase such as "yesterday", "the last 3 days" or "since Monday", in the organization's time zone. */
export function recentPeriodIn(query: string, clock: Clock): TimeSpan | undefined {
  for (const { pattern, read } of PHRASES) {
    const found = pattern.exec(query);
    if (!found) continue;
    const now = DateTime.fromISO(clock.now, { zone: clock.org.timeZone });
    const span = read(now, found[1]?.toLowerCase() ?? "", found[2]?.toLowerCase() ?? "");
    const isOpenEnded = /\bsince( the)? ?$/i.test(query.slice(0, found.index));
    return isOpenEnded ? { ...span, end: whole(now, "day").end } : span;
  }
  return undefined;
}

/** Returns the query without the phrase that `recentPeriodIn` would read, or unchanged if it has none. */
export function withoutRecentPeriod(query: string): string {
  const phrase = PHRASES.find(({ pattern }) => pattern.test(query));
  return phrase ? query.replace(phrase.pattern, " ").replace(/\b(since|within|earlier|so far)\b/gi, " ") : query;
}
