// What became of the linear rows of a solve.
import { maxAbs } from "../../common/vectors.ts";
import { dataColumn } from "../../display/data_table.ts";
import { formatNumber } from "../../display/format.ts";
import { rightAligned } from "../../display/grid.ts";
import { listingView } from "../../display/listing.ts";
import type { View } from "../../display/view.ts";
import { limitText } from "../../polytopes/card.ts";
import {
  brokenRows,
  type ConstrainedPoint,
  type Cut,
  FEASIBLE,
  readingOf,
} from "../../solvers/multipliers/problem.ts";

/** The rows of the table that are in view. */
const SHOWN = 10;

/** A row with a multiplier binds if it is within this share of its terms from its side. */
const PRESSED = 1e-4;

/** One linear constraint at a solution. */
export interface ConstraintRecord {
  /** Its name, or "row 0" and so on. */
  readonly name: string;
  /** Its row of A times x. */
  readonly value: number;
  /** Its lower side, or `-Infinity`. */
  readonly lower: number;
  /** Its upper side, or `Infinity`. */
  readonly upper: number;
  /** Whether the value lies on a side, between the sides, or beyond them. */
  readonly status: "binds" | "slack" | "broken";
  /** The rate at which the optimum changes as the side that binds is raised, or 0. */
  readonly multiplier: number;
}

/** The records of a point's rows, in the units in which they were given. `x` is as in `readingOf`. */
export function constraintRecords(
  cut: Cut,
  point: ConstrainedPoint,
  x?: Float64Array,
): ConstraintRecord[] {
  const { rows } = cut;
  const reading = readingOf(cut, point.weights, x);
  const broken = brokenRows(rows, reading);
  const largest = maxAbs(cut.vertices.magnitudes(point.weights));
  return rows.list.map(({ name, lower, upper }, i) => {
    const value = reading.values[i];
    const room = Math.min(value - rows.lower[i], rows.upper[i] - value);
    // The terms of a row whose side is 0 may vanish with its room.
    const size = rows.side(i, point.multipliers[i]) === 0 ? largest : 0;
    const binds = room <= (point.multipliers[i] === 0
      ? FEASIBLE * reading.sizes[i]
      : PRESSED * Math.max(size, reading.sizes[i]));
    return {
      ...{ name: name ?? `row ${i}`, value: value * rows.units[i], lower, upper },
      status: broken[i] ? "broken" : binds ? "binds" : "slack",
      multiplier: 0 - point.multipliers[i] / rows.units[i],
    };
  });
}

/** How a table writes its values and limits, and whether it says what a gain is. */
export interface TableStyle {
  readonly format?: (value: number) => string;
  readonly explains?: boolean;
}

/** A multiplier as a gain, with the way in which its limit must move. */
export function gainOf(multiplier: number): string {
  if (multiplier === 0) return "–";
  return `${formatNumber(Math.abs(multiplier))} ${multiplier < 0 ? "↑" : "↓"}`;
}

/** The rows that are broken or bind, and then the others. */
export function constraintTable(
  records: readonly ConstraintRecord[],
  { format = formatNumber, explains = true }: TableStyle = {},
): View {
  const rank = ({ status }: ConstraintRecord) => ["broken", "binds", "slack"].indexOf(status);
  const ranked = records.length <= SHOWN ? records : records
    .toSorted((a, b) => rank(a) - rank(b) || Math.abs(b.multiplier) - Math.abs(a.multiplier));
  const hasGains = explains && records.some(({ multiplier }) => multiplier !== 0);
  return listingView({
    total: records.length,
    noun: "more constraint",
    rowsInView: SHOWN,
    wayOut: "constraints() has them all.",
    columns(rows) {
      const shown = ranked.slice(0, rows);
      return [
        dataColumn("constraint", shown.map(({ name }) => name)),
        rightAligned("value", shown.map((row) => format(valueOf(row)))),
        dataColumn("limit", shown.map((row) => limitText(row, format))),
        dataColumn("status", shown.map(({ status }) => status)),
        rightAligned("gain", shown.map((row) => gainOf(row.multiplier))),
      ];
    },
    footnotes: hasGains
      ? [
        "A gain is the fall of the objective for each unit that the limit is raised (↑) or lowered (↓).",
      ]
      : [],
    records,
  });
}

/** A value that binds is shown as its side, and not as 1e-17 beside a side of 0. */
function valueOf({ value, lower, upper, status }: ConstraintRecord): number {
  const side = Math.abs(value - lower) <= Math.abs(value - upper) ? lower : upper;
  return status === "binds" ? side : value;
}
