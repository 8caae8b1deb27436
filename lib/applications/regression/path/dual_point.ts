// The dual point that a Newton step predicts, and a bound on its share of the duality gap.
//
// A step from the scores z₀ to z predicts the derivatives θ = θ₀ + W₀(z − z₀), where W₀ holds the
// curvatures of its Hessian. The slack of θ is Σ h(z) + h*(θ) − θz. For the logistic, softmax and
// Poisson losses that is the Kullback-Leibler divergence of the means that θ stands for from the
// fitted ones. It is at most their χ² distance Σ δ² / h″(z), with δ = θ − h′(z), provided that
// |δ| ≤ h″(z) keeps those means valid.

/** Vectors of scores. `dual` and `dualScores` are θ₀ and z₀, and `frozen` is W₀. */
export type DualVectors = Readonly<
  Record<"dual" | "dualScores" | "frozen" | "scores" | "derivatives" | "curvatures", Float64Array>
>;

/**
 * A row without a valid mean keeps its own derivative, which spoils Xᵀθ. That is let pass while
 * such rows, which are all but certain of their class, lose less than this share of θ.
 */
const MOST_SPOILED = 1e-12;

/** Overwrites `dual` with θ and returns its slack, or Infinity if that exceeds `limit`. */
export function predictDual(width: number, limit: number, vectors: DualVectors): number {
  const { slack, spoiled, total } = width === 1
    ? predictScalar(limit, vectors)
    : predictSoftmax(width, limit, vectors);
  return slack <= limit && spoiled <= MOST_SPOILED * total ? slack : Infinity;
}

/**
 * The same for least squares, whose slack is δ² / 2h″ exactly. `change` is z − z₀, computed from the
 * step alone, so that it keeps the digits that the scores have lost.
 */
export function refineDual(change: Float64Array, limit: number, vectors: DualVectors): number {
  const { dual, derivatives, curvatures } = vectors;
  let slack = 0;
  for (let i = 0; i < dual.length; i++) {
    if (curvatures[i] === 0) continue;
    dual[i] += curvatures[i] * change[i];
    const delta = dual[i] - derivatives[i];
    slack += delta / curvatures[i] * delta / 2;
  }
  return slack <= limit ? slack : Infinity;
}

interface Sums {
  readonly slack: number;
  readonly spoiled: number;
  readonly total: number;
}

function predictScalar(limit: number, vectors: DualVectors): Sums {
  const { dual, dualScores, frozen, scores, derivatives, curvatures } = vectors;
  let slack = 0;
  let spoiled = 0;
  let total = 0;
  for (let i = 0; i < dual.length && slack <= limit; i++) {
    const delta = dual[i] - derivatives[i] + frozen[i] * (scores[i] - dualScores[i]);
    if (Math.abs(delta) < curvatures[i]) {
      slack += delta * delta / curvatures[i];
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
function predictSoftmax(width: number, limit: number, vectors: DualVectors): Sums {
  const { dual, dualScores, frozen, scores, derivatives, curvatures } = vectors;
  const rows = dual.length / width;
  let slack = 0;
  let spoiled = 0;
  let total = 0;
  for (let i = 0; i < rows && slack <= limit; i++) {
    let weight = 0;
    let moved = 0;
    for (let at = i; at < dual.length; at += rows) {
      weight += frozen[at];
      moved += frozen[at] * (scores[at] - dualScores[at]);
    }
    if (weight === 0) continue;

    const mean = moved / weight;
    let own = 0;
    let size = 0;
    for (let at = i; at < dual.length; at += rows) {
      dual[at] += frozen[at] * (scores[at] - dualScores[at] - mean);
      const delta = dual[at] - derivatives[at];
      own += Math.abs(delta) < curvatures[at] ? delta * delta / curvatures[at] : Infinity;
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
