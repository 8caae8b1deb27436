// From a long table, in any order, to one series for each unit.
import { isList } from "../../common/options.ts";
import { addScaled } from "../../common/vectors.ts";
import { count, describe, listSome, suggestion } from "../../common/wording.ts";
import { inRow, isMissing, toNumber } from "../../data/cells.ts";
import { frameOf } from "../../data/frame.ts";
import type { Data, Label } from "../../data/inputs.ts";
import { findColumns, firstRepeat } from "../../data/names.ts";
import { ACTION, type PanelTime, type SyntheticControlOptions } from "./options.ts";
import { naturalOrder, Timeline } from "./timeline.ts";

/** The numbers of some units of a panel. */
export type Group = readonly number[];

/** A balanced panel of the treated units and the donors, in the order of their names. */
export interface Panel {
  readonly units: readonly string[];
  readonly treated: Group;
  readonly donors: Group;
  readonly timeline: Timeline;
  /** The number of times before the treatment. */
  readonly before: number;
  readonly outcomeName: string;
  /** Each unit's outcomes. */
  readonly outcomes: readonly Float64Array[];
}

/** A column as one series for each unit, with NaN for a missing value. */
export type SeriesReader = (column: string) => Float64Array[];

const LEAVE_OUT = 'or leave the unit out with the option "donors"';

/** Checks the rows of the units in the study. Those of other units are never looked at. */
export function readPanel(
  data: Data,
  options: SyntheticControlOptions,
): { panel: Panel; seriesOf: SeriesReader } {
  const frame = frameOf(ACTION, data, "the panel");
  const cellsOf = (name: string) => frame.column(findColumns(ACTION, frame, [name])[0]).cells();
  if (firstRepeat([options.unit, options.time, options.outcome]) !== undefined) {
    throw new RangeError(`Cannot ${ACTION}: "unit", "time" and "outcome" must be three columns`);
  }
  const rowsByUnit = groupRows(options.unit, cellsOf(options.unit));
  const { units, treated, donors } = chooseUnits([...rowsByUnit.keys()], options);
  const rows = units.map((unit) => rowsByUnit.get(unit)!);
  const { timeline, timeOfRow } = readTimes(options.time, cellsOf(options.time), units, rows);
  const place = (u: number, t: number) => `${describe(units[u])} at ${timeline.label(t)}`;
  const advice = (u: number, fix: string) => treated.includes(u) ? fix : `${fix}, ${LEAVE_OUT}`;

  const grid = rows.map((own, u) => {
    const rowAt = new Int32Array(timeline.length).fill(-1);
    for (const row of own) {
      const t = timeOfRow[row];
      if (rowAt[t] >= 0) {
        throw new RangeError(
          `Cannot ${ACTION}: the panel repeats ${place(u, t)}, in rows ${rowAt[t]} and ${row} ` +
            "(counting from 0). Keep one row for each unit and time",
        );
      }
      rowAt[t] = row;
    }
    const t = rowAt.indexOf(-1);
    if (t < 0) return rowAt;
    const having = rows.filter((other) => other.some((row) => timeOfRow[row] === t)).length;
    throw new RangeError(
      `Cannot ${ACTION}: the panel has no row for ${place(u, t)}, a time that it has for ` +
        `${having} of ${count(units.length, "unit")}. ` +
        advice(u, "Add the row, or remove that time for all"),
    );
  });

  const read = (column: string, mayMiss: boolean) => {
    const cells = cellsOf(column);
    return grid.map((rowAt, u) => {
      const series = new Float64Array(rowAt.length);
      for (let t = 0; t < rowAt.length; t++) {
        const cell = cells[rowAt[t]];
        series[t] = toNumber(cell);
        if (Number.isFinite(series[t]) || (mayMiss && isMissing(cell))) continue;
        const fault = isMissing(cell) ? "is missing" : `is ${describe(cell)}`;
        const fix = isMissing(cell) ? "Fill it in" : "Make it a finite number";
        const Kind = isMissing(cell) || typeof cell === "number" ? RangeError : TypeError;
        throw new Kind(
          `Cannot ${ACTION}: ${describe(column)} ${fault} for ${place(u, t)}, ` +
            `${inRow(rowAt[t])}. ${advice(u, fix)}`,
        );
      }
      return series;
    });
  };
  const outcomes = read(options.outcome, false);
  const before = timesBefore(ACTION, timeline, options.from, options.estimator);
  const panel = {
    units,
    treated,
    donors,
    timeline,
    before,
    outcomes,
    outcomeName: options.outcome,
  };
  return { panel, seriesOf: (column) => read(column, true) };
}

