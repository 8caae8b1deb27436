/** Objectives evaluated from exact scores, and exact optima of least squares, to hold gaps against. */
import { Exact, type Inequality, solveExactly } from "./exact.ts";

/** The relative change of the data that a proof may ignore: their last few digits. */
const LAST_DIGITS = 32 * Number.EPSILON;

/** A true value of an objective, and how far changes in the data's last digits would move it. */
export interface Value {
  readonly value: number;
  readonly error: number;
}

/** What independent arithmetic says about one result. */
export interface Reference {
  /** The objective at the returned point. */
  readonly reached: Value;
  /** The part of that error which the solver's own arithmetic has too, if it is less. */
  readonly solverError?: number;
  /** The objective at a feasible point, if possible the optimum. */
  readonly rival?: Value;
  /** Whether the returned point meets the constraints. */
  readonly isFeasible: boolean;
}

/** The points Σ zₖ generators[k], for z ≥ 0 that meet some inequalities. */
export interface Region {
  readonly generators: readonly number[][];
  readonly inequalities: readonly Inequality[];
}

/** Σᵢ wᵢ loss(aᵢᵀx + offsetᵢ − centerᵢ, i), with one x and one score for each class. */
export interface Sum {
  readonly rows: readonly number[][];
  readonly weights?: readonly number[];
  readonly offset?: readonly number[];
  /** The target of a loss of the residual. */
  readonly center?: readonly number[];
  loss(scores: number[], row: number): number;
  /** In place of that, a loss of all rows' scores, to which a constant can be added freely. */
  readonly jointLoss?: (scores: number[]) => number;
}

export const total = (values: readonly number[]) => values.reduce((a, b) => a + b, 0);

/** A sum's value. `sizeOf` gives the size of an entry as the arithmetic in question meets it. */
export function valueOf(
  sum: Sum,
  vectors: readonly ArrayLike<number>[],
  sizeOf: (entry: number, j: number) => number = Math.abs,
): Value {
  if (sum.jointLoss) return jointValueOf(sum, vectors[0], sizeOf);
  const { rows, weights, offset, center, loss } = sum;
  const exact = vectors.map((x) => Array.from(x, Exact.of));
  let value = 0;
  let error = 0;
  rows.forEach((row, i) => {
    const weight = weights?.[i] ?? 1;
    if (weight === 0) return;
    const [added, taken] = [offset?.[i] ?? 0, center?.[i] ?? 0];
    const rest = Exact.of(added).plus(Exact.of(-taken));
    const entries = row.map(Exact.of);
    const scores = exact.map((x) => Exact.dot(entries, x).plus(rest).over());
    const own = loss(scores, i);
    value += weight * own;
    vectors.forEach((x, k) => {
      const terms = [added, taken, scores[k], ...row.map((a, j) => sizeOf(a, j) * x[j])];
      const shift = LAST_DIGITS * total(terms.map(Math.abs));
      const moved = (by: number) => Math.abs(loss(scores.with(k, scores[k] + by), i) - own);
      error += weight * Math.max(moved(shift), moved(-shift));
    });
  });
  return { value, error };
}

function jointValueOf(
  { rows, offset, jointLoss }: Sum,
  x: ArrayLike<number>,
  sizeOf: (entry: number, j: number) => number,
): Value {
  const exact = rows.map((row, i) =>
    Exact.dot(row.map(Exact.of), Array.from(x, Exact.of)).plus(Exact.of(offset?.[i] ?? 0))
  );
  const middle = exact.toSorted((a, b) => a.plus(b.negated()).over())[exact.length >> 1];
  const scores = exact.map((score) => score.plus(middle.negated()).over());
  const value = jointLoss!(scores);
  const errors = rows.map((row, i) => {
    const terms = [offset?.[i] ?? 0, scores[i], ...row.map((a, j) => sizeOf(a, j) * x[j])];
    const shift = LAST_DIGITS * total(terms.map(Math.abs));
    const moved = (by: number) => Math.abs(jointLoss!(scores.with(i, scores[i] + by)) - value);
    return Math.max(moved(shift), moved(-shift));
  });
  return { value, error: total(errors) };
}

/** The minimiser of a sum of squares plus Σₖ prices[k] zₖ + Σⱼ ridge[j] xⱼ² on a region. */
export function leastSquaresOptimum(
  { rows, weights, offset, center }: Sum,
  { generators, inequalities }: Region,
  { prices, ridge }: { prices?: number[]; ridge?: number[] } = {},
): { value: number; x: number[] } {
  const V = generators.map((generator) => generator.map(Exact.of));
  const A = rows.map((row) => row.map(Exact.of));
  const w = rows.map((_, i) => Exact.of(weights?.[i] ?? 1));
  const y = rows.map((_, i) => Exact.of(center![i]).plus(Exact.of(-(offset?.[i] ?? 0))));
  const weigh = (vector: Exact[], by: Exact[]) => vector.map((entry, i) => entry.times(by[i]));
  const images = V.map((v) => A.map((row) => Exact.dot(row, v)));
  const duals = images.map((image) => weigh(image, w));
  const rho = rows[0].map((_, j) => Exact.of(ridge?.[j] ?? 0));
  const { value, z } = solveExactly({
    H: V.map((u, k) =>
      V.map((v, l) => Exact.dot(duals[k], images[l]).plus(Exact.dot(weigh(u, rho), v)))
    ),
    c: duals.map((dual, k) =>
      Exact.dot(dual, y).times(Exact.of(-2)).plus(Exact.of(prices?.[k] ?? 0))
    ),
    constant: Exact.dot(weigh(y, w), y),
    inequalities,
  });
  return { value, x: rows[0].map((_, j) => total(z.map((own, k) => own * generators[k][j]))) };
}

/** The inequalities that make the chosen zₖ sum to 1. */
export function sumsToOne(isChosen: readonly boolean[]): Inequality[] {
  return [1, -1].map((sign) => ({
    coefficients: isChosen.map((is) => is ? sign : 0),
    least: sign,
  }));
}

/** `length` × eⱼ. */
export function axis(dimension: number, j: number, length = 1): number[] {
  return Array.from({ length: dimension }, (_, l) => l === j ? length : 0);
}
