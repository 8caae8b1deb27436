import { Random } from "../../common/random.ts";
import { addScaled, dot, EPSILON, rescale, sum, weighted } from "../../common/vectors.ts";
import type { Rounding } from "../problem.ts";
import { roundingOf } from "../rounding.ts";
import { decrement } from "./decrement.ts";
import type { LinearState } from "./linear_state.ts";

/** The random signs tried on the terms. Each costs a product; fewer may cancel by chance. */
const SIGN_TRIALS = 3;

/** The relative error granted to one computed number. */
const UNIT = 4 * EPSILON;

/** What free coefficients could still gain is put down to rounding up to this share of the loss. */
const MOST_REMAINDER = 1e-18;

/** At a kink, a curvature overrates the change of its derivative by this factor, unless that is slight. */
const KINK = { overrating: 4, slight: 1e-3 };

/** A rough bound on the objective's relative error that is too small to be worth sharpening. */
const HARMLESS = 1e-13;

/**
 * The rounding errors of a linear objective. Score i is uncertain by δᵢ, in proportion to its
 * terms. That moves f by Σ |h′|δ + h″δ², and the product of a column with the derivatives by
 * Σ |aᵢ| nᵢ, where nᵢ = h″δᵢ + ε|h′|. There δ also has what the free coefficients lack of their optimum.
 */
export function roundingAt(point: LinearState): Rounding {
  const { price } = point.penalty;
  const norms = roughNorms(point);
  // A bound on Σ |h′|δ by Cauchy-Schwarz.
  const rough = UNIT * (Math.abs(point.objective) + 2 * norms.derivatives * norms.terms);
  const rows = rough < HARMLESS * Math.abs(point.objective) ? undefined : errorsOfRows(point);
  return roundingOf(point.axes, point, {
    objective: rows?.objective ?? rough,
    slopes: () => errorsOfSlopes(point, (rows ?? errorsOfRows(point)).noise),
    largest: () => largestErrorOfSlopes(point, norms),
    reach: price > 0 ? Math.min(1, point.objective / price) : 1,
    remainder: point.remainder,
    gainOn(face) {
      const gain = decrement(point, face);
      return gain < Infinity && curvatureHolds(point, gain) ? gain : Infinity;
    },
  });
}

/** The norms of the derivatives, and of the terms of the scores. */
type Norms = Record<"derivatives" | "terms", number>;

/** They read no column, for every solve ends by asking for them. */
function roughNorms({ f: { design }, x, fit }: LinearState): Norms {
  const { free, norms, rowWeights, matrix: { rows } } = design;
  let terms = x.values.reduce((total, value, k) => total + (value * norms[x.columns[k]]) ** 2, 0);
  let derivatives = 0;
  for (let label = 0; label < design.width; label++) {
    for (let i = 0; i < rows; i++) {
      const at = label * rows + i;
      const weight = rowWeights ? rowWeights[i] : 1;
      if (weight === 0) continue;
      derivatives += fit.derivatives[at] / weight * fit.derivatives[at];
      terms += weight * fit.scores[at] ** 2;
      for (let l = 0; l < free.length; l++) {
        terms += weight * (free[l][i] * fit.coefficients[label * free.length + l]) ** 2;
      }
    }
  }
  return { derivatives: Math.sqrt(derivatives), terms: Math.sqrt(terms) };
}

/** A bound on Σ |aᵢ| nᵢ for any vertex and for x, which is ∞ unless the curvature has one. */
function largestErrorOfSlopes({ axes, f: { design, loss } }: LinearState, norms: Norms): number {
  let widest = 0;
  for (let i = 0; i < axes.count; i++) {
    widest = Math.max(widest, Math.abs(axes.scale(i)) * design.norms[axes.axis(i)]);
  }
  return 2 * widest * UNIT * (norms.derivatives + 2 * loss.maxCurvature * norms.terms);
}

/** The error of the objective, and the noise n in each derivative. */
function errorsOfRows(point: LinearState): { objective: number; noise: Float64Array } {
  const { scores, derivatives } = point.fit;
  const curvatures = point.curvatures;
  const terms = sizeOfTerms(point);
  const noise = new Float64Array(scores.length);
  const remainder = Math.min(point.fit.remainder, MOST_REMAINDER * point.fit.value);
  const lag = Math.sqrt(2 * remainder / sum(curvatures)) || 0;
  const errors = terms.map((size, i) => UNIT * (Math.abs(scores[i]) + size));
  const changes = changesUnder(point, errors);
  let objective = UNIT * Math.abs(point.objective);
  for (let i = 0; i < scores.length; i++) {
    const derivative = Math.abs(derivatives[i]);
    objective += derivative * errors[i];
    noise[i] = changes[i] + curvatures[i] * lag + UNIT * derivative;
  }
  objective += secondOrderError(point, errors);
  // The probability of one class also moves with the scores of the others.
  const { width, matrix: { rows } } = point.f.design;
  for (let i = 0; i < rows && width > 1; i++) {
    let total = 0;
    let moved = 0;
    for (let at = i; at < scores.length; at += rows) {
      total += curvatures[at];
      moved += curvatures[at] * UNIT * terms[at];
    }
    for (let at = i; at < scores.length && total > 0; at += rows) {
      noise[at] += curvatures[at] / total * moved;
    }
  }
  return { objective, noise };
}