/** The part of the panel before the treatment, as if that had begun at `from`. */
export function backdated(
  action: string,
  panel: Panel,
  from: PanelTime,
  estimator: SyntheticControlOptions["estimator"],
): Panel {
  const end = panel.before;
  if (panel.timeline.countBefore(`Cannot ${action}: "from"`, from) >= end) {
    throw new RangeError(
      `Cannot ${action}: "from" must be a time before the real treatment, within ` +
        panel.timeline.span(0, end),
    );
  }
  const timeline = panel.timeline.head(end);
  const outcomes = panel.outcomes.map((series) => series.subarray(0, end));
  return { ...panel, timeline, outcomes, before: timesBefore(action, timeline, from, estimator) };
}

/** The mean of the group's vectors. */
export function meanOf(vectors: readonly Float64Array[], group: Group): Float64Array {
  const mean = new Float64Array(vectors[0].length);
  for (const u of group) addScaled(mean, 1 / group.length, vectors[u]);
  return mean;
}

/** The name of a unit, or the names of a few. */
export function nameOf({ units }: Panel, group: Group): string {
  return listSome(group.map((u) => units[u]), 3);
}

function timesBefore(
  action: string,
  timeline: Timeline,
  from: PanelTime,
  estimator: SyntheticControlOptions["estimator"],
): number {
  const subject = `Cannot ${action}: "from"`;
  const before = timeline.countBefore(subject, from);
  // The penalty of "sdid" comes from the changes between times.
  const least = estimator === "sdid" ? 2 : 1;
  if (before >= least && before < timeline.length) return before;
  const fault = before < least
    ? `has ${count(before, "time")} before it, and needs ${least}`
    : "comes after the last time";
  throw new RangeError(
    `${subject} ${fault}. Choose one within ${timeline.span()}, after the start`,
  );
}

function groupRows(column: string, cells: ArrayLike<unknown>): Map<string, number[]> {
  const rowsByUnit = new Map<string, number[]>();
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    const unit = String(cell);
    const rows = rowsByUnit.get(unit);
    if (rows) rows.push(row);
    else if (!isMissing(cell) && typeof cell !== "object") rowsByUnit.set(unit, [row]);
    else {
      throw new RangeError(
        `Cannot ${ACTION}: ${describe(column)} has ${describe(cell)} ${inRow(row)}, which names ` +
          "no unit. Fill it in, or remove the row",
      );
    }
  }
  return rowsByUnit;
}

function chooseUnits(
  all: readonly string[],
  options: SyntheticControlOptions,
): Pick<Panel, "units" | "treated" | "donors"> {
  const known = new Set(all);
  const find = (option: string, given: Label | readonly Label[]) => {
    const names = isList(given) ? Array.from(given, String) : [String(given)];
    const subject = `Cannot ${ACTION}: "${option}" has`;
    const unknown = names.find((name) => !known.has(name));
    if (unknown !== undefined) {
      throw new RangeError(
        `${subject} ${describe(unknown)}, which is not in the column ${describe(options.unit)}. ` +
          suggestion(unknown, all),
      );
    }
    return new Set(names);
  };
  const treated = find("treated", options.treated);
  const donors = options.donors
    ? [...find("donors", options.donors)]
    : all.filter((unit) => !treated.has(unit));
  const both = donors.find((unit) => treated.has(unit));
  if (both !== undefined) {
    throw new RangeError(`Cannot ${ACTION}: ${describe(both)} is treated. Take it out of "donors"`);
  }
  if (donors.length === 0) {
    throw new RangeError(`Cannot ${ACTION}: every unit is treated. Add untreated ones as donors`);
  }
  const units = [...treated, ...donors].sort(naturalOrder);
  const numbers = [...units.keys()];
  return {
    units,
    treated: numbers.filter((u) => treated.has(units[u])),
    donors: numbers.filter((u) => !treated.has(units[u])),
  };
}

/** The times of these rows of each unit, and the index of each row's time. */
function readTimes(
  column: string,
  cells: ArrayLike<unknown>,
  units: readonly string[],
  rows: readonly (readonly number[])[],
): { timeline: Timeline; timeOfRow: Int32Array } {
  const subject = `Cannot ${ACTION}: ${describe(column)}`;
  const distinct: unknown[] = [];
  const codes = new Map<unknown, number>();
  const codeOfRow = new Int32Array(cells.length);
  rows.forEach((own, u) => {
    for (const row of own) {
      const cell = cells[row];
      const key = cell instanceof Date ? cell.getTime() : cell;
      if (!codes.has(key)) {
        if (isMissing(key)) {
          throw new RangeError(
            `${subject} is missing for ${describe(units[u])} ${inRow(row)}. Fill it in, or ` +
              "remove the row",
          );
        }
        codes.set(key, distinct.length);
        distinct.push(cell);
      }
      codeOfRow[row] = codes.get(key)!;
    }
  });
  const { timeline, indices } = Timeline.of(subject, distinct);
  return { timeline, timeOfRow: codeOfRow.map((code) => indices[code]) };
}
