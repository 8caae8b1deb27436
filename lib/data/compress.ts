import { count, describe } from "../common/wording.ts";
import { SparseColumns } from "../matrix/sparse.ts";
import { inRow } from "./cells.ts";

/** The entries of a sparse matrix, in any order within a column. */
interface Entries {
  readonly rows: number;
  readonly columns: number;
  readonly rowIndices: ArrayLike<number>;
  readonly values: ArrayLike<number>;
}

/** Groups triplets by column with a counting sort, straight into the final arrays. */
export function compressTriplets(
  action: string,
  entries: Entries,
  columnIndices: ArrayLike<number>,
): SparseColumns {
  const { rows, columns, rowIndices, values } = entries;
  checkIndices(action, "columnIndices", columnIndices, values.length, columns);
  checkEntries(action, entries);
  // Counted two places on, each start moves into its own place as its column's entries arrive.
  const starts = new Int32Array(columns + 2);
  for (let k = 0; k < values.length; k++) starts[columnIndices[k] + 2]++;
  for (let j = 2; j < starts.length; j++) starts[j] += starts[j - 1];
  const places = new Int32Array(values.length);
  const numbers = new Float64Array(values.length);
  for (let k = 0; k < values.length; k++) {
    const slot = starts[columnIndices[k] + 1];
    starts[columnIndices[k] + 1] = slot + 1;
    places[slot] = rowIndices[k];
    numbers[slot] = values[k];
  }
  return tidy(action, rows, starts.subarray(0, columns + 1), places, numbers);
}

/** Checks and copies compressed columns. */
export function copyCompressed(
  action: string,
  entries: Entries,
  columnStarts: ArrayLike<number>,
): SparseColumns {
  const { rows, columns, rowIndices, values } = entries;
  checkEntries(action, entries);
  checkIndices(action, "columnStarts", columnStarts, columns + 1, values.length + 1);
  const starts = new Int32Array(columnStarts);
  const fall = starts.findIndex((start, j) => j > 0 && start < starts[j - 1]);
  if (starts[0] !== 0 || starts[columns] !== values.length || fall >= 0) {
    const fault = fall >= 0
      ? `falls at index ${fall}`
      : `runs from ${starts[0]} to ${starts.at(-1)}`;
    throw new RangeError(
      `Cannot ${action}: "columnStarts" must rise from 0 to the number of values, ` +
        `${values.length}, but ${fault}`,
    );
  }
  return tidy(action, rows, starts, new Int32Array(rowIndices), new Float64Array(values));
}

/** Sorts each column by row, sums its duplicates and removes its zeros, all in place. */
function tidy(
  action: string,
  rows: number,
  starts: Int32Array,
  places: Int32Array,
  values: Float64Array,
): SparseColumns {
  const sums = new Float64Array(rows);
  let size = 0;
  for (let j = 0; j + 1 < starts.length; j++) {
    const first = starts[j];
    const end = starts[j + 1];
    let sorted = true;
    for (let k = first; k < end; k++) {
      sums[places[k]] += values[k];
      if (k > first && places[k] < places[k - 1]) sorted = false;
    }
    if (!sorted) places.subarray(first, end).sort();
    starts[j] = size;
    for (let k = first; k < end; k++) {
      const row = places[k];
      const sum = sums[row];
      if (sum === 0) continue;
      if (!Number.isFinite(sum)) throw notFinite(action, sum, row, j);
      places[size] = row;
      values[size] = sum;
      size++;
      sums[row] = 0;
    }
  }
  starts[starts.length - 1] = size;
  return new SparseColumns(rows, starts, places.subarray(0, size), values.subarray(0, size));
}

function checkEntries(action: string, { rows, rowIndices, values }: Entries): void {
  checkIndices(action, "rowIndices", rowIndices, values.length, rows);
  for (let k = 0; k < values.length; k++) {
    if (typeof values[k] === "number") continue;
    throw new TypeError(
      `Cannot ${action}: "values" at index ${k} must be a number, received ${describe(values[k])}`,
    );
  }
}

function checkIndices(
  action: string,
  name: string,
  indices: ArrayLike<number>,
  length: number,
  bound: number,
): void {
  if (indices.length !== length) {
    const reason = name === "columnStarts" ? "one more than the columns" : "one for each value";
    throw new TypeError(
      `Cannot ${action}: "${name}" must have ${count(length, "entry", "entries")}, ${reason}, ` +
        `but has ${indices.length}`,
    );
  }
  for (let k = 0; k < length; k++) {
    const index = indices[k];
    if (Number.isInteger(index) && index >= 0 && index < bound) continue;
    const received = typeof index === "number" ? index : `the ${typeof index} ${describe(index)}`;
    throw new RangeError(
      `Cannot ${action}: "${name}" at index ${k} must be a whole number from 0 to ${bound - 1}, ` +
        `received ${received}${index === bound ? ". Indices count from 0." : ""}`,
    );
  }
}

function notFinite(action: string, value: number, row: number, column: number): RangeError {
  return new RangeError(
    `Cannot ${action}: column ${column} has ${value} ${inRow(row)}. Every value must be finite.`,
  );
}
