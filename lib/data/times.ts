// Labels of times, as people and programs write them, in an order.
import { toNumber } from "./cells.ts";

/** A label in pieces. A year of two digits has no century yet. */
interface Parts {
  readonly year: string;
  /** A quarter, a half-year or a week stands as its number. */
  readonly month: number;
  readonly day: number;
  /** Milliseconds since midnight in UTC. */
  readonly clock: number;
  /** The least unit that it names, where a period is a quarter or its like. */
  readonly grain: "day" | "month" | "period";
}

const ISO_DAY = /^\d{4}-\d\d(-\d\d)?$/;

/** A time of day at the end of a label, with any zone: "T09:30Z", " 9:30 PM", " 09:30:00+00". */
const CLOCK =
  /[T ,]+(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:Z|UTC|GMT)?(?:([-+]\d\d):?(\d\d)?)?$/i;

const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+/;
const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");

const YEAR = String.raw`(?<year>\d{4}|\d\d)`;
const FULL_YEAR = String.raw`(?<year>\d{4})`;
const MONTH = String.raw`(?<month>\d\d?)`;
const DAY = String.raw`(?<day>\d\d?)(?:st|nd|rd|th)?`;
const NAME = `(?<name>${MONTHS.join("|")})(?:r?uary|ch|il|e|y|ust|t|t?ember|ober)?`;

const MONTH_FIRST = String.raw`${MONTH}[-/.]${DAY}[-/.]${YEAR}`;
const DAY_FIRST = String.raw`${DAY}[-/.]${MONTH}[-/.]${YEAR}`;

/** Ways to write a time. Labels such as 01/02/03 fit several, of which the likelier come first. */
const FORMATS = [
  String.raw`${FULL_YEAR}[-/.]${MONTH}(?:[-/.]${DAY})?`,
  String.raw`${FULL_YEAR}(?<month>\d\d)(?<day>\d\d)?`,
  MONTH_FIRST,
  DAY_FIRST,
  String.raw`${MONTH}[-/.]${FULL_YEAR}`,
  String.raw`${DAY}\W*${NAME}\W*${YEAR}`,
  String.raw`${NAME}\W*${DAY}\W+${YEAR}`,
  String.raw`${NAME}\W*${YEAR}`,
  String.raw`${FULL_YEAR}\W*${NAME}(?:\W*${DAY})?`,
  // Quarters, half-years, months and weeks: 1Q15, Q1 2015, FY15 H1, 2015M03, 2015-W07.
  String.raw`(?<period>[1-4])[qh]\W*(?:fy)?${YEAR}`,
  String.raw`[qhmw](?<period>\d\d?)\W+(?:fy)?${YEAR}`,
  String.raw`(?:fy)?${YEAR}\W*[qhmw](?<period>\d\d?)`,
].map((format) => new RegExp(`^${format}$`));

/** The formats that have day and month in numbers, first with the month in front. */
const ORDERS = [MONTH_FIRST, DAY_FIRST].map((order) =>
  FORMATS.find(({ source }) => source === `^${order}$`)!
);

/** A year of two digits from this one on is of the last century, as in POSIX. */
const PIVOT = 69;

/** Milliseconds since 1970 for a `Date` or ISO text, or else NaN. Without a zone it is in UTC. */
export function instantOf(cell: unknown): number {
  if (cell instanceof Date) return cell.getTime();
  if (typeof cell !== "string") return NaN;
  const { day, clock } = withoutClock(cell);
  return ISO_DAY.test(day) ? Date.parse(day) + clock : NaN;
}

/**
 * Numbers that put the labels in order of time, once for each format that fits them all. There is
 * none for labels of another kind, and there are two if day and month could be either way round.
 */
