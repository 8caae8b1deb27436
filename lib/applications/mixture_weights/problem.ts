import type { Task } from "../../common/task.ts";
import { addScaled, EPSILON, rescale, sum } from "../../common/vectors.ts";
import type { Columns } from "../../matrix/columns.ts";
import { multiply } from "../../matrix/derived.ts";
import { Axes } from "../../polytopes/axes.ts";
import { Design } from "../../objectives/linear/design.ts";
import { LinearObjective } from "../../objectives/linear/linear_objective.ts";
import { LinearPoint } from "../../objectives/linear/linear_point.ts";
import { RowLoss } from "../../objectives/linear/row_loss.ts";
import type { NewtonProblem } from "../../objectives/problem.ts";

/** The share of its peak below which a row's likelihood may be the residue of rounding. */
const FAINT = 1e-12;

/**
 * The share of its peak at which a component is good enough for a row at the start. More
 * gives a denser start.
 */
const COVERED = 0.2;

/** The rounding error of one row's term of the objective or of a slope. */
const ROUNDOFF = 8 * EPSILON;

/** Each row's largest entry, and a column that holds it. */
export interface Peaks {
  readonly values: Float64Array;
  readonly columns: Int32Array;
}

/** One pass over the matrix. `inspect` sees each column. */
export function* peaksOf(
  matrix: Columns,
  inspect?: (column: Float64Array, j: number) => void,
): Task<Peaks> {
  const values = new Float64Array(matrix.rows).fill(-Infinity);
  const peaks = { values, columns: new Int32Array(matrix.rows) };
  const column = values.slice();
  for (let j = 0; j < matrix.columns; j++) {
    raise(peaks, matrix.read(j, column), j);
    inspect?.(column, j);
    yield;
  }
  return peaks;
}

function raise({ values, columns }: Peaks, column: Float64Array, j: number): void {
  for (let i = 0; i < column.length; i++) {
    if (column[i] > values[i]) {
      values[i] = column[i];
      columns[i] = j;
    }
  }
}

/** −Σ wᵢ log(zᵢ / peakᵢ). */
class LogLoss extends LinearObjective {
  constructor(design: Design, private readonly peaks: Float64Array) {
    super(
      design,
      new RowLoss({
        value: (z, row) => -Math.log(z / peaks[row]),
        derivative: (z) => -1 / z,
        curvature: (z) => 1 / (z * z),
      }),
    );
  }

  /** The line ends before a likelihood gets faint: a row of tiny weight is no barrier by itself. */
  override line(scores: Float64Array, direction: Float64Array): (t: number) => number {
    const { peaks, design: { rowWeights } } = this;
    return (t) => {
      let slope = 0;
      for (let i = 0; i < scores.length; i++) {
        const weight = rowWeights ? rowWeights[i] : 1;
        const z = scores[i] + t * direction[i];
        if (weight === 0) continue;
        if (z < FAINT * peaks[i] && z <= scores[i] / 2) return Infinity;
        slope -= weight * direction[i] / z;
      }
      return slope;
    };
  }
}

/**
 * The negative log-likelihood −Σ wᵢ log((Lx)ᵢ / peakᵢ) on the simplex. With peaks that no entry of
 * their row exceeds, it is never negative, and it does not change when a row is scaled.
 */
export class MixtureProblem implements NewtonProblem<LinearPoint> {
  readonly isQuadratic = false;
  readonly isDefinedEverywhere = false;
  readonly vertices: Axes;
  readonly lowerBound = 0;
  readonly absoluteTolerance: number;
  readonly #loss: LogLoss;
  #last: LinearPoint | undefined;

  constructor(
    private readonly matrix: Columns,
    private readonly peaks: Float64Array,
    private readonly rowWeights?: Float64Array,
  ) {
    this.vertices = Axes.simplex(matrix.columns);
    this.#loss = new LogLoss(new Design(matrix, { rowWeights }), peaks);
    this.absoluteTolerance = ROUNDOFF * this.#loss.design.totalWeight;
  }

  at(weights: Float64Array): LinearPoint {
    if (this.#last?.weights !== weights) {
      this.#last = new LinearPoint(this.#loss, this.vertices, weights);
    }
    return this.#last;
  }

  /**
   * A sparse start at which every row is likely. A row that no component so far covers brings in
   * its best one, of `favourites`, which gets the weight of the rows that it is the first to cover.
   */
  cover(favourites: Int32Array): Float64Array {
    const { matrix, peaks, rowWeights } = this;
    const { rows } = matrix;
    const weights = new Float64Array(matrix.columns);
    const column = new Float64Array(rows);
    const open = rowWeights?.slice() ?? new Float64Array(rows).fill(1);
    for (let row = 0; row < rows; row++) {
      if (open[row] === 0) continue;
      matrix.read(favourites[row], column);
      for (let i = row; i < rows; i++) {
        if (column[i] < COVERED * peaks[i]) continue;
        weights[favourites[row]] += Math.max(open[i], FAINT * Math.sign(open[i]));
        open[i] = 0;
      }
    }
    return rescale(weights, 1 / sum(weights));
  }

  /** `start` itself, or, if it all but rules out a row, the point halfway to a `safe` one. */
  warmStart(start: Float64Array, safe: () => Float64Array): Float64Array {
    const isFaint = (z: number, i: number) =>
      z < FAINT * FAINT * this.peaks[i] && this.rowWeights?.[i] !== 0;
    if (!multiply(this.matrix, start).some(isFaint)) return start;
    return rescale(addScaled(safe(), 1, start), 1 / 2);
  }
}

/** Σ wᵢ log peakᵢ, by which a {@link MixtureProblem} exceeds the plain negative log-likelihood. */
export function logPeakTotal(logPeaks: Float64Array, rowWeights?: Float64Array): number {
  return sum(rowWeights?.map((weight, i) => weight && weight * logPeaks[i]) ?? logPeaks);
}
