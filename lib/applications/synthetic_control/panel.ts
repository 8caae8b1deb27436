// From a long table, in any order, to one series for each unit.
import { isList } from "../../common/options.ts";
import { addScaled } from "../../common/vectors.ts";
import { count, describe, listSome, suggestion } from "../../common/wording.ts";
import { inRow, isMissing, toNumber } from "../../data/cells.ts";
import { frameOf } from "../../data/frame.ts";
import type { Data, Label } from "../../data/inputs.ts";
import { findColumns, firstRepeat } from "../../data/names.ts";
import { ACTION, type AnyOptions, MOST_NAMED } from "./options.ts";
import { afterEarlyGaps, gridOf, requireRows } from "./grid.ts";
import { naturalOrder, type Timeline } from "./timeline.ts";
import { everTreated } from "./treatment.ts";

/** The numbers of some units of a panel. */
export type Group = readonly number[];

/** A balanced panel of the treated units and the donors, in the order of their names. */
export interface Outcomes {
  readonly units: readonly string[];
  readonly treated: Group;
  readonly donors: Group;
  readonly timeline: Timeline;
  readonly outcomeName: string;
  /** Each unit's outcomes. */
  readonly outcomes: readonly Float64Array[];
  /** What was left out. */
  readonly warnings: readonly string[];
}

/** The same, where the treatment begins at one time. */
export interface Panel extends Outcomes {
  /** The index of the first time that is fitted. */
  readonly first: number;
  /** The number of times before the treatment. */
  readonly before: number;
}

/** A column as one series for each unit, with NaN for a value that may be missing. */
export type SeriesReader = (
  column: string,
  mayMiss: boolean,
  numberOf?: (cell: unknown) => number,
) => Float64Array[];

type Units = Pick<Panel, "units" | "treated" | "donors">;

const LEAVE_OUT = 'or leave the unit out with the option "donors"';

/** Checks the rows of the units in the study. Those of other units are never looked at. */
export function readPanel(
  data: Data,
  options: AnyOptions,
): { panel: Outcomes; seriesOf: SeriesReader } {
  const frame = frameOf(ACTION, data, "the panel");
  const cellsOf = (name: string) => frame.column(findColumns(ACTION, frame, [name])[0]).cells();
  if (firstRepeat([options.unit, options.time, options.outcome]) !== undefined) {
    throw new RangeError(`Cannot ${ACTION}: "unit", "time" and "outcome" must be three columns`);
  }
  const { treatment } = options;
  if (
    treatment !== undefined && [options.unit, options.time, options.outcome].includes(treatment)
  ) {
    throw new RangeError(`Cannot ${ACTION}: "treatment" must be a column of its own`);
  }
  const rowsByUnit = groupRows(options.unit, cellsOf(options.unit));
  const chosen = chooseUnits(
    [...rowsByUnit.keys()],
    treatment === undefined
      ? options.treated!
      : everTreated(treatment, cellsOf(treatment), rowsByUnit),
    options,
  );
  const whole = gridOf(options.time, cellsOf(options.time), chosen.units, rowsByUnit);
  const outcomeCells = cellsOf(options.outcome);
  const isGap = (row: number) => row < 0 || isMissing(outcomeCells[row]);
  const { timeline, grid: rowsAt } = afterEarlyGaps(whole, isGap, options);
  requireRows({ timeline, grid: rowsAt }, chosen.treated.map((u) => chosen.units[u]));
  const gapOf = (unit: string) => rowsAt.get(unit)!.findIndex(isGap);
  const gappy = chosen.donors.map((u) => chosen.units[u]).filter((unit) => gapOf(unit) >= 0);
  const leftOut = gappy.map((unit) => `${describe(unit)} at ${timeline.label(gapOf(unit))}`);
  const { units, treated, donors } = without(chosen, new Set(gappy));
  const grid = units.map((unit) => rowsAt.get(unit)!);
  if (donors.length === 0) {
    throw new RangeError(
      `Cannot ${ACTION}: every donor lacks an outcome: ${listSome(leftOut, MOST_NAMED)}. Fill ` +
        "them in, or remove those times for all",
    );
  }
  const place = (u: number, t: number) => `${describe(units[u])} at ${timeline.label(t)}`;
  const advice = (u: number, fix: string) => treated.includes(u) ? fix : `${fix}, ${LEAVE_OUT}`;

  const read: SeriesReader = (column, mayMiss, numberOf = toNumber) => {
    const cells = cellsOf(column);
    return grid.map((rowAt, u) => {
      const series = new Float64Array(rowAt.length);
      for (let t = 0; t < rowAt.length; t++) {
        const cell = cells[rowAt[t]];
        series[t] = numberOf(cell);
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
  const warnings = leftOut.length === 0 ? [] : [
    `Left out for a missing outcome: ${count(leftOut.length, "donor")}, ` +
    `${listSome(leftOut, MOST_NAMED)}. To use one, fill its gaps.`,
  ];
  const panel = {
    warnings,
    units,
    treated,
    donors,
    timeline,
    outcomes,
    outcomeName: options.outcome,
  };
  return { panel, seriesOf: read };
}

/** The panel of some of the units, and the map from anything by unit to its part for them. */
export function restricted<P extends Outcomes>(
  panel: P,
  isKept: (u: number) => boolean,
): { panel: P; part: <T>(byUnit: readonly T[]) => T[] } {
  const part = <T>(byUnit: readonly T[]) => byUnit.filter((_, u) => isKept(u));
  const units = without(panel, new Set(panel.units.filter((_, u) => !isKept(u))));
  return { panel: { ...panel, ...units, outcomes: part(panel.outcomes) }, part };
}

/** The mean of the group's vectors. */
export function meanOf(vectors: readonly Float64Array[], group: Group): Float64Array {
  const mean = new Float64Array(vectors[0].length);
  for (const u of group) addScaled(mean, 1 / group.length, vectors[u]);
  return mean;
}

/** The name of a unit, or the names of a few. */
export function nameOf({ units }: Outcomes, group: Group): string {
  return listSome(group.map((u) => units[u]), 3);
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
  named: Label | readonly Label[],
  options: AnyOptions,
): Units {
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
  const treated = find("treated", named);
  const donors = options.donors
    ? [...find("donors", options.donors)]
    : all.filter((unit) => !treated.has(unit));
  const both = donors.find((unit) => treated.has(unit));
  if (both !== undefined) {
    throw new RangeError(`Cannot ${ACTION}: ${describe(both)} is treated. Take it out of "donors"`);
  }
  if (donors.length === 0) {
    throw new RangeError(
      `Cannot ${ACTION}: every unit is treated: ${listSome(all.map(describe), MOST_NAMED)}. Add ` +
        "units that are never treated, or end the panel before the last treatment begins",
    );
  }
  return numbered([...treated, ...donors].sort(naturalOrder), treated);
}

function without({ units, treated }: Units, leftOut: ReadonlySet<string>): Units {
  return numbered(
    units.filter((unit) => !leftOut.has(unit)),
    new Set(treated.map((u) => units[u])),
  );
}

function numbered(units: readonly string[], treated: ReadonlySet<string>): Units {
  const numbers = [...units.keys()];
  return {
    units,
    treated: numbers.filter((u) => treated.has(units[u])),
    donors: numbers.filter((u) => !treated.has(units[u])),
  };
}