export function readingsOf(labels: readonly unknown[]): number[][] {
  const direct = [instantOf, toNumber].map((read) => labels.map(read)).find(areFinite);
  if (direct) return [direct];
  if (!labels.every((label) => typeof label === "string")) return [];
  return FORMATS.flatMap((format) => {
    if (!partsOf(labels[0], format)) return [];
    const parts = labels.map((label) => partsOf(label, format));
    if (!parts.every((own) => own !== undefined)) return [];
    const yearOf = centuryRule(parts);
    return [
      parts.map(({ year, month, day, clock }) => Date.UTC(yearOf(year), month - 1, day) + clock),
    ];
  });
}

/** Whether the day stands before the month in these dates, if one of them shows it. */
export function isDayFirst(labels: readonly unknown[]): boolean | undefined {
  for (const label of labels) {
    if (typeof label !== "string") continue;
    const [monthFirst, dayFirst] = ORDERS.map((format) => partsOf(label, format) !== undefined);
    if (monthFirst !== dayFirst) return dayFirst;
  }
}

/**
 * The midnight in UTC that begins a cell's date, or NaN. Text gives its date as it is written,
 * whatever its zone. Unless a day is needed, a month stands for its first.
 */
export function dayOf(cell: unknown, { dayFirst = false, needsDay = false } = {}): number {
  if (cell instanceof Date) return new Date(cell).setUTCHours(0, 0, 0, 0);
  const label = String(cell);
  if (typeof cell !== "string" && !/^(19|20)\d{6}$/.test(label)) return NaN;
  for (const format of FORMATS) {
    const parts = format !== ORDERS[Number(!dayFirst)] && partsOf(label, format);
    if (!parts) continue;
    const { year, month, day, grain } = parts;
    const century = year.length > 2 ? 0 : Number(year) < PIVOT ? 2000 : 1900;
    const date = new Date(Date.UTC(Number(year) + century, month - 1, day));
    const isFine = grain === "day" || (grain === "month" && !needsDay);
    return isFine && date.getUTCDate() === day ? date.getTime() : NaN;
  }
  return NaN;
}

function areFinite(numbers: readonly number[]): boolean {
  return numbers.every(Number.isFinite);
}

function withoutClock(label: string): { day: string; clock: number } {
  const text = label.trim();
  const found = CLOCK.exec(text);
  if (!found) return { day: text, clock: 0 };
  const [, hours, minutes, seconds = 0, half, zone = "0", zoneMinutes = 0] = found;
  const hour = half ? Number(hours) % 12 + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const ahead = 60 * Number(zone) + (zone.startsWith("-") ? -1 : 1) * Number(zoneMinutes);
  const clock = 1000 * (60 * (60 * hour + Number(minutes) - ahead) + Number(seconds));
  return { day: text.slice(0, found.index), clock };
}

/** Longer text is no time, and would make the patterns slow. */
const LONGEST = 60;

function partsOf(label: string, format: RegExp): Parts | undefined {
  if (label.length > LONGEST) return undefined;
  const { day: text, clock } = withoutClock(label);
  const found = format.exec(text.toLowerCase().replace(WEEKDAY, ""))?.groups;
  if (!found) return undefined;
  const { year, name, period } = found;
  if (period) return { year, month: 1, day: Number(period), clock, grain: "period" };
  const month = name ? MONTHS.indexOf(name) + 1 : Number(found.month);
  const day = Number(found.day ?? 1);
  return month >= 1 && month <= 12 && day >= 1 && day <= 31
    ? { year, month, day, clock, grain: found.day ? "day" : "month" }
    : undefined;
}

/** Years of two digits begin after their widest gap, so that 1950 to 2020 keep their order. */
function centuryRule(parts: readonly Parts[]): (year: string) => number {
  const short = [...new Set(parts.filter(({ year }) => year.length === 2).map(({ year }) => +year))]
    .sort((a, b) => a - b);
  const gapAfter = (k: number) => (short[k + 1] ?? short[0] + 100) - short[k];
  const last = short[short.reduce((best, _, k) => gapAfter(k) > gapAfter(best) ? k : best, 0)];
  return (year) => Number(year) + (year.length > 2 ? 0 : Number(year) <= last ? 2000 : 1900);
}
