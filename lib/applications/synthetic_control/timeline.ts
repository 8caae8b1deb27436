// The times of a panel, in order, whether they are numbers, dates or text.
import { describe, suggestion } from "../../common/wording.ts";
import { instantOf, readingsOf } from "../../data/times.ts";
import type { PanelTime } from "./options.ts";

const NUMERAL = /^[-+]?\d+(\.\d+)?$/;

/** Text whose alphabetical order is not its order in time: the year comes late, or a month is named. */
const UNSORTABLE = [
  /^\D*\d{1,2}\D+(\d{1,2}\D+)?\d{4}(?!\d)/,
  /^\d{1,2}([-/.])\d{1,2}\1\d\d(?!\d)/,
  /(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)(r?uary|ch|il|e|y|ust|(em|o)ber)?(?![a-z])/i,
  /(?<![a-z])(spring|summer|autumn|fall|winter|(mon|tues|wednes|thurs|fri|satur|sun)day)(?![a-z])/i,
];

/** Times from 0 to 99 that skip this many, and no others, are years on both sides of 2000. */
const CENTURY_GAP = 20;

let collator: Intl.Collator | undefined;

/** Alphabetical order, in which "week 2" comes before "week 10". */
export function naturalOrder(a: string, b: string): number {
  collator ??= new Intl.Collator("en", { numeric: true });
  return collator.compare(a, b) || Number(a > b) - Number(a < b);
}

export class Timeline {
  private constructor(
    /** The times as the panel has them. */
    readonly times: readonly PanelTime[],
    /** Where each lies on an axis: the number, the milliseconds since 1970, or the index of text. */
    readonly positions: readonly number[],
    readonly kind: "number" | "date" | "text",
  ) {}

  /**
   * Orders some cells, none of them missing, and gives the index of each among the times. `subject`
   * opens a message about their column.
   */
  static of(subject: string, cells: readonly unknown[]): { timeline: Timeline; indices: number[] } {
    const { kind, positions } = positionsOf(subject, cells);
    const cellAt = new Map(positions.map((position, k) => [position, cells[k]]));
    const sorted = [...cellAt.keys()].sort((a, b) => a - b);
    const indexAt = new Map(sorted.map((position, index) => [position, index]));
    const times = sorted.map((position) => {
      const cell = cellAt.get(position);
      if (cell instanceof Date) return new Date(cell);
      return typeof cell === "string" ? cell : position;
    });
    const indices = positions.map((position) => indexAt.get(position)!);
    return { timeline: new Timeline(times, sorted, kind), indices };
  }

  get length(): number {
    return this.times.length;
  }

  /** The times from `first` up to `end`, which is left out. */
  slice(first: number, end?: number): Timeline {
    const times = this.times.slice(first, end);
    const positions = this.kind === "text" ? [...times.keys()] : this.positions.slice(first, end);
    return new Timeline(times, positions, this.kind);
  }

  /** The time at `index`, for a message or a card. The time of day shows only where it matters. */
  label(index: number): string {
    const label = timeLabel(this.times[index]);
    if (this.kind !== "date") return label;
    const day = label.slice(0, "2000-01-01".length);
    const neighbours = [this.times[index - 1], this.times[index + 1]];
    return neighbours.some((time) => timeLabel(time).startsWith(day)) ? label : day;
  }

  /** "1970 to 1988", for the times from `first` up to `end`, which is left out. */
  span(first = 0, end = this.length): string {
    return end - first === 1 ? this.label(first) : `${this.label(first)} to ${this.label(end - 1)}`;
  }

  /** The number of times before `time`. `subject` opens a message about the option that gave it. */
  countBefore(subject: string, time: PanelTime): number {
    const position = this.#positionOf(subject, time);
    return this.positions.filter((other) => other < position).length;
  }

  /** The number of times up to `time`, inclusive. */
  countUpTo(subject: string, time: PanelTime): number {
    const position = this.#positionOf(subject, time);
    return this.positions.filter((other) => other <= position).length;
  }

  #positionOf(subject: string, time: PanelTime): number {
    if (this.kind === "text") {
      const index = this.times.indexOf(String(time));
      if (index >= 0) return index;
      const hint = suggestion(timeLabel(time), this.times.map(String));
      throw new RangeError(`${subject} is ${quoted(time)}, which is no time of the panel. ${hint}`);
    }
    const position = this.kind === "number" ? asNumber(time) : instantOf(time);
    if (!Number.isNaN(position)) return position;
    throw new TypeError(
      `${subject} is ${quoted(time)}, but the times are ${this.kind}s. Give one like ` +
        quoted(this.times[0]),
    );
  }
}

