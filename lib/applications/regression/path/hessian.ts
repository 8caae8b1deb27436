// The Hessian of a loss in some variables, from the curvatures of its rows.
import { addConstant, scatter, sum } from "../../../common/vectors.ts";
import type { Columns } from "../../../matrix/columns.ts";
import type { Candidates } from "./candidates.ts";
import { columnsOf, type HessianOperator, INTERCEPT, type Variable } from "./objective.ts";

/**
 * The rows from `first` on of the Hessian's lower triangle. The intercepts must come first. Each pair
 * of outputs has a block, which is a Gram matrix under weights of its own.
 */
export function hessianRows(
  matrix: Columns,
  candidates: Candidates,
  curvatures: Float64Array,
  variables: readonly Variable[],
  first: number,
): Float64Array {
  const { shifts } = candidates;
  const count = variables.length;
  const result = new Float64Array((count - first) * count);
  const width = curvatures.length / matrix.rows;
  const weightsOf = width === 1 ? () => curvatures : softmaxWeights(curvatures, matrix.rows);
  const columnsAt = (places: number[]) => columnsOf(places.map((k) => variables[k]), candidates);

  const { intercepts, groups } = placesOf(variables, width);

  groups.forEach((group, output) => {
    const rows = group.filter((k) => k >= first);
    const ownIntercept = intercepts[output];
    if (rows.length === 0 && !(ownIntercept >= first)) return;
    for (let other = 0; other < width; other++) {
      const weights = weightsOf(output, other);
      const intercept = intercepts[other];
      if (ownIntercept >= first && intercept <= ownIntercept) {
        result[(ownIntercept - first) * count + intercept] = sum(weights);
      }
      if (rows.length === 0) continue;
      if (intercept !== undefined) {
        const [products] = matrix.dots(columnsAt(rows), shifts, [weights]);
        rows.forEach((k, index) => result[(k - first) * count + intercept] = products[index]);
      }
      const earlier = groups[other].filter((l) => l <= rows.at(-1)!);
      if (earlier.length === 0) continue;
      const listed = other === output ? earlier : [...earlier, ...rows];
      const block = matrix.gram(columnsAt(listed), listed.length - rows.length, shifts, weights);
      rows.forEach((k, index) => {
        const from = index * listed.length;
        const to = (k - first) * count;
        for (let l = 0; l < earlier.length && earlier[l] <= k; l++) {
          result[to + earlier[l]] = block[from + l];
        }
      });
    }
  });
  return result;
}

/** The same Hessian as an operator. A product with it reads each of the variables' columns twice. */
export function hessianOperator(
  matrix: Columns,
  candidates: Candidates,
  curvatures: Float64Array,
  variables: readonly Variable[],
): HessianOperator {
  const { rows } = matrix;
  const { shifts } = candidates;
  const width = curvatures.length / rows;
  const weightsOf = width === 1 ? () => curvatures : softmaxWeights(curvatures, rows);
  const { intercepts, groups } = placesOf(variables, width);
  const scores = new Float64Array(curvatures.length);
  const outputs = groups.map((places, output) => ({
    places,
    columns: columnsOf(places.map((k) => variables[k]), candidates),
    numbers: new Float64Array(places.length),
    intercept: intercepts[output],
    part: scores.subarray(output * rows, (output + 1) * rows),
    weights: curvatures.subarray(output * rows, (output + 1) * rows),
  }));
  const diagonal = new Float64Array(variables.length);
  outputs.forEach(({ places, columns, intercept }, output) => {
    const weights = weightsOf(output, output);
    scatter(matrix.squares(columns, shifts, weights), places, diagonal);
    if (intercept !== undefined) diagonal[intercept] = sum(weights);
  });

  function times(direction: Float64Array, product: Float64Array): void {
    for (const { places, columns, numbers, intercept, part } of outputs) {
      for (let k = 0; k < places.length; k++) numbers[k] = direction[places[k]];
      matrix.combine(columns, shifts, numbers, part);
      if (intercept !== undefined && width > 1) addConstant(part, direction[intercept]);
    }
    if (width > 1) subtractMeans(scores, curvatures, rows);
    for (const { places, columns, numbers, intercept, part, weights } of outputs) {
      const total = weigh(
        part,
        intercept !== undefined && width === 1 ? direction[intercept] : 0,
        weights,
      );
      if (intercept !== undefined) product[intercept] = total;
      scatter(matrix.dots(columns, shifts, [part], [numbers])[0], places, product);
    }
  }
  return { diagonal, times };
}

/** Replaces the scores by (scores + constant) × weights, and returns their sum, all in one loop. */
function weigh(scores: Float64Array, constant: number, weights: Float64Array): number {
  let total = 0;
  for (let i = 0; i < scores.length; i++) {
    const term = (scores[i] + constant) * weights[i];
    scores[i] = term;
    total += term;
  }
  return total;
}

/** Where each output's intercept and its other variables stand. */
function placesOf(
  variables: readonly Variable[],
  width: number,
): { intercepts: number[]; groups: number[][] } {
  const intercepts: number[] = [];
  const groups: number[][] = [];
  while (groups.length < width) groups.push([]);
  variables.forEach(({ position, output }, k) => {
    if (position === INTERCEPT) intercepts[output] = k;
    else groups[output].push(k);
  });
  return { intercepts, groups };
}

/** Takes from each row's scores their mean under its curvatures. */
function subtractMeans(scores: Float64Array, curvatures: Float64Array, rows: number): void {
  for (let i = 0; i < rows; i++) {
    let weight = 0;
    let total = 0;
    for (let at = i; at < scores.length; at += rows) {
      weight += curvatures[at];
      total += curvatures[at] * scores[at];
    }
    const mean = weight > 0 ? total / weight : 0;
    for (let at = i; at < scores.length; at += rows) scores[at] -= mean;
  }
}

/** Entry (output, other) of diag(c) − ccᵀ / Σc for each row, valid until the next call. */
function softmaxWeights(
  curvatures: Float64Array,
  rows: number,
): (output: number, other: number) => Float64Array {
  const inverseTotals = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    let total = 0;
    for (let at = i; at < curvatures.length; at += rows) total += curvatures[at];
    inverseTotals[i] = total > 0 ? 1 / total : 0;
  }
  const weights = new Float64Array(rows);
  return (output, other) => {
    const own = Number(output === other);
    for (let i = 0; i < rows; i++) {
      const share = curvatures[other * rows + i] * inverseTotals[i];
      weights[i] = curvatures[output * rows + i] * (own - share);
    }
    return weights;
  };
}
