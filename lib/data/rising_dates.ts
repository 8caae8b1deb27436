// Whether the rows of a table are in order of time.
import { isMissing } from "./cells.ts";
import { type Choice, placesIn } from "./choice.ts";
import { nameAt } from "./names.ts";
import { dayOf, readingsOf } from "./times.ts";

/** The most columns that are looked at, and the most changes of value in each. */
const MOST = { columns: 100, changes: 2000 };

/** Fewer rows, or fewer changes of date, are often in order by chance. */
const FEWEST = { rows: 20, changes: 4 };

/** The share of the changes that must go one way. A panel starts again with each of its units. */
const ONE_WAY = 0.8;

/** With fewer changes than this, all must. */
const MANY_CHANGES = 30;

/** The name of the first column whose dates rise from row to row, or fall. */
export function risingDates(choice: Choice): string | undefined {
  const { frame, declared } = choice;
  if (frame.rows < FEWEST.rows) return undefined;
  // A feature holds no dates, unless it was declared to be categories.
  const features = new Set(placesIn(choice).filter((place) => !declared.has(place)));
  const others = [...Array(frame.firstDerived ?? frame.columns).keys()]
    .filter((place) => !features.has(place) && !frame.stored).slice(0, MOST.columns);
  const place = others.find((place) => {
    const column = frame.column(place);
    return !column.unreadable && areInOrder(changesIn(column.cells()));
  });
  return place === undefined ? undefined : nameAt(frame, place);
}

/** The first cells that differ from the one before. Numbers count only as dates such as 20240331. */
function changesIn(cells: ArrayLike<unknown>): unknown[] {
  const changes: unknown[] = [];
  for (let row = 0; row < cells.length && changes.length <= MOST.changes; row++) {
    const cell = cells[row];
    if (isMissing(cell) || cell!.valueOf?.() === changes.at(-1)?.valueOf()) continue;
    if (typeof cell !== "string" && Number.isNaN(dayOf(cell))) return [];
    changes.push(cell);
  }
  return changes;
}

function areInOrder(labels: readonly unknown[]): boolean {
  const changes = labels.length - 1;
  return changes >= FEWEST.changes && readingsOf(labels).some((times) => {
    const rises = times.filter((time, k) => time > times[k - 1]).length;
    return Math.max(rises, changes - rises) >= (changes < MANY_CHANGES ? 1 : ONE_WAY) * changes;
  });
}
