import { casual } from "chrono-node/en";
import { DateTime, type DateTimeUnit, FixedOffsetZone, IANAZone, Info } from "luxon";
import { Refusal } from "../refusal.js";

/** Dates are read at the database's time, in the organization's zone. */
export interface Clock {
  now: string;
  org: { timeZone: string };
}

/** What a date names: a day, a week, or for an exact time one millisecond. `end` is just past it. */
export interface Period {
  start: Date;
  end: Date;
}

type Direction = 1 | -1;

const UNITS: [RegExp, DateTimeUnit][] = [
  [/^(s|secs?|seconds?)$/, "second"],
  [/^(m|mins?|minutes?)$/, "minute"],
  [/^(h|hrs?|hours?)$/, "hour"],
  [/^(d|days?)$/, "day"],
  [/^(w|wks?|weeks?)$/, "week"],
  [/^(mos?|months?)$/, "month"],
  [/^(q|quarters?)$/, "quarter"],
  [/^(y|yrs?|years?)$/, "year"],
];
const STEPS = new Map([
  ["this", 0],
  ["last", -1],
  ["next", 1],
]);

/** A date that looks back: "7d" is seven days ago, and "Friday" the last one. */
export function periodOf(field: string, given: string, clock: Clock): Period {
  return read(field, given, clock, -1);
}

/** A date that looks ahead, as a due date does: "7d" is in seven days, and "Friday" the next one. It may be past. */
export function periodAhead(field: string, given: string, clock: Clock): Period {
  return read(field, given, clock, 1);
}

/** When something is to end: "7d" is seven days from now, and a day lasts until its midnight. */
export function deadlineOf(field: string, given: string, clock: Clock): Date {
  // It would be read as a year, and what was meant for an hour would last for ever.
  if (/^\d+$/.test(given.trim()))
    throw new Refusal("invalid", `"${field}" needs a unit, such as 3600s or 30d, or a full date.`);
  const { start, end } = read(field, given, clock, 1);
  const deadline = +end - +start > 1 ? end : start;
  if (deadline <= new Date(clock.now)) throw new Refusal("invalid", `"${field}" is in the past.`);
  return deadline;
}

function read(field: string, given: string, clock: Clock, direction: Direction): Period {
  const now = DateTime.fromISO(clock.now, { zone: clock.org.timeZone });
  const phrase = given
    .trim()
    .toLowerCase()
    .replace(/[\s_]+|(?<=^(?:this|last|next|past))-/g, " ");
  const [, first, second] = /^(\d\d?)[/.-](\d\d?)[/.-]\d{2,4}\b/.exec(phrase) ?? [];
  if (Number(first) <= 12 && Number(second) <= 12 && Number(first) !== Number(second)) {
    throw new Refusal("invalid", `"${field}" could be day first or month first. Write it as YYYY-MM-DD.`);
  }
  const [time, unit, last] =
    quarter(phrase, now, direction) ??
    weekend(phrase, now, direction) ??
    (/^\d{4}(-|$)/.test(phrase)
      ? iso(phrase, now)
      : (relative(phrase, now, direction) ?? spoken(phrase, now, direction))) ??
    [];
  if (!time?.isValid || !unit || time.year < 1000 || time.year > 9998) {
    throw new Refusal(
      "invalid",
      `"${field}" is not a date. Use a form such as 2026-03-14, 2026-03-14T09:30, "yesterday", "this week" or "7d".`,
    );
  }
  return { start: time.startOf(unit).toJSDate(), end: new Date((last ?? time).endOf(unit).toMillis() + 1) };
}

/** A reading is the whole unit that `time` lies in, or all the units from that one to the one of `last`. */
type Reading = [time: DateTime, unit: DateTimeUnit, last?: DateTime] | undefined;

/** Without a year, a quarter is the last one of its name that has begun, or looking ahead the next that has not ended. */
function quarter(phrase: string, now: DateTime, direction: Direction): Reading {
  const [, before, number, after, which] =
    /^(?:(\d{4})[ -]?)?q([1-4])(?:[ /-](?:of )?(?:(\d{4})|(this|last|next) year))?$/.exec(phrase) ?? [];
  if (!number || (before && (after || which))) return undefined;
  const passed = Math.sign(Number(number) - now.quarter) === -direction;
  const year = Number(before ?? after ?? now.year + (STEPS.get(which ?? "") ?? (passed ? direction : 0)));
  return [now.set({ year, month: Number(number) * 3, day: 1 }), "quarter"];
}

