// Rows with few entries, such as the levels of a few factors, have a Gram matrix that is sparser than
// they are. Each training set then makes its own, and reads its rows no more.
import { dot, range, sum } from "../../../common/vectors.ts";
import type { Columns, Compressed } from "../../../matrix/columns.ts";
import { SparseColumns } from "../../../matrix/sparse.ts";
import { fullestRow, pairsInRows, sparseGram } from "../../../matrix/sparse_gram.ts";
import { type Partition, type Training, type TrainingGram, weightsOf } from "./training.ts";

/** It may take so many products for each entry of the rows, and have so many entries for each. */
const MOST = { pairs: 12, entries: 1.5 };

/** The fewest fits of a path that repay it, and the most entries of all paths together: 150 MB. */
const FEWEST_FITS = 10;
const MOST_STORED = 6e6;

/** The roundings in one term of an entry: of each factor, of their product, and of the sum. */
const ROUNDINGS = 10;

/** Whether that pays, for `fits` fits in all and `paths` alive at once. */
export function sparseGramsPay(
  partition: Partition,
  { fits, paths }: { readonly fits: number; readonly paths: number },
): boolean {
  const { design: { matrix, entries }, objective: { loss } } = partition.regression;
  if (!loss.isQuadratic || !matrix.compress || fits < FEWEST_FITS * partition.blocks.length) {
    return false;
  }
  if (entries > MOST.pairs * matrix.rows || entries > 4 * MOST_STORED) return false;
  const rows = rootedRows(partition, weightsOf(partition, { heldOut: [] }));
  const size = rows.starts.at(-1)!;
  const most = Math.min(MOST.entries * size, MOST_STORED / paths);
  return pairsInRows(rows, matrix.rows) <= MOST.pairs * size &&
    sparseGram(rows, matrix.rows, most) !== undefined;
}

/** The Gram matrix of a training set, from its rows. */
export function sparseGramOf(partition: Partition, training: Training): TrainingGram {
  const { matrix: { rows }, rowWeights } = partition.regression.spec;
  const weights = weightsOf(partition, training);
  const own = rootedRows(partition, weights);
  const gram = sparseGram(own, rows)!;
  const diagonal = new Float64Array(gram.starts.length - 1).map((_, k) => {
    const at = gram.offsets.subarray(gram.starts[k], gram.starts[k + 1]).indexOf(8 * k);
    return at < 0 ? 0 : gram.values[gram.starts[k] + at];
  });
  const matrix = columnsOf(gram, diagonal.length);

  const heldOut = partition.blocks[training.heldOut[0]] ?? new Int32Array(0);
  weights.fill(0);
  for (const i of heldOut) weights[i] = rowWeights?.[i] ?? 1;
  const others = rootedRows(partition, weights);
  const placeOf = new Uint32Array(rows);
  heldOut.forEach((i, k) => placeOf[i] = k);
  const residuals = new Float64Array(heldOut.length);
  const { starts, offsets, values } = {
    starts: others.starts,
    offsets: others.offsets.subarray(0, others.starts.at(-1)).map((offset) =>
      placeOf[offset >>> 3]
    ),
    values: others.values.slice(0, others.starts.at(-1)),
  };
  const total = sum(weights);
  return {
    matrix: () => matrix,
    diagonal,
    targetNorm: Math.sqrt(diagonal.at(-1)!),
    roundings: ROUNDINGS,
    fullestRow: fullestRow(own, rows),
    heldOutError(which, factors) {
      residuals.fill(0);
      for (let k = 0; k < which.length; k++) {
        const end = starts[which[k] + 1];
        for (let p = starts[which[k]]; p < end; p++) {
          residuals[offsets[p]] += factors[k] * values[p];
        }
      }
      return dot(residuals, residuals) / total;
    },
  };
}

/** The ones, the shifted columns and the centred target, with each row times the root of its weight. */
function rootedRows({ regression }: Partition, weights: Float64Array): Compressed {
  const { design: { matrix, shifts }, spec: { target, offset }, center } = regression;
  const { rows, columns } = matrix;
  const all = range(columns);
  const room = all.reduce((total, j) => total + (shifts[j] ? rows : matrix.cost(j)), 2 * rows);
  const out = {
    starts: new Uint32Array(columns + 3),
    offsets: new Uint32Array(room),
    values: new Float64Array(room),
  };
  const roots = new Float64Array(rows);
  for (let i = 0; i < rows; i++) roots[i] = Math.sqrt(weights[i]);
  function writeFull(k: number, entry: (i: number) => number): void {
    let size = out.starts[k];
    for (let i = 0; i < rows; i++) {
      if (roots[i] === 0) continue;
      out.offsets[size] = 8 * i;
      out.values[size++] = roots[i] * entry(i);
    }
    out.starts[k + 1] = size;
  }
  writeFull(0, () => 1);
  matrix.compress!(all, shifts, roots, out, 1);
  writeFull(columns + 1, (i) => target[i] - (offset ? offset[i] : 0) - center);
  return out;
}

function columnsOf({ starts, offsets, values }: Compressed, rows: number): Columns {
  const indices = new Int32Array(offsets.length);
  for (let p = 0; p < indices.length; p++) indices[p] = offsets[p] >>> 3;
  return new SparseColumns(rows, new Int32Array(starts), indices, values);
}
