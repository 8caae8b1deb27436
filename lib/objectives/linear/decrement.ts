// What a linear objective can gain on a face, by the curvature of its columns.
import { finish } from "../../common/task.ts";
import { addScaled, dot, maxAbs, range, rescale, select } from "../../common/vectors.ts";
import { Cholesky } from "../../matrix/cholesky.ts";
import { DEPENDENT, MOST_WORK } from "../face_gain.ts";
import { LinearHessian } from "./linear_hessian.ts";
import type { LinearState } from "./linear_state.ts";
import type { PenaltyWalk } from "./penalty.ts";

/** The relative error granted to a Gram matrix. A smaller eigenvalue is left to Gram-Schmidt. */
const GRAM_ERROR = 1e-11;

/** The most columns whose Gram matrix is factored for a proof. */
const MOST_COLUMNS = 2500;

/** So many steps of Gram-Schmidt add as much rounding error to an edge as `DEPENDENT` allows. */
const ROUNDINGS = 8;

/** The edges from a pivot to other vertices, which together span a face. */
interface Edges {
  readonly pivot: number;
  readonly ends: Int32Array;
  /** A length for each edge that cancellation has not shrunk, in the metric of the model. */
  readonly sizes: Float64Array;
  /** The penalty on the ends and then the pivot. */
  readonly penalty: PenaltyWalk;
}

/**
 * The squared Newton decrement gᵀH⁻¹g on the affine hull of a face: twice what the quadratic model
 * can gain there, however far it has to go. It is ∞ if it costs too much.
 */
export function decrement(point: LinearState, face: Int32Array): number {
  const { axes, metric, weights, f: { design: { norms } } } = point;
  const length = (i: number) => Math.abs(axes.scale(i)) * norms[axes.axis(i)];
  const pivot = face.reduce((shortest, i) => length(i) <= length(shortest) ? i : shortest);
  // From the origin, a vertex and its opposite lie in one direction. The heavier stands for both.
  const members = new Set(face);
  const isRepeat = (i: number) =>
    length(pivot) === 0 && axes.signed && members.has(i ^ 1) &&
    (weights[i] - weights[i ^ 1] || (i ^ 1) - i) < 0;
  const isIdle = (i: number) => length(i) === 0 && !point.penalty.ridge?.[axes.axis(i)];
  const ends = select(face, (i) => i !== pivot && !isIdle(i) && !isRepeat(i));
  if (ends.length > MOST_COLUMNS) return Infinity;

  const listed = Int32Array.from([...ends, pivot]);
  const columns = listed.map((i) => axes.axis(i));
  const squares = hessianAt(point).diagonal(columns);
  const penalty = point.penaltyWalk(listed);
  const size = (k: number) =>
    Math.abs(axes.scale(listed[k])) * Math.sqrt(squares[k] / metric.factor) +
    Math.sqrt(penalty.product(k, k) / metric.factor);
  const sizes = Float64Array.from(ends, (_, k) => size(k) + size(ends.length));
  const edges = { pivot, ends, sizes, penalty };
  return byGramMatrix(point, edges) ?? byGramSchmidt(point, edges);
}

function hessianAt({ f, curvatures }: LinearState): LinearHessian {
  return new LinearHessian(f.design, curvatures, undefined, f.loss.couplingOf?.(curvatures));
}

/** The quick way, if the edges are clearly independent. */
function byGramMatrix(
  point: LinearState,
  { pivot, ends, sizes, penalty }: Edges,
): number | undefined {
  const { axes, metric } = point;
  // A curvature that overflowed would pass for one that allows no step.
  if (!(4 * metric.factor * dot(sizes, sizes) < Infinity)) return undefined;
  const listed = Int32Array.from([...ends, pivot]);
  const columns = listed.map((i) => axes.axis(i));
  const scales = Float64Array.from(listed, (i) => axes.scale(i));
  const triangle = finish(hessianAt(point).gram(columns, 0))!;
  const components = metric.components(columns);
  const hessian = triangle.map((_, k) =>
    scales.map((scale, l) => {
      const projected = components.reduce(
        (rest, along) => rest - metric.factor * along[k] * along[l],
        l <= k ? triangle[k][l] : triangle[l][k],
      );
      return scales[k] * projected * scale;
    })
  );
  penalty.addHessian(range(listed.length), hessian);
  const base = hessian[ends.length];
  const factor = finish(Cholesky.of(ends.length, (k, l) => {
    const entry = hessian[k][l] - base[k] - base[l] + base[ends.length];
    return entry / sizes[k] / sizes[l] / metric.factor - (k === l ? GRAM_ERROR : 0);
  }));
  if (typeof factor === "string") return undefined;
  const products = point.lossGradient(columns).map((entry, k) => scales[k] * entry);
  const slopes = sizes.map((size, k) =>
    (products[k] - products[ends.length] + (penalty.slope(k) - penalty.slope(ends.length))) / size
  );
  return dot(slopes, factor.solve(slopes.slice())) / metric.factor;
}

