// The row of a long table for each unit and time.
import { count, describe } from "../../common/wording.ts";
import { inRow, isMissing } from "../../data/cells.ts";
import { ACTION, type StudyOptions } from "./options.ts";
import { requireListedOrder, Timeline } from "./timeline.ts";

/** The times, and each unit's row at each of them. It is −1 where the unit lacks one. */
export interface Grid {
  readonly timeline: Timeline;
  readonly grid: ReadonlyMap<string, Int32Array>;
}

export function gridOf(
  column: string,
  cells: ArrayLike<unknown>,
  units: readonly string[],
  rowsByUnit: ReadonlyMap<string, readonly number[]>,
): Grid {
  const rows = units.map((unit) => rowsByUnit.get(unit)!);
  const { timeline, timeOfRow } = readTimes(column, cells, units, rows);
  const place = (u: number, t: number) => `${describe(units[u])} at ${timeline.label(t)}`;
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
    return rowAt;
  });
  if (timeline.kind === "text") {
    const whole = rows.filter((own) => own.length === timeline.length);
    const listed = whole.map((own) => own.map((row) => timeOfRow[row]));
    requireListedOrder(`Cannot ${ACTION}: ${describe(column)}`, timeline, listed);
  }
  return { timeline, grid: new Map(units.map((unit, u) => [unit, grid[u]])) };
}

/** Refuses a grid in which a treated unit lacks a row. */
export function requireRows({ timeline, grid }: Grid, treated: readonly string[]): void {
  for (const unit of treated) {
    const t = grid.get(unit)!.indexOf(-1);
    if (t < 0) continue;
    const having = [...grid.values()].filter((rowAt) => rowAt[t] >= 0).length;
    throw new RangeError(
      `Cannot ${ACTION}: the panel has no row for ${describe(unit)} at ${timeline.label(t)}, ` +
        `a time that it has for ${having} of ${count(grid.size, "unit")}. ` +
        "Add the row, or remove that time for all",
    );
  }
}

/**
 * The grid after the last gap that comes before `fitFrom`. Those times are only shown, so a gap in
 * them must cost no unit. The times that a predictor reaches back to stay.
 */
export function afterEarlyGaps(
  { timeline, grid }: Grid,
  isGap: (row: number) => boolean,
  { fitFrom, predictors = [] }: StudyOptions,
): Grid {
  if (fitFrom === undefined) return { timeline, grid };
  const starts = predictors.map((own) => typeof own === "string" ? fitFrom : own.from ?? fitFrom);
  const needed = Math.min(
    timeline.countBefore(`Cannot ${ACTION}: "fitFrom"`, fitFrom),
    ...starts.map((time) => timeline.countBefore(`Cannot ${ACTION}: a predictor's "from"`, time)),
    timeline.length - 1,
  );
  const first = [...grid.values()].map((rowAt) => rowAt.findLastIndex(isGap) + 1)
    .reduce((latest, own) => own <= needed ? Math.max(latest, own) : latest, 0);
  return {
    timeline: timeline.slice(first),
    grid: new Map([...grid].map(([unit, rowAt]) => [unit, rowAt.subarray(first)])),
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
