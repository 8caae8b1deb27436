import type { Task } from "../../common/task.ts";
import { range, sum } from "../../common/vectors.ts";
import { count, describe } from "../../common/wording.ts";
import type { Dataset } from "../../data/dataset.ts";
import { significantMoments } from "../../matrix/flat_columns.ts";
import { packedIndex, type SymmetricAlgebra } from "./symmetric.ts";

/** A covariance matrix, split into its units and what has none. */
export interface Covariance {
  readonly deviations: Float64Array;
  /** Packed. Missing if the work was stopped. */
  readonly correlations?: Float64Array;
}

/** The multiply-adds between two pauses. */
const BETWEEN_PAUSES = 5e7;

/** How far a given matrix may be from symmetric and semidefinite, as a correlation. */
const ROUNDING = 1e-9;

/** Within these, double precision holds both a variance and its precision. */
const VARIANCES = { least: 1e-280, most: 1e280 };

/** The covariance of the columns, with divisor n: the total weight of the rows. */
export function* covarianceOfData(
  action: string,
  { matrix, rowWeights, encoding: { names } }: Dataset,
  algebra: SymmetricAlgebra,
): Task<Covariance> {
  const { order } = algebra;
  const total = rowWeights ? sum(rowWeights) : 1;
  const weights = rowWeights?.map((weight) => weight / total);
  const divisor = weights ? 1 : matrix.rows;
  const { means, deviations: squares } = significantMoments(matrix, weights);
  const deviations = squares.map((square, j) => {
    if (square !== 0) return deviationOf(action, names[j], square / divisor);
    throw new RangeError(
      `Cannot ${action}: column ${describe(names[j])} is constant, so its precision is infinite. ` +
        (matrix.rows > 1 ? 'Leave it out with the "exclude" option' : "Give at least two rows"),
    );
  });
  const correlations = algebra.identity();
  const height = 4 * Math.ceil(BETWEEN_PAUSES / (4 * matrix.rows * order));
  for (let first = 0; first < order; first += height) {
    if (first > 0 && (yield)) return { deviations };
    const end = Math.min(order, first + height);
    const gram = matrix.gram(range(end), first, means, weights);
    for (let i = first; i < end; i++) {
      for (let j = 0; j < i; j++) {
        const covariance = gram[(i - first) * end + j] / divisor;
        correlations[packedIndex(order, i, j)] = covariance / deviations[i] / deviations[j];
      }
    }
  }
  return { deviations, correlations };
}

/** A covariance matrix that the user gave, if it is one. */
export function givenCovariance(
  action: string,
  { matrix, encoding: { names } }: Dataset,
  algebra: SymmetricAlgebra,
): Covariance {
  const { order } = algebra;
  if (matrix.rows !== order) {
    throw new TypeError(
      `Cannot ${action}: a covariance matrix must be square, but X has ` +
        `${count(matrix.rows, "row")} and ${count(order, "column")}. ` +
        `For data, leave out the "covariance" option`,
    );
  }
  const columns = names.map((_, j) => matrix.read(j, new Float64Array(order)));
  const deviations = Float64Array.from(columns, (column, j) => {
    if (column[j] > 0) return deviationOf(action, names[j], column[j]);
    const fault = column[j] === 0 ? "it is constant. Leave it out" : "the matrix is indefinite";
    throw new RangeError(
      `Cannot ${action}: column ${describe(names[j])} has variance ${column[j]}, so ${fault}`,
    );
  });
  const correlations = algebra.identity();
  for (let e = order; e < algebra.size; e++) {
    const i = algebra.rows[e];
    const j = algebra.columns[e];
    const unit = deviations[i] * deviations[j];
    if (Math.abs(columns[i][j] - columns[j][i]) > ROUNDING * unit) {
      throw new RangeError(
        `Cannot ${action}: the covariance matrix is not symmetric: for ${describe(names[j])} and ` +
          `${describe(names[i])} it has both ${columns[i][j]} and ${columns[j][i]}`,
      );
    }
    correlations[e] = (columns[i][j] + columns[j][i]) / 2 / unit;
  }
  const definite = algebra.definiteOrder(correlations.slice().fill(1 + ROUNDING, 0, order));
  if (definite === order) return { deviations, correlations };
  throw new RangeError(
    `Cannot ${action}: the covariance matrix is indefinite: no data gives column ` +
      `${describe(names[definite])} these covariances with the columns before it. Compute the ` +
      "matrix from complete rows, without rounding, or add a little to its diagonal",
  );
}

function deviationOf(action: string, name: string, variance: number): number {
  if (variance > VARIANCES.least && variance < VARIANCES.most) return Math.sqrt(variance);
  throw new RangeError(
    `Cannot ${action}: the variance of column ${describe(name)} is outside 1e-280 to 1e280. ` +
      "Rescale that column",
  );
}