/** A weekend is a Saturday and a Sunday. The last one is over, and this one is the end of the present week. */
function weekend(phrase: string, now: DateTime, direction: Direction): Reading {
  const found = /^(?:the )?(?:(this|last|past|next) )?weekend$/.exec(phrase);
  if (!found) return undefined;
  const unnamed = direction < 0 && now.weekday < 6 ? -1 : 0;
  const weeks = found[1] ? (STEPS.get(found[1]) ?? -1) : unnamed;
  const saturday = now.plus({ weeks }).set({ weekday: 6 });
  return [saturday, "day", saturday.plus({ day: 1 })];
}

function iso(phrase: string, now: DateTime): Reading {
  const time = DateTime.fromISO(phrase.replace(" ", "T").toUpperCase(), { zone: now.zone });
  if (/^\d{4}$/.test(phrase)) return [time, "year"];
  if (/^\d{4}-\d\d$/.test(phrase)) return [time, "month"];
  if (/^\d{4}-w\d\d$/.test(phrase)) return [time, "week"];
  return [time, /[t ]/.test(phrase) ? "millisecond" : "day"];
}

function relative(phrase: string, now: DateTime, direction: Direction): Reading {
  const unitOf = (word = ""): DateTimeUnit | undefined => UNITS.find(([spelling]) => spelling.test(word))?.[1];
  const [which = "", word, extra] = phrase.split(" ");
  const [steps, period] = [STEPS.get(which), unitOf(word)];
  if (steps !== undefined && period && !extra) return [now.plus({ [period]: steps }), period];

  const [, lead, amount, name, ago] =
    /^(?:the )?(last|past|in|next|for)? ?(\d{1,6})? ?([a-z]+)( ago)?$/.exec(phrase) ?? [];
  const unit = unitOf(name);
  if (!unit || !(amount || lead)) return undefined;
  const sign = ago || lead === "last" || lead === "past" ? -1 : lead ? 1 : direction;
  // "3 days ago" names a day, and so does "2 weeks ago". "7d" and "the last 3 days" only measure from now.
  const namesDay = ago && !["second", "minute", "hour"].includes(unit);
  return [now.plus({ [unit]: sign * Number(amount ?? 1) }), namesDay ? "day" : "millisecond"];
}

function spoken(phrase: string, now: DateTime, direction: Direction): Reading {
  if (phrase === "now") return [now, "millisecond"];
  const [found] = casual.parse(
    phrase,
    { instant: now.toJSDate(), timezone: now.offset },
    { forwardDate: direction > 0 },
  );
  // A date found inside other words is a guess, and a range is two dates.
  if (!found || found.end || found.text.length !== phrase.length) return undefined;
  const { start } = found;
  if (start.isCertain("timezoneOffset") && start.isCertain("hour"))
    return [DateTime.fromJSDate(start.date()), "millisecond"];
  const part = (name: "year" | "month" | "day" | "hour" | "minute"): number | undefined => start.get(name) ?? undefined;
  let time: DateTime = DateTime.fromObject(
    { year: part("year"), month: part("month"), day: part("day"), hour: part("hour"), minute: part("minute") },
    { zone: now.zone },
  );
  if (direction < 0 && time.startOf("day") > now && !/\b(next|this)\b/.test(phrase)) {
    if (start.isCertain("weekday") && !start.isCertain("day")) time = time.minus({ week: 1 });
    else if (!start.isCertain("year")) time = time.minus({ year: 1 });
  }
  if (start.isCertain("hour")) return [time, "millisecond"];
  if (start.isCertain("day") || start.isCertain("weekday") || phrase.endsWith(" ago")) return [time, "day"];
  return [time, start.isCertain("month") ? "month" : "day"];
}

/** Writes an instant for a person to read: in the organization's zone, with the offset, as in 2026-03-10T09:00+13:00. */
export function timeText(instant: string | Date, { org }: Pick<Clock, "org">, { seconds = false } = {}): string {
  const time = new Date(instant).getTime();
  const offset = Info.normalizeZone(org.timeZone).offset(time);
  const local = new Date(time + offset * 60_000).toISOString().slice(0, seconds ? -5 : -8);
  return local + (offset === 0 ? "Z" : FixedOffsetZone.instance(offset).formatOffset(time, "short"));
}

/** Gives the day that an instant falls on in the organization's zone, as in 2026-03-10. */
export function dayText(instant: string | Date, clock: Pick<Clock, "org">): string {
  return timeText(instant, clock).slice(0, 10);
}

/** A due date is a day, which is already the organization's, or else an instant. */
export function localDue(due: string, clock: Pick<Clock, "org">): string {
  return due.includes("T") ? timeText(due, clock) : due;
}

/** Gives this machine's time zone, or UTC if `TZ` holds something that is no zone's name. */
export function machineZone(): string {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  return IANAZone.isValidZone(zone) ? zone : "UTC";
}
