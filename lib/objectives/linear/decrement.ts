// What a linear objective can gain on a face, by the curvature of its columns.
import { finish } from "../../common/task.ts";
import {
  absoluteDot,
  addScaled,
  dot,
  gather,
  maxAbs,
  range,
  rescale,
  select,
} from "../../common/vectors.ts";
import { Cholesky } from "../../matrix/cholesky.ts";
import { DEPENDENT, MOST_WORK } from "../face_gain.ts";
import type { FaceVertices } from "../problem.ts";
import { LinearHessian } from "./linear_hessian.ts";
import type { LinearState } from "./linear_state.ts";
import type { PenaltyWalk } from "./penalty.ts";

/** The relative error granted to a Gram matrix. A smaller eigenvalue is left to Gram-Schmidt. */
const GRAM_ERROR = 1e-11;

/** The most columns whose Gram matrix is factored for a proof. */
const MOST_COLUMNS = 2500;

/** So many steps of Gram-Schmidt add as much rounding error to an edge as `DEPENDENT` allows. */
const ROUNDINGS = 8;

/** The edges from the pivot of each factor to its other vertices, which together span a face. */
interface Edges {
  /** The ends, and then the pivots. All else names them by their position here. */
  readonly listed: Int32Array;
  /** The pivot of each end. */
  readonly starts: readonly number[];
  /** A length for each edge that cancellation has not shrunk, in the metric of the model. */
  readonly sizes: Float64Array;
  readonly penalty: PenaltyWalk;
  /** The slopes of the face's tilt, and their errors. */
  readonly tilts: Float64Array;
  readonly errors: Float64Array;
}

/**
 * The squared Newton decrement gᵀH⁻¹g on the affine hull of a face: twice what the quadratic model
 * can gain there, however far it has to go. It is ∞ if it costs too much.
 */
export function decrement(point: LinearState, { factors, tilt }: FaceVertices): number {
  const { axes, metric, weights, f: { design: { norms } } } = point;
  const length = (i: number) => Math.abs(axes.scale(i)) * norms[axes.axis(i)];
  const pivots = factors.map((factor) =>
    factor.reduce((shortest, i) => length(i) <= length(shortest) ? i : shortest)
  );
  const members = new Set(factors.flatMap((factor) => [...factor]));
  const ends: number[] = [];
  const factorOfEnd: number[] = [];
  let flatGain = 0;
  factors.forEach((factor, b) => {
    const pivot = pivots[b];
    // From the origin, a vertex and its opposite lie in one direction. The heavier stands for both.
    const hasRepeats = axes.signed && (tilt ? pivot === axes.origin : length(pivot) === 0);
    const isRepeat = (i: number) =>
      hasRepeats && members.has(i ^ 1) && (weights[i] - weights[i ^ 1] || (i ^ 1) - i) < 0;
    for (const i of select(factor, (i) => i !== pivot && !isRepeat(i))) {
      if (length(i) !== 0 || point.penalty.ridge?.[axes.axis(i)]) {
        ends.push(i);
        factorOfEnd.push(b);
      } else if (tilt) {
        const { slopes, errors } = tilt;
        flatGain += Math.abs(slopes[i] - slopes[pivot]) + errors[i] + errors[pivot];
      }
    }
  });
  if (ends.length > MOST_COLUMNS) return Infinity;

  const listed = Int32Array.from([...ends, ...pivots]);
  const starts = factorOfEnd.map((b) => ends.length + b);
  const columns = listed.map((i) => axes.axis(i));
  const squares = hessianAt(point).diagonal(columns);
  const penalty = point.penaltyWalk(listed);
  const size = (k: number) =>
    Math.abs(axes.scale(listed[k])) * Math.sqrt(squares[k] / metric.factor) +
    Math.sqrt(penalty.product(k, k) / metric.factor);
  const sizes = Float64Array.from(starts, (start, k) => size(k) + size(start));
  const [tilts, errors] = [tilt?.slopes, tilt?.errors]
    .map((all) => all ? gather(all, listed) : new Float64Array(listed.length));
  const edges = { listed, starts, sizes, penalty, tilts, errors };
  return 2 * flatGain + (byGramMatrix(point, edges) ?? byGramSchmidt(point, edges));
}

function hessianAt({ f, curvatures }: LinearState): LinearHessian {
  return new LinearHessian(f.design, curvatures, undefined, f.loss.couplingOf?.(curvatures));
}

