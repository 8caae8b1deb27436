import { Random } from "../../common/random.ts";
import { finish } from "../../common/task.ts";
import { addScaled, dot, EPSILON, rescale, select, weighted } from "../../common/vectors.ts";
import { Cholesky } from "../../matrix/cholesky.ts";
import { DEPENDENT, MOST_WORK } from "../face_gain.ts";
import type { Rounding } from "../problem.ts";
import { roundingOf } from "../rounding.ts";
import type { LinearPoint } from "./linear_point.ts";

/** The relative error granted to one computed number. */
const UNIT = 4 * EPSILON;

/** The relative error granted to a Gram matrix. A smaller eigenvalue is left to Gram-Schmidt. */
const GRAM_ERROR = 1e-11;

/** The most columns whose Gram matrix is factored for a proof. */
const MOST_COLUMNS = 2500;

/**
 * The rounding errors of a linear objective. Score i is uncertain by δᵢ, in proportion to its
 * terms. That moves f by Σ |h′|δ + h″δ², and the product of a column with the derivatives by
 * Σ |aᵢ| nᵢ, where nᵢ = h″δᵢ + ε|h′|. Cauchy-Schwarz bounds the latter with one pass.
 */
export function roundingAt(point: LinearPoint): Rounding {
  const { f, axes, image, remainder, fit: { scores, derivatives } } = point;
  const { matrix, shifts, all } = f.design;
  const curvatures = f.curvatures(scores);
  const terms = sizeOfTerms(point);

  const noise = new Float64Array(scores.length);
  let objective = UNIT * Math.abs(point.objective);
  let common = 0;
  let largest = 0;
  for (let i = 0; i < scores.length; i++) {
    const derivative = Math.abs(derivatives[i]);
    const error = UNIT * (Math.abs(scores[i]) + terms[i]);
    objective += (derivative + curvatures[i] * error) * error;
    noise[i] = curvatures[i] * error + UNIT * derivative;
    common += noise[i] * Math.abs(image[i]);
    largest = Math.max(largest, noise[i]);
  }
  if (largest > 0) rescale(noise, 1 / largest);
  const squares = matrix.squares(all, shifts, weighted(noise, noise));
  const slopes = new Float64Array(axes.count).map((_, i) => {
    const j = axes.axis(i);
    const entries = shifts[j] === 0 ? matrix.cost(j) : matrix.rows;
    const perUnit = Math.sqrt(entries * Math.max(0, squares[j])) * largest;
    return Math.abs(axes.scale(i)) * perUnit + common;
  });
  const gainOn = (face: Int32Array) => decrement(point, face);
  return roundingOf(point, { objective, slopes, remainder, gainOn });
}

/** About (Σⱼ (aᵢⱼxⱼ)²)^½ for each row: the largest of a few sums with random signs. */
function sizeOfTerms({ f, x, image, fit }: LinearPoint): Float64Array {
  const { matrix, shifts, free } = f.design;
  const random = new Random(0);
  const sizes = image.map(Math.abs);
  const include = (terms: Float64Array, factor: number) => {
    for (let i = 0; i < sizes.length; i++) {
      sizes[i] = Math.max(sizes[i], Math.abs(factor * terms[i]));
    }
  };
  for (let trial = 0; trial < 3; trial++) {
    const signed = x.values.map((value) => random.uniform() < 0.5 ? -value : value);
    include(matrix.combine(x.columns, shifts, signed), 1);
  }
  free.forEach((column, l) => include(column, fit.coefficients[l]));
  return sizes;
}

/** The edges from a pivot to other vertices, which together span a face. */
interface Edges {
  readonly pivot: number;
  readonly ends: Int32Array;
  /** A length for each edge that cancellation has not shrunk, in the metric of the model. */
  readonly sizes: Float64Array;
}

/**
 * The squared Newton decrement gᵀH⁻¹g on the affine hull of a face: twice what the quadratic model
 * can gain there, however far it has to go. It is ∞ if it costs too much.
 */
function decrement(point: LinearPoint, face: Int32Array): number {
  const { axes, metric, f: { design: { matrix, shifts, norms } } } = point;
  const length = (i: number) => Math.abs(axes.scale(i)) * norms[axes.axis(i)];
  const pivot = face.reduce((shortest, i) => length(i) <= length(shortest) ? i : shortest);
  // From the origin, a vertex and its opposite lie in one direction.
  const isRepeat = (i: number, k: number) =>
    length(pivot) === 0 && k > 0 && axes.axis(face[k - 1]) === axes.axis(i);
  const ends = select(face, (i, k) => i !== pivot && length(i) > 0 && !isRepeat(i, k));
  if (ends.length > MOST_COLUMNS) return Infinity;

  const listed = Int32Array.from([...ends, pivot]);
  const columns = listed.map((i) => axes.axis(i));
  const squares = metric.weights && matrix.squares(columns, shifts, metric.weights);
  const size = (k: number) =>
    squares ? Math.abs(axes.scale(listed[k])) * Math.sqrt(squares[k]) : length(listed[k]);
  const sizes = Float64Array.from(ends, (_, k) => size(k) + size(ends.length));
  const edges = { pivot, ends, sizes };
  return byGramMatrix(point, edges) ?? byGramSchmidt(point, edges);
}

/** The quick way, if the edges are clearly independent. */
function byGramMatrix(point: LinearPoint, { pivot, ends, sizes }: Edges): number | undefined {
  const { axes, metric, gradient } = point;
  const listed = Int32Array.from([...ends, pivot]);
  const columns = listed.map((i) => axes.axis(i));
  const scales = Float64Array.from(listed, (i) => axes.scale(i));
  const hessian = finish(metric.gram.hessian(columns, scales))!;
  const base = hessian[ends.length];
  const factor = finish(Cholesky.of(ends.length, (k, l) => {
    const entry = hessian[k][l] - base[k] - base[l] + base[ends.length];
    return entry / sizes[k] / sizes[l] / metric.factor - (k === l ? GRAM_ERROR : 0);
  }));
  if (typeof factor === "string") return undefined;
  const products = weighted(gradient.at(columns), scales);
  const slopes = sizes.map((size, k) => (products[k] - products[ends.length]) / size);
  return dot(slopes, factor.solve(slopes.slice())) / metric.factor;
}

/**
 * The careful way, which sees twice as many digits as a Gram matrix. An edge that differs from the
 * span of the others in its last digits alone counts as lying in it.
 */
function byGramSchmidt(point: LinearPoint, { pivot, ends, sizes }: Edges): number {
  const { axes, metric, fit, f: { design } } = point;
  const { rows } = design.matrix;
  if (2 * rows * ends.length * Math.min(rows, ends.length) > MOST_WORK) return Infinity;
  const imageOf = (i: number) => rescale(design.column(axes.axis(i)), axes.scale(i));
  const start = imageOf(pivot);
  const basis: { vector: Float64Array; dual: Float64Array }[] = [];
  let total = 0;
  ends.forEach((i, k) => {
    const rest = rescale(addScaled(imageOf(i), -1, start), 1 / sizes[k]);
    for (let pass = 0; pass < 2; pass++) {
      metric.project(rest);
      for (const { vector, dual } of basis) addScaled(rest, -dot(rest, dual), vector);
    }
    const length = Math.sqrt(dot(rest, weighted(rest, metric.weights)));
    if (!(length > DEPENDENT)) return;
    basis.push({ vector: rescale(rest, 1 / length), dual: weighted(rest, metric.weights) });
    total += dot(rest, fit.derivatives) ** 2;
  });
  return total / metric.factor;
}