/**
 * How far these errors of the scores move each derivative. The curvatures of a coupled loss are only
 * bounds, far too high for a row that is fitted with certainty, so there its Hessian is tried too.
 */
function changesUnder(
  { f: { loss }, curvatures }: LinearState,
  errors: Float64Array,
): Float64Array {
  const bounds = weighted(curvatures, errors);
  const coupling = loss.couplingOf?.(curvatures);
  if (!coupling) return bounds;
  const random = new Random(0);
  const found = rescale(curvatures.slice(), UNIT);
  for (let trial = 0; trial < SIGN_TRIALS; trial++) {
    const signed = errors.map((error) => (2 * random.uniform() - 1) * error);
    addScaled(found, SIGN_TRIALS, coupling.weigh(signed).map(Math.abs));
  }
  return bounds.map((bound, i) => found[i] < bound ? found[i] : bound);
}

/** Σ h″δ². Near a kink that is far too much, and the derivatives at ±δ bound it better. */
function secondOrderError(point: LinearState, errors: Float64Array): number {
  const { f, curvatures, fit: { scores, derivatives } } = point;
  const changes = weighted(curvatures, errors);
  const plain = dot(changes, errors);
  if (plain <= Math.abs(point.objective) || !hasKinks(point)) return plain;
  const [up, down] = [1, -1].map((sign) => f.derivatives(addScaled(scores.slice(), sign, errors)));
  return changes.reduce((total, change, i) => {
    const found = Math.max(up[i] - derivatives[i], derivatives[i] - down[i]);
    return total + (found >= 0 && found < change ? found : change) * errors[i];
  }, 0);
}

function hasKinks({ f: { loss } }: LinearState): boolean {
  return !loss.isQuadratic && !loss.isSelfConcordant;
}

/**
 * Whether each row's curvature holds as far as rounding, or a Newton step with this `gain`, may move
 * its score. Near a kink it does not, and then the step says nothing of how far f can fall.
 */
function curvatureHolds(point: LinearState, gain: number): boolean {
  const { f, curvatures, fit: { scores } } = point;
  if (f.loss.isQuadratic) return true;
  // A self-concordant loss keeps about its curvature while a score moves by less than 1.
  if (!hasKinks(point)) {
    return scores.every((score, i) => UNIT * Math.abs(score) < 1 || point.fit.derivatives[i] === 0);
  }
  const derivatives = f.derivatives(scores);
  const moves = sizeOfTerms(point).map((size, i) =>
    UNIT * (Math.abs(scores[i]) + size) + (curvatures[i] && Math.sqrt(gain / curvatures[i]))
  );
  return [1, -1].every((sign) =>
    f.derivatives(addScaled(scores.slice(), sign, moves)).every((moved, i) => {
      const change = Math.abs(moved - derivatives[i]) + KINK.slight * Math.abs(derivatives[i]);
      return !(curvatures[i] * moves[i] > KINK.overrating * change);
    })
  );
}

/** Σ |aᵢ| nᵢ for each vertex, bounded by Cauchy-Schwarz in one pass, and the same for x itself. */
function errorsOfSlopes(
  { f: { design }, axes, image }: LinearState,
  noise: Float64Array,
): Float64Array {
  const { matrix, shifts } = design;
  const common = noise.reduce((total, own, i) => total + own * Math.abs(image[i]), 0);
  const largest = noise.reduce((most, own) => Math.max(most, own), 0);
  const scaled = largest > 0 ? rescale(noise.slice(), 1 / largest) : noise;
  const squares = design.squares(
    design.all,
    (label) => weighted(design.part(scaled, label), design.part(scaled, label)),
  );
  return new Float64Array(axes.count).map((_, i) => {
    const j = axes.axis(i);
    const entries = shifts[j % matrix.columns] === 0 ? design.cost(j) : matrix.rows;
    const perUnit = Math.sqrt(entries * Math.max(0, squares[j])) * largest;
    return Math.abs(axes.scale(i)) * perUnit + common;
  });
}

/** About (Σⱼ (aᵢⱼxⱼ)²)^½ for each row: the largest of a few sums with random signs. */
function sizeOfTerms({ f, x, image, fit }: LinearState): Float64Array {
  const { design } = f;
  const random = new Random(0);
  const sizes = image.map(Math.abs);
  const include = (terms: Float64Array, factor: number, first = 0) => {
    for (let i = 0; i < terms.length; i++) {
      sizes[first + i] = Math.max(sizes[first + i], Math.abs(factor * terms[i]));
    }
  };
  for (let trial = 0; trial < SIGN_TRIALS; trial++) {
    const signed = x.values.map((value) => random.uniform() < 0.5 ? -value : value);
    include(design.combine(x.columns, signed), 1);
  }
  const { free, matrix: { rows } } = design;
  fit.coefficients.forEach((factor, l) => {
    include(free[l % free.length], factor, Math.floor(l / free.length) * rows);
  });
  return sizes;
}