/** The quick way, if the edges are clearly independent. */
function byGramMatrix(
  point: LinearState,
  { listed, starts, sizes, penalty, tilts, errors }: Edges,
): number | undefined {
  const { axes, metric } = point;
  // A curvature that overflowed would pass for one that allows no step.
  if (!(4 * metric.factor * dot(sizes, sizes) < Infinity)) return undefined;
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
  const factor = finish(Cholesky.of(starts.length, (k, l) => {
    const base = hessian[starts[k]];
    const entry = hessian[k][l] - hessian[k][starts[l]] - base[l] + base[starts[l]];
    return entry / sizes[k] / sizes[l] / metric.factor - (k === l ? GRAM_ERROR : 0);
  }));
  if (typeof factor === "string") return undefined;
  const products = point.lossGradient(columns).map((entry, k) => scales[k] * entry);
  const along = (slope: (k: number) => number, k: number) => slope(k) - slope(starts[k]);
  const slopes = sizes.map((size, k) =>
    (along((l) => products[l], k) + along((l) => penalty.slope(l) + tilts[l], k)) / size
  );
  const doubts = sizes.map((size, k) => (errors[k] + errors[starts[k]]) / size);
  const doubt = Math.sqrt(dot(doubts, doubts) / GRAM_ERROR);
  return (Math.sqrt(dot(slopes, factor.solve(slopes.slice()))) + doubt) ** 2 / metric.factor;
}

/**
 * The careful way, which sees twice as many digits as a Gram matrix. An edge that differs from the
 * span of the others in its last digits alone counts as lying in it.
 */
function byGramSchmidt(point: LinearState, edges: Edges): number {
  const { listed, starts, sizes, penalty, tilts, errors } = edges;
  const { axes, metric, fit, f: { design } } = point;
  const rows = design.scoreCount;
  if (2 * rows * starts.length * Math.min(rows, starts.length) > MOST_WORK) return Infinity;
  const imageOf = (k: number) => rescale(design.image(axes.axis(listed[k])), axes.scale(listed[k]));
  const positions = range(listed.length);
  const penaltySlopes = Float64Array.from(positions, (k) => penalty.slope(k));
  const dualOf = ({ image, weights }: Direction): Direction => ({
    image: metric.weigh(image),
    weights: rescale(penalty.times(positions, weights), 1 / metric.factor),
  });
  const termsOfSlope = (image: Float64Array) => absoluteDot(image, fit.derivatives);
  const withTilt = (slope: number, { weights }: Direction) =>
    Math.abs(slope + dot(weights, tilts)) + absoluteDot(weights, errors);
  const basis: { direction: Direction; dual: Direction; size: number }[] = [];
  let total = 0;
  let ofPivot: Float64Array;
  starts.forEach((start, k) => {
    if (start !== starts[k - 1]) ofPivot = imageOf(start);
    const image = rescale(addScaled(imageOf(k), -1, ofPivot), 1 / sizes[k]);
    // What is left of the edge has the rounding errors of all that was taken from it.
    let terms = termsOfSlope(image);
    const rest = { image, weights: new Float64Array(positions.length) };
    rest.weights[k] = 1 / sizes[k];
    rest.weights[start] = -1 / sizes[k];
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
      const own = product(rest, { image: fit.derivatives, weights: penaltySlopes });
      total += withTilt(own, rest) ** 2;
      return;
    }
    // Near a kink or under unlike weights, a few rows make up the metric, and the others may slope.
    const slope = Math.abs(dot(image, fit.derivatives)) - lastDigits * terms;
    total += 2 * metric.factor * (withTilt(0, rest) + (slope > 0 ? slope : 0)) * sizes[k];
    if (point.paid > 0) {
      // The loss is flat this way, but the price may fall: at most until a weight is used up.
      const fastest = maxAbs(rest.weights);
      const fall = Math.abs(dot(rest.weights, penaltySlopes)) / fastest / point.penalty.price;
      total += 2 * metric.factor * point.paid * Math.min(1, fall);
    }
  });
  return total / metric.factor;
}

/** A change of the weights of the listed vertices, and that of the scores. */
interface Direction {
  readonly image: Float64Array;
  readonly weights: Float64Array;
}

function product(a: Direction, b: Direction): number {
  return dot(a.image, b.image) + dot(a.weights, b.weights);
}
