// The column that labels the rows of a table of assets, and the order of its dates.
import { range } from "../../common/vectors.ts";
import { describe } from "../../common/wording.ts";
import { isMissing, looksNumeric, toNumber } from "../../data/cells.ts";
import type { Frame } from "../../data/frame.ts";
import { firstRepeat } from "../../data/names.ts";
import { readingsOf } from "../../data/times.ts";

const TIME_NAME = /^(date|time|timestamp|datetime|period|year|quarter|month|week|day)s?$/i;

/** 31/03/2024, 03/31/24 or 31.03.2024, which would otherwise pass for a number. */
const YEAR_LAST = /^\d\d?[-/.]\d\d?[-/.](\d{4}|\d\d)(?!\d)/;

/** The name of a first column that held an index, as pandas and R give it. */
const INDEX_NAME = /^(|index|unnamed: 0|\.\.\.1)$/i;

/** 202403 or 20240331, as a number. */
const PACKED_DATE = /^(18|19|20)\d\d(0[1-9]|1[0-2])([0-3]\d)?$/;

/**
 * The place of the column of dates or other labels. One that the user has left out counts only if
 * its name speaks of time, and one that the user has listed is an asset.
 */
export function labelPlace(
  frame: Frame,
  listed: ReadonlySet<number> | undefined,
  excluded: ReadonlySet<number>,
): number | undefined {
  const others = Array.from(range(frame.columns)).filter((place) => !listed?.has(place));
  const named = others.filter((place) => TIME_NAME.test(frame.names?.[place].trim() ?? ""));
  const unnamed = listed ? [] : others.filter((place) => !excluded.has(place));
  return named.find((place) => holdsLabels(frame, place, true)) ??
    unnamed.find((place) => holdsLabels(frame, place, false));
}

/** Text that holds any numbers is an asset with a faulty cell, and must not vanish as a label. */
function holdsLabels(frame: Frame, place: number, isNamed: boolean): boolean {
  const column = frame.column(place);
  if (column.unreadable) return isNamed;
  if (!isNamed && place > 0 && column.kind() !== "text") return false;
  const cells = Array.from(column.cells()).filter((cell) => !isMissing(cell));
  const isLabel = (cell: unknown) =>
    cell instanceof Date ||
    (typeof cell === "string" && (isNamed || YEAR_LAST.test(cell) || !looksNumeric(cell)));
  if (cells.every(isLabel)) return cells.length > 0;
  if (cells.every((cell) => typeof cell === "string")) return readingsOf(cells).length > 0;
  const numbers = cells.map(toNumber);
  const isIndex = frame.names && INDEX_NAME.test(frame.names[place]) &&
    numbers.every(Number.isInteger);
  return isSteady(numbers) &&
    (isNamed || isIndex || numbers.every((n) => PACKED_DATE.test(String(n))));
}

/** Refuses a label that occurs twice, as the dates of a long table do. */
export function requireDistinct(action: string, name: string, labels: readonly unknown[]): void {
  const present = labels.filter((label) => !isMissing(label));
  const repeat = firstRepeat(
    present.map((label) => label instanceof Date ? label.toJSON() : label),
  );
  if (repeat === undefined) return;
  throw new RangeError(
    `Cannot ${action}: column ${describe(name)} has ${describe(repeat)} twice. The data need one ` +
      "row for each period and one column for each asset, so pivot a long table first",
  );
}

/** The rows from the earliest to the latest, or nothing if the labels do not tell. */
export function timeOrder(labels: readonly unknown[]): Int32Array | undefined {
  const readings = readingsOf(labels);
  const isAmbiguous = readings.some((times) => times.some((time, i) => time !== readings[0][i]));
  const times = isAmbiguous ? readings.find(isSteady) : readings[0] ?? serialsOf(labels);
  return times && range(labels.length).sort((a, b) => times[a] - times[b] || a - b);
}

/** The numbers of labels such as "week 1", "week 2", …, if they rise down the rows. */
function serialsOf(labels: readonly unknown[]): number[] | undefined {
  const serials = labels.map((label) => Number(/^\D*(\d+)\D*$/.exec(String(label))?.[1]));
  return isSteady(serials) && serials[0] <= serials.at(-1)! ? serials : undefined;
}

/** Whether numbers rise throughout, or fall throughout. */
function isSteady(times: readonly number[]): boolean {
  return [1, -1].some((sign) =>
    times.every((time, i) => i === 0 ? Number.isFinite(time) : sign * (time - times[i - 1]) > 0)
  );
}
