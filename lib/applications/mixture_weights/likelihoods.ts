// From the user's likelihoods to a matrix whose products can neither overflow nor underflow.
import type { Task } from "../../common/task.ts";
import { describe } from "../../common/wording.ts";
import { inRow } from "../../data/cells.ts";
import { type Dataset, prepare } from "../../data/dataset.ts";
import { frameOf } from "../../data/frame.ts";
import type { Data, NumericDataOptions } from "../../data/inputs.ts";
import { placesOf } from "../../data/names.ts";
import { requireDenseSize } from "../../matrix/dense_size.ts";
import type { Columns } from "../../matrix/columns.ts";
import { DenseColumns } from "../../matrix/dense.ts";
import { type Peaks, peaksOf } from "./problem.ts";

/** Stands for the logarithm of 0 in a matrix, which holds finite numbers only. */
const LOG_ZERO = -Number.MAX_VALUE;

/** Rows whose peaks are within this factor of 1 are used as they are, without a copy. */
const MODERATE = 1e50;

/** Checked likelihoods, each row in a unit of its own. */
export interface Likelihoods extends Dataset {
  readonly peaks: Peaks;
  /** The logarithm of each row's peak, in the user's units. */
  readonly logPeaks: Float64Array;
}

/** Reads the data at once. The task checks and scales the copy. */
export function likelihoodsOf(
  action: string,
  data: Data,
  options: NumericDataOptions,
  isLog: boolean,
): Task<Likelihoods> {
  const [finite, chosen] = isLog ? withFiniteLogs(action, data, options) : [data, options];
  const dataset = prepare(action, finite, undefined, chosen, { numbersOnly: true });
  requireDenseSize(action, dataset.matrix);
  return scaled(action, dataset, isLog);
}

function* scaled(action: string, dataset: Dataset, isLog: boolean): Task<Likelihoods> {
  const { matrix, encoding, rowWeights, keptRows } = dataset;
  const counts = (i: number) => rowWeights?.[i] !== 0;
  const place = (i: number) => inRow(keptRows?.[i] ?? i);

  const peaks = yield* peaksOf(matrix, (column, j) => {
    for (let i = 0; !isLog && i < column.length; i++) {
      if (column[i] >= 0 || !counts(i)) continue;
      throw new RangeError(
        `Cannot ${action}: column ${encoding.features ? describe(encoding.names[j]) : j} has the ` +
          `negative likelihood ${column[i]} ${place(i)}. For log-likelihoods, pass log: true`,
      );
    }
  });
  const { values } = peaks;
  const impossible = values.findIndex((peak, i) => peak === (isLog ? LOG_ZERO : 0) && counts(i));
  if (impossible >= 0) {
    throw new RangeError(
      `Cannot ${action}: every component has likelihood 0 ${place(impossible)}. Add a component ` +
        "that explains it or remove the row" +
        (isLog ? "" : "; if the values underflowed, pass their logarithms with log: true"),
    );
  }

  const logPeaks = isLog ? values : values.map(Math.log);
  const isModerate = (peak: number) => peak === 0 || (peak < MODERATE && peak > 1 / MODERATE);
  if (!isLog && values.every(isModerate)) return { ...dataset, peaks, logPeaks };
  return {
    ...dataset,
    matrix: yield* relativeTo(values, matrix, isLog),
    peaks: { ...peaks, values: values.map(() => 1) },
    logPeaks,
  };
}

/** Each likelihood over the peak of its row. */
function* relativeTo(peaks: Float64Array, matrix: Columns, isLog: boolean): Task<Columns> {
  const relative = new DenseColumns(matrix.rows, matrix.columns);
  for (let j = 0; j < matrix.columns; j++) {
    const column = matrix.read(j, relative.column(j));
    for (let i = 0; i < column.length; i++) {
      if (isLog) column[i] = Math.exp(column[i] - peaks[i]);
      else column[i] = column[i] > 0 ? column[i] / peaks[i] : 0;
    }
    relative.seal(j);
    yield;
  }
  return relative;
}

/** The same data and options, with a finite number in the place of each −∞. */
function withFiniteLogs(
  action: string,
  data: Data,
  options: NumericDataOptions,
): [Data, NumericDataOptions] {
  const frame = frameOf(action, data);
  const { names, byRow } = frame;
  const mend = (cells: ArrayLike<unknown>) =>
    (cells as unknown[]).includes(-Infinity)
      ? Array.from(cells, (cell) => cell === -Infinity ? LOG_ZERO : cell)
      : cells;
  if (byRow) return [byRow.map(mend), options];
  if (frame.stored || !names) return [data, options];
  // An object sorts the keys that look like numbers, so the order of the columns is stated.
  const { rowWeights, exclude = [] } = options;
  const excluded = new Set(placesOf(action, frame, exclude).map((place) => names[place]));
  const listed = options.features ?? names.filter((name) => name !== rowWeights);
  const features = listed.filter((name) => !excluded.has(name));
  const used = new Set([...features, rowWeights]);
  const columns = names.flatMap((name, j) =>
    used.has(name) ? [[name, mend(frame.column(j).cells())]] : []
  );
  const isSound = features.length > 0 && features.every((name) => names.includes(name));
  return isSound
    ? [Object.fromEntries(columns), { ...options, features, exclude: [] }]
    : [data, options];
}
