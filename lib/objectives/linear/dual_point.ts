// The dual point that a Newton step predicts, and a bound on its share of the duality gap.
//
// A step from the scores z₀ to z predicts the derivatives θ = θ₀ + W₀(z − z₀), where W₀ holds the
// curvatures of its Hessian. The slack of θ is Σ h(z) + h*(θ) − θz. For a loss with |h‴| ≤ h″, the
// curvature changes no faster than the derivative does. So with δ = θ − h′(z), it is at least
// h″(z) − |δ| on the way from one to the other, and the slack is at most Σ δ² / 2(h″(z) − |δ|). It is also
// at most Σ δ² / h″(z). Both need |δ| < h″(z), which keeps θ among the loss's derivatives. The same holds
// for the softmax, whose slack is a Kullback-Leibler divergence.
import { addScaled } from "../../common/vectors.ts";
import type { Coupling, VectorLoss } from "./loss.ts";

/** Vectors of scores. `dual` is θ₀, and `frozen` is W₀. */
export type DualVectors = Readonly<
  Record<"dual" | "frozen" | "derivatives" | "curvatures", Float64Array>
>;
type WeightedVectors = DualVectors & { readonly weights: Float64Array };

/**
 * A row without a valid mean keeps its own derivative, which spoils Xᵀθ. That is let pass while
 * such rows, which are all but certain of their class, lose less than this share of θ.
 */
const MOST_SPOILED = 1e-12;

/** It turns the 0 / 0 of a row without weight into 0, which is quicker than a branch. */
const TINY = 1e-300;

/**
 * Overwrites `dual` with θ, for the `change` z − z₀, and returns its slack, or Infinity if that
 * exceeds `limit`.
 */
export function predictDual(
  width: number,
  change: Float64Array,
  limit: number,
  vectors: DualVectors,
): number {
  const { slack, spoiled, total } = width === 1
    ? predictScalar(change, limit, vectors)
    : predictSoftmax(width, change, limit, vectors);
  return slack <= limit && spoiled <= MOST_SPOILED * total ? slack : Infinity;
}

/**
 * The same for least squares, whose slack is δ² / 2h″ exactly. So is that of Huber's loss, in the rows
 * where both slopes are below `maxSlope`. The others keep their own derivatives.
 */
export function refineDual(
  change: Float64Array,
  limit: number,
  { dual, derivatives, curvatures, weights }: Omit<WeightedVectors, "frozen">,
  maxSlope = Infinity,
): number {
  let slack = 0;
  for (let i = 0; i < dual.length; i++) {
    if (weights[i] === 0) continue;
    const refined = dual[i] + curvatures[i] * change[i];
    const isLinear = Math.max(Math.abs(refined), Math.abs(derivatives[i])) >= maxSlope * weights[i];
    dual[i] = isLinear ? derivatives[i] : refined;
    const delta = dual[i] - derivatives[i];
    if (!isLinear) slack += delta / curvatures[i] * delta / 2;
  }
  return slack <= limit ? slack : Infinity;
}

/** The same for a loss that ties its rows together, and bounds its own slack. It uses up `change`. */
export function predictCoupled(
  change: Float64Array,
  limit: number,
  { dual, derivatives, curvatures }: Omit<DualVectors, "frozen">,
  frozen: Coupling,
  loss: VectorLoss,
): number {
  change.set(addScaled(dual, 1, frozen.weigh(change)));
  const slack = loss.couplingOf!(curvatures).slack(addScaled(change, -1, derivatives));
  return slack <= limit ? slack : Infinity;
}

/**
 * The most that the loss rises by a `change` d in the scores, and the slack of θ = h′ + W₀d against
 * that bound, from the derivatives and curvatures before the change alone; or nothing if the slack
 * exceeds `limit`. For |d| ≤ 1, h rises by at most h′d + ½h″d²(1 + |d|/2). For |δ| < h″, the slack of
 * h′ + δ at the old scores is at most δ² / (2h″ − |δ|).
 */
export function boundShortStep(
  change: Float64Array,
  limit: number,
  { dual, frozen, curvatures, weights }: WeightedVectors,
): { rise: number; slack: number } | undefined {
  let rise = 0;
  let slack = 0;
  for (let i = 0; i < change.length && slack <= limit; i++) {
    const d = change[i];
    const curvature = curvatures[i];
    const delta = frozen[i] * d;
    const bend = curvature * d * d * (0.5 + 0.25 * Math.abs(d));
    const isValid = Math.abs(delta) <= curvature && Math.abs(d) <= 1;
    if (!isValid && weights[i] > 0) return undefined;
    rise += dual[i] * d + bend;
    slack += bend - delta * d + delta * delta / (2 * curvature - Math.abs(delta) + TINY);
  }
  return slack <= limit ? { rise, slack: Math.max(0, slack) } : undefined;
}

function divergence(delta: number, curvature: number): number {
  const least = 2 * (curvature - Math.abs(delta));
  return delta * delta / (least > curvature ? least : curvature);
}

interface Sums {
  readonly slack: number;
  readonly spoiled: number;
  readonly total: number;
}

function predictScalar(change: Float64Array, limit: number, vectors: DualVectors): Sums {
  const { dual, frozen, derivatives, curvatures } = vectors;
  let slack = 0;
  let spoiled = 0;
  let total = 0;
  for (let i = 0; i < dual.length && slack <= limit; i++) {
    const delta = dual[i] - derivatives[i] + frozen[i] * change[i];
    if (Math.abs(delta) < curvatures[i]) {
      slack += divergence(delta, curvatures[i]);
      dual[i] = derivatives[i] + delta;
    } else {
      spoiled += Math.abs(delta);
      dual[i] = derivatives[i];
    }
    total += Math.abs(dual[i]);
  }
  return { slack, spoiled, total };
}

/** A row's Hessian is diag(c) − ccᵀ / Σc, and its means stay valid while each δ ≥ −c. */
function predictSoftmax(
  width: number,
  change: Float64Array,
  limit: number,
  vectors: DualVectors,
): Sums {
  const { dual, frozen, derivatives, curvatures } = vectors;
  const rows = dual.length / width;
  let slack = 0;
  let spoiled = 0;
  let total = 0;
  for (let i = 0; i < rows && slack <= limit; i++) {
    let weight = 0;
    let moved = 0;
    for (let at = i; at < dual.length; at += rows) {
      weight += frozen[at];
      moved += frozen[at] * change[at];
    }
    if (weight === 0) continue;

    const mean = moved / weight;
    let own = 0;
    let size = 0;
    for (let at = i; at < dual.length; at += rows) {
      dual[at] += frozen[at] * (change[at] - mean);
      const delta = dual[at] - derivatives[at];
      own += Math.abs(delta) < curvatures[at] ? divergence(delta, curvatures[at]) : Infinity;
      size += Math.abs(delta);
      total += Math.abs(derivatives[at]);
    }
    if (own < Infinity) {
      slack += own;
    } else {
      spoiled += size;
      for (let at = i; at < dual.length; at += rows) dual[at] = derivatives[at];
    }
  }
  return { slack, spoiled, total };
}
