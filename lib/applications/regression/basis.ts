// Which of some columns are independent, and how the others follow from them.
import type { Task } from "../../common/task.ts";
import { addConstant, addScaled, dot, sum } from "../../common/vectors.ts";
import { Cholesky } from "../../matrix/cholesky.ts";
import { weightedMeans } from "../../matrix/derived.ts";
import type { RegressionSpec } from "./spec.ts";

/**
 * A combination of columns vanishes if its sum of squares is below this share of its terms'. The
 * rounding of a Gram matrix would leave few digits of anything smaller.
 */
const UNEXPLAINED = 1e-12;

/** A column that keeps this share of its own sum of squares needs no closer look. */
const CLEAR = 1e-3;

/** A sparse column is centred, and so filled in, if it has entries in this share of the rows. */
const FULL = 0.99;

/** The multiply-adds between two pauses. */
const BETWEEN_PAUSES = 5e7;

/** The fewest rows of a Gram matrix that are worth a pass over the columns. */
const LEAST_BATCH = 32;

/** Σ factors[k] × column `columns[k]` is `constant` in the rows with weight. The last factor is 1. */
export interface Relation {
  readonly columns: Int32Array;
  readonly factors: Float64Array;
  readonly constant: number;
}

/** The columns that earlier ones and the intercept do not explain, under some weights of the rows. */
export interface Basis {
  readonly columns: Int32Array;
  /** The factor of their weighted Gram matrix, which is centred if there is an intercept. */
  readonly factor: Cholesky;
  /** One for each of the other columns. */
  readonly relations: readonly Relation[];
  /** The products of a vector with the columns, which are centred likewise. */
  dots(vector: Float64Array): Float64Array;
  /** A combination of the centred columns. */
  combine(factors: Float64Array, out?: Float64Array): Float64Array;
}

/**
 * Cholesky's factorisation of the Gram matrix of `columns`, which skips those whose pivot vanishes.
 * A task that is stopped leaves the later columns out.
 */
export function* basisOf(
  { matrix, intercept }: Pick<RegressionSpec, "matrix" | "intercept">,
  columns: Int32Array,
  rowWeights: Float64Array | undefined,
): Task<Basis> {
  const totalWeight = rowWeights ? sum(rowWeights) : matrix.rows;
  const means = !intercept
    ? new Float64Array(matrix.columns)
    : rowWeights
    ? weightedMeans(matrix, rowWeights)
    : matrix.moments().means;
  const shifts = means.map((mean, j) => matrix.cost(j) >= FULL * matrix.rows ? mean : 0);
  // A sparse column has no shift, so its mean comes out of its products afterwards.
  const rests = Float64Array.from(columns, (j) => means[j] - shifts[j]);
  const squares = new Float64Array(columns.length);
  const factor = new Cholesky();
  const kept: number[] = [];
  const relations: Relation[] = [];

  const add = (k: number, products: Float64Array) => {
    const entry = (l: number) => products[l] - totalWeight * rests[k] * rests[l];
    squares[k] = products[k];
    const row = Float64Array.from(kept, entry);
    const fill = (out: Float64Array) => out.fill(entry(k), -1).set(row);
    if (factor.append(1, fill)) {
      if (factor.pivot(kept.length) ** 2 > CLEAR * squares[k]) return void kept.push(k);
      factor.remove(kept.length);
    }
    const slopes = factor.solve(row.slice());
    let pivot = entry(k);
    let size = squares[k];
    slopes.forEach((slope, m) => {
      pivot -= slope * row[m];
      size += slope * slope * squares[kept[m]];
    });

    if (pivot > UNEXPLAINED * size && factor.append(1, fill)) return void kept.push(k);
    const terms = kept.map((l, m) => [l, -slopes[m]])
      .filter(([l, value]) => value * value * squares[l] > UNEXPLAINED * size)
      .map(([l, value]) => [columns[l], value]).concat([[columns[k], 1]]);
    relations.push({
      columns: Int32Array.from(terms, ([j]) => j),
      factors: Float64Array.from(terms, ([, value]) => value),
      constant: terms.reduce((total, [j, value]) => total + value * means[j], 0),
    });
  };

  const work = columns.reduce((total, j) => total + matrix.cost(j), columns.length ** 2);
  const batch = Math.max(LEAST_BATCH, Math.ceil(BETWEEN_PAUSES / work));
  for (let first = 0; first < columns.length && !(yield); first += batch) {
    const some = columns.subarray(0, first + batch);
    const gram = matrix.gram(some, first, shifts, rowWeights);
    for (let k = first; k < some.length; k++) add(k, gram.subarray((k - first) * some.length));
  }
  const chosen = Int32Array.from(kept, (k) => columns[k]);
  const chosenRests = Float64Array.from(kept, (k) => rests[k]);
  return {
    columns: chosen,
    factor,
    relations,
    dots: (v) => addScaled(matrix.dots(chosen, shifts, [v])[0], -sum(v), chosenRests),
    combine(factors, out) {
      const combination = matrix.combine(chosen, shifts, factors, out);
      const mean = dot(factors, chosenRests);
      return mean === 0 ? combination : addConstant(combination, -mean);
    },
  };
}