/**
 * The careful way, which sees twice as many digits as a Gram matrix. An edge that differs from the
 * span of the others in its last digits alone counts as lying in it.
 */
function byGramSchmidt(point: LinearState, { pivot, ends, sizes, penalty }: Edges): number {
  const { axes, metric, fit, f: { design } } = point;
  const rows = design.scoreCount;
  if (2 * rows * ends.length * Math.min(rows, ends.length) > MOST_WORK) return Infinity;
  const imageOf = (i: number) => rescale(design.image(axes.axis(i)), axes.scale(i));
  const start = imageOf(pivot);
  const positions = range(ends.length + 1);
  const penaltySlopes = Float64Array.from(positions, (k) => penalty.slope(k));
  const dualOf = ({ image, weights }: Direction): Direction => ({
    image: metric.weigh(image),
    weights: rescale(penalty.times(positions, weights), 1 / metric.factor),
  });
  const termsOfSlope = (image: Float64Array) =>
    image.reduce((size, entry, at) => size + Math.abs(entry * fit.derivatives[at]), 0);
  const basis: { direction: Direction; dual: Direction; size: number }[] = [];
  let total = 0;
  ends.forEach((i, k) => {
    const image = rescale(addScaled(imageOf(i), -1, start), 1 / sizes[k]);
    // What is left of the edge has the rounding errors of all that was taken from it.
    let terms = termsOfSlope(image);
    const rest = { image, weights: new Float64Array(positions.length) };
    rest.weights[k] = 1 / sizes[k];
    rest.weights[ends.length] = -1 / sizes[k];
    for (let pass = 0; pass < 2; pass++) {
      metric.anchor(metric.project(image));
      terms = Math.max(terms, termsOfSlope(image));
      for (const { direction, dual, size } of basis) {
        const component = product(rest, dual);
        terms = Math.max(terms, Math.abs(component) * size);
        addScaled(image, -component, direction.image);
        addScaled(rest.weights, -component, direction.weights);
      }
    }
    const length = Math.sqrt(product(rest, dualOf(rest)));
    const lastDigits = DEPENDENT * Math.sqrt(1 + basis.length / ROUNDINGS);
    if (length > lastDigits) {
      rescale(image, 1 / length);
      rescale(rest.weights, 1 / length);
      basis.push({ direction: rest, dual: dualOf(rest), size: termsOfSlope(image) });
      total += product(rest, { image: fit.derivatives, weights: penaltySlopes }) ** 2;
      return;
    }
    // Near a kink or under unlike weights, a few rows make up the metric, and the others may slope.
    const slope = Math.abs(dot(image, fit.derivatives)) - lastDigits * terms;
    if (slope > 0) total += 2 * metric.factor * slope * sizes[k];
    if (point.paid > 0) {
      // The loss is flat this way, but the price may fall: at most until a weight is used up.
      const fastest = maxAbs(rest.weights);
      const fall = Math.abs(dot(rest.weights, penaltySlopes)) / fastest / point.penalty.price;
      total += 2 * metric.factor * point.paid * Math.min(1, fall);
    }
  });
  return total / metric.factor;
}

/** A change of the weights of the ends and the pivot, and that of the scores. */
interface Direction {
  readonly image: Float64Array;
  readonly weights: Float64Array;
}

function product(a: Direction, b: Direction): number {
  return dot(a.image, b.image) + dot(a.weights, b.weights);
}