function positionsOf(
  subject: string,
  cells: readonly unknown[],
): { kind: Timeline["kind"]; positions: number[] } {
  if (crossCentury(cells)) {
    throw new TypeError(
      `${subject} seems to hold years of two digits, in which 00 would come before 99. Write ` +
        "them with four",
    );
  }
  const numbers = cells.map(asNumber);
  if (numbers.every(Number.isFinite)) return { kind: "number", positions: numbers };
  const dates = cells.map(instantOf);
  if (dates.every(Number.isFinite)) return { kind: "date", positions: dates };

  const fix = 'Make them all numbers, dates, or text that sorts, such as "2020-03-31" or "2020 Q1"';
  if (!cells.every((cell): cell is string => typeof cell === "string")) {
    const known = Number.isFinite(numbers[0]) ? numbers : dates;
    const odd = Number.isFinite(known[0]) || typeof cells[0] !== "string"
      ? cells[known.findIndex((position) => !Number.isFinite(position))]
      : cells.find((cell) => typeof cell !== "string");
    throw new TypeError(`${subject} has ${quoted(odd)} among its times. ${fix}`);
  }
  const order = orderOfText(cells);
  if (!order) {
    throw new TypeError(
      `${subject} has times such as ${describe(cells[0])}, which do not sort as text. ${fix}`,
    );
  }
  const ranks = new Map(order.map((cell, rank) => [cell, rank]));
  return { kind: "text", positions: cells.map((cell) => ranks.get(cell)!) };
}

/** Whether the first numbers of some times that no format explains run to 99 and begin again at 0. */
function crossCentury(cells: readonly unknown[]): boolean {
  const years = [...new Set(cells.map((cell) => Number(/\d+/.exec(String(cell))?.[0])))]
    .sort((a, b) => a - b);
  const gaps = years.slice(1).map((year, k) => year - years[k]).filter((gap) => gap > 1);
  return years[0] === 0 && years.at(-1) === 99 && gaps.length === 1 && gaps[0] > CENTURY_GAP &&
    (typeof cells[0] !== "string" || readingsOf(cells).length === 0);
}

/** Distinct labels from the earliest to the latest, unless that order is in doubt. */
function orderOfText(labels: readonly string[]): string[] | undefined {
  const [order, ...others] = readingsOf(labels).map((times) =>
    [...labels.keys()].sort((k, l) => times[k] - times[l]).map((k) => labels[k])
  );
  if (order) return others.every((other) => isSame(other, order)) ? order : undefined;
  const isUnsortable = labels.some((label) => UNSORTABLE.some((pattern) => pattern.test(label)));
  return isUnsortable || endInYears(labels) ? undefined : labels.toSorted(naturalOrder);
}

/** Whether the first number counts from 1 and the last, of two digits, does not: "S1-15", "P12/15". */
function endInYears(labels: readonly string[]): boolean {
  const pairs = labels.map((label) => /^\D*(\d\d?)\D+(\d\d)$/.exec(label));
  if (!pairs.every((pair) => pair !== null)) return false;
  const [firsts, lasts] = [1, 2].map((k) => new Set(pairs.map((pair) => Number(pair[k]))));
  return firsts.has(1) && firsts.size > 1 && lasts.size > 1 && !lasts.has(0) && !lasts.has(1);
}

/**
 * Refuses labels such as "pre 1", …, "post 1", which no format explains, if their alphabetical order
 * is not the one in which the panel has `listed` them for every unit.
 */
export function requireListedOrder(
  subject: string,
  { times }: Timeline,
  listed: readonly (readonly number[])[],
): void {
  const [own] = listed;
  if (readingsOf(times).length > 0) return;
  const labels = own.map((t) => String(times[t]));
  const isCounted = new Set(labels.map((label) => label.replace(/\d+(?=\D*$)/, ""))).size === 1;
  if (isCounted || labels.every((label) => /^\D*\d{4}/.test(label))) return;
  const isSorted = [labels.toSorted(naturalOrder), labels.toSorted()]
    .some((sorted) => isSame(sorted, labels) || isSame(sorted.toReversed(), labels));
  if (isSorted || !listed.every((other) => isSame(other, own))) return;
  const k = own.findIndex((t, k) => t > own[k + 1]);
  throw new TypeError(
    `${subject} lists ${describe(labels[k])} before ${
      describe(labels[k + 1])
    } for every unit, but ` +
      "as text they sort the other way. Number the times, or make them dates",
  );
}

function isSame<T>(a: readonly T[], b: readonly T[]): boolean {
  return a.length === b.length && a.every((entry, k) => entry === b[k]);
}

function asNumber(cell: unknown): number {
  if (typeof cell === "string") return NUMERAL.test(cell.trim()) ? Number(cell) : NaN;
  return typeof cell === "number" || typeof cell === "bigint" ? Number(cell) : NaN;
}

function timeLabel(time: unknown): string {
  if (!(time instanceof Date)) return String(time);
  return time.toJSON()?.replace(/T00:00:00.000Z|:00.000(?=Z)/, "") ?? "Invalid Date";
}

function quoted(time: unknown): string {
  return describe(time instanceof Date ? timeLabel(time) : time);
}
