// AssemblyScript. Batches of least-squares fits on the simplex; simplex/fit.ts has the method.
// Columns are `rows` long, a multiple of 8, and padded with zeros.
// deno-lint-ignore-file verbatim-module-syntax -- AssemblyScript has no `import type`.
import { Fit } from "./simplex/fit";
import { Doubles, Integers, squaredDistance } from "./simplex/vectors";

/** The numbers that precede a result's weights: ending, objective, gap, objective at the start. */
const HEAD = 4;

/** out[k × columns + j] = ‖aᵢ − aⱼ‖² with i = first + k, for k in `from`…`to`. */
export function distanceRows(
  from: i32,
  to: i32,
  first: i32,
  matrix: usize,
  rows: i32,
  columns: i32,
  out: usize,
): void {
  const bytes = usize(rows) << 3;
  for (let j = 0; j < columns; j++) {
    const column = matrix + usize(j) * bytes;
    for (let k = from; k < to; k++) {
      const distance = squaredDistance(matrix + usize(first + k) * bytes, column, bytes);
      store<f64>(out + (usize(k * columns + j) << 3), distance);
    }
  }
}

/** The bytes that `layOut` uses, in whole cache lines. A weighted fit adds a copy of the matrix. */
export function simplexWorkspace(rows: i32, columns: i32, capacity: i32, isWeighted: bool): f64 {
  const members = f64(capacity);
  const vectors = f64(rows) * (4 + (isWeighted ? columns : 0));
  const doubles = vectors + 2 * columns + members * (members + 7) / 2;
  return 64 * ceil((doubles + offsetof<Fit>() / 8 + 10) / 8);
}

/** Lays a fit over `workspace`, and points its `matrix` at the first free address. */
function layOut(workspace: usize, rows: i32, columns: i32, capacity: i32): Fit {
  const fit = changetype<Fit>(workspace);
  const bytes = usize(rows) << 3;
  fit.bytes = bytes;
  fit.columns = columns;
  fit.capacity = capacity;
  fit.productError = f64.EPSILON * (4 + sqrt(f64(rows)));
  fit.distances = changetype<Doubles>(workspace + ((offsetof<Fit>() + 7) & ~7));
  fit.slopes = fit.distances.from(columns);
  // The slopes are written in pairs, so they have room for one more.
  fit.members = changetype<Integers>(fit.slopes.from(columns + 1));
  fit.spare = fit.slopes.from(columns + 1 + capacity);
  fit.factor = fit.spare.from(2 * capacity);
  fit.zeros = (fit.factor.from((capacity * (capacity - 1)) >> 1).address + 63) & ~63;
  fit.edge = fit.zeros + bytes;
  fit.residual = fit.edge + bytes;
  fit.dual = fit.residual + bytes;
  fit.matrix = fit.dual + bytes;
  memory.fill(fit.zeros, 0, bytes);
  return fit;
}

/**
 * Solves `count` problems on one matrix, in `lanes` even shares, of which this call does `from`…`to`.
 * The bits of a result do not depend on its lane.
 *
 * An input is a target, then the rows' weights if `isWeighted`, then `excluded` column numbers.
 * `out` takes a workspace for each lane, and then the results: each a head and the weights.
 * `table` and `start` may be 0.
 */
export function simplexFits(
  from: i32,
  to: i32,
  lanes: i32,
  count: i32,
  matrix: usize,
  rows: i32,
  columns: i32,
  table: usize,
  ridge: f64,
  capacity: i32,
  tolerance: f64,
  cycles: i32,
  inputs: usize,
  isWeighted: bool,
  excluded: i32,
  start: usize,
  out: usize,
): void {
  const workspace = usize(simplexWorkspace(rows, columns, capacity, isWeighted));
  const results = changetype<Doubles>(out + usize(lanes) * workspace);
  const fit = layOut(out + usize(from) * workspace, rows, columns, capacity);
  fit.ridge = ridge;
  fit.tolerance = tolerance;
  if (!isWeighted) fit.matrix = matrix;
  const vectors = isWeighted ? 2 * rows : rows;

  for (let k = from * count / lanes; k < to * count / lanes; k++) {
    const input = changetype<Doubles>(inputs).from(k * (vectors + ((excluded + 7) & ~7)));
    const result = results.from(k * (HEAD + columns));
    if (isWeighted) weigh(fit, changetype<Doubles>(matrix), rows, input, input.from(rows));
    fit.target = isWeighted ? fit.zeros : input.address;
    fit.weights = result.from(HEAD);
    fit.table = table;
    fit.tracked = 0;
    fit.cycles = cycles;
    fit.size = 0;
    for (let j = 0; j < columns; j++) {
      fit.distances[j] = squaredDistance(fit.column(j), fit.target, fit.bytes);
      fit.weights[j] = 0;
    }
    for (let l = 0; l < excluded; l++) fit.distances[i32(input[vectors + l])] = Infinity;

    if (start) fit.startAt(changetype<Doubles>(start));
    else fit.startAtNearest();
    result[3] = fit.objective;
    if (table) fit.searchTable();
    result[0] = fit.finishOnRows();
    result[1] = fit.objective;
    result[2] = max(0, fit.objective - fit.bound);
  }
}

/** Gives the fit the columns √weights ∘ (aⱼ − target), whose target is 0. */
function weigh(fit: Fit, matrix: Doubles, rows: i32, target: Doubles, weights: Doubles): void {
  const weighted = changetype<Doubles>(fit.matrix);
  for (let i = 0; i < rows; i++) {
    const root = sqrt(weights[i]);
    for (let at = i; at < rows * fit.columns; at += rows) {
      weighted[at] = root * (matrix[at] - target[i]);
    }
  }
}
