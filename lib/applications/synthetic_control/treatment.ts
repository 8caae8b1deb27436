// Who is treated and from when, by a column of 0 and 1.
import { describe, listSome } from "../../common/wording.ts";
import { inRow, isMissing } from "../../data/cells.ts";
import { indicatorOf } from "../../data/events.ts";
import { ACTION, MOST_NAMED } from "./options.ts";
import type { Timeline } from "./timeline.ts";

/** The units with a 1. Missing cells are looked at later, and only for the units of the study. */
export function everTreated(
  column: string,
  cells: ArrayLike<unknown>,
  rowsByUnit: ReadonlyMap<string, readonly number[]>,
): string[] {
  const subject = `Cannot ${ACTION}: the treatment ${describe(column)}`;
  const treated = new Set<string>();
  for (const [unit, rows] of rowsByUnit) {
    for (const row of rows) {
      const value = indicatorOf(cells[row]);
      if (value === 1) treated.add(unit);
      else if (value !== 0 && !isMissing(cells[row])) {
        throw new (Number.isNaN(value) ? TypeError : RangeError)(
          `${subject} is ${describe(cells[row])} for ${describe(unit)}, ${inRow(row)}. Make it ` +
            "0 until a unit's treatment begins, and 1 from then on",
        );
      }
    }
  }
  if (treated.size > 0) return [...treated];
  throw new RangeError(`${subject} is never 1. Make it 1 for the units and times under treatment`);
}

/** The index of each unit's first time under treatment, or −1 if it has none. */
export function startsOf(
  column: string,
  series: readonly Float64Array[],
  units: readonly string[],
  timeline: Timeline,
): number[] {
  const starts = series.map((own) => own.indexOf(1));
  const ends = starts.flatMap((start, u) => {
    const end = start < 0 ? -1 : series[u].indexOf(0, start);
    return end < 0 ? [] : [`${describe(units[u])} at ${timeline.label(end)}`];
  });
  if (ends.length === 0) return starts;
  throw new RangeError(
    `Cannot ${ACTION}: the treatment ${describe(column)} switches off for ` +
      `${listSome(ends, MOST_NAMED)}. It must last once it has begun: keep it at 1, or remove ` +
      "those units",
  );
}
