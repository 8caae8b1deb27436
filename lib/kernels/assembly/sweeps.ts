// AssemblyScript. PolyCDwA's steps on a quadratic model, whose Hessian H is dense, sparse, or BᵀB for
// a sparse B. solvers/auto/sweeps.ts drives them.
//
// The polytope is Σ aₖ|xₖ| ≤ r or = r, with the vertices v = ±(r / aₖ)eₖ. The paper's step
// x += α(v − x) is taken as x += t(±eₖ − κx), where κ = aₖ / r and α = κt, so that a huge radius
// overflows nothing. With a price on the norm in place of a radius, κ is 0.
//
// A step scales every variable by 1 − α. To avoid that loop, the point is stored as a vector times
// `scale`, and its change since the start x₀ as shrink × x₀ + scale × m, where m sums the steps along
// the axes. Only Hm, which the `image` holds or gives, costs a row or a column.
//
// The steps may be on H − ccᵀ, which is what is left of H when an intercept follows every move. That
// centres sparse columns without filling them in.
// deno-lint-ignore verbatim-module-syntax -- AssemblyScript has no imports of types.
import { addToImage, FACTORED, productAt, Variable, Walk } from "./sweeps/walk";

/** How far the scale may stray from 1 before it is multiplied in. Further would cost digits. */
const SCALE_RANGE: f64 = 1e8;

/** The relative rounding error of a curvature, which is also the least that is believed. */
const NOISE: f64 = 8 * f64.EPSILON;

/** A vertex that leaves less of the weight to the others is too near to step away from. */
const LEAST_REST: f64 = 1e-9;

/** Starts from what the caller has written to the variables. */
export function startWalk(
  walk: Walk,
  radius: f64,
  price: f64,
  hasOrigin: bool,
  isSigned: bool,
): void {
  let norm: f64 = 0, level: f64 = 0, square: f64 = 0;
  for (let k = 0; k < walk.count; k++) {
    const variable = walk.variable(k);
    norm += variable.size * abs(variable.value);
    level += variable.gradient * variable.value;
    square += variable.product * variable.value;
    variable.moved = 0;
  }
  walk.norm = norm;
  walk.level = level;
  walk.square = square;
  walk.scale = 1;
  walk.shrink = 0;
  walk.mean = 0;
  walk.radius = radius;
  walk.price = price;
  walk.hasOrigin = hasOrigin;
  walk.isSigned = isSigned;
  memory.fill(walk.image, 0, walk.imageBytes);
}

/** Scales the point by 1 − α. */
function shrinkPoint(walk: Walk, alpha: f64): void {
  const rest = 1 - alpha;
  walk.shrink = rest * walk.shrink - alpha;
  walk.norm *= rest;
  const scale = walk.scale * rest;
  walk.scale = scale;
  if (scale > 1 / SCALE_RANGE && scale < SCALE_RANGE) return;
  for (let k = 0; k < walk.count; k++) {
    walk.variable(k).value *= scale;
    walk.variable(k).moved *= scale;
  }
  for (let at = walk.image; at < walk.image + walk.imageBytes; at += 8) {
    store<f64>(at, load<f64>(at) * scale);
  }
  walk.mean *= scale;
  walk.folded *= scale;
  walk.scale = 1;
}

/** Entry k of H(x − x₀), given that of Hm. */
function changeAt(walk: Walk, variable: Variable, product: f64): f64 {
  const unstored = variable.ridge * variable.moved - variable.centre * walk.mean;
  return walk.shrink * variable.product + walk.scale * (product + unstored);
}

/**
 * The step toward or away from a vertex on axis k, by exact line search, given entry k of Hm. A free
 * variable takes a plain coordinate step. Returns what was added to mₖ.
 */
export function stepOnAxis(walk: Walk, k: i32, product: f64): f64 {
  const variable = walk.variable(k);
  const size = variable.size;
  const change = changeAt(walk, variable, product);
  const gradient = variable.gradient + change;
  const x = walk.scale * variable.value;
  const sign: f64 = x != 0 ? copysign<f64>(1, x) : gradient > 0 && walk.isSigned ? -1 : 1;
  const kappa = size / walk.radius;
  const descent = sign * gradient - kappa * walk.level;
  const slope = descent + walk.price * size;
  let lowest = -Infinity;
  if (size > 0) {
    variable.slope = slope / size;
    const violation = x != 0 ? abs(variable.slope) : -variable.slope;
    if (!(violation > walk.floor)) return 0;
    if (violation > walk.violation) walk.violation = violation;
    const rest = 1 - kappa * abs(x);
    lowest = rest > LEAST_REST ? -abs(x) / rest : 0;
  }

  const cross = sign * (variable.product + change) - kappa * walk.square;
  const whole = variable.diagonal + kappa * kappa * walk.square;
  let curvature = whole - variable.centre * variable.centre -
    2 * kappa * (cross + kappa * walk.square);
  if (curvature < NOISE * whole) curvature = NOISE * whole;
  let length = -slope / curvature;
  if (length < lowest) length = lowest;
  if (kappa * length > 1) length = 1 / kappa;
  if (!isFinite(length) || length == 0) return 0;

  walk.gain -= length * slope;
  walk.level += length * (descent + cross + length * curvature);
  walk.square += length * (2 * cross + length * curvature);
  shrinkPoint(walk, kappa * length);
  walk.norm += size * length;
  const amount = sign * length / walk.scale;
  variable.value = length == lowest ? 0 : variable.value + amount;
  variable.moved += amount;
  walk.mean += variable.centre * amount;
  return amount;
}

/**
 * The step toward or away from the centre of a ball, which holds the unused part of the radius. It
 * reads no data, and it offsets a factor that the columns share.
 */
export function stepOnOrigin(walk: Walk): void {
  const slope = -walk.level - walk.price * walk.norm;
  const lowest = (walk.norm - walk.radius) / walk.norm;
  if (!walk.hasOrigin || (slope > 0 && !(lowest < -NOISE))) return;
  let alpha = -slope / walk.square;
  if (alpha < lowest) alpha = lowest;
  if (alpha > 1) alpha = 1;
  if (!(walk.square > 0 && isFinite(alpha))) return;
  walk.level = (1 - alpha) * (walk.level - alpha * walk.square);
  walk.square *= (1 - alpha) * (1 - alpha);
  shrinkPoint(walk, alpha);
}

/** One sweep: it visits `count` variables in the given order. */
export function sweepInOrder(walk: Walk, order: usize, count: i32): void {
  for (let position = 0; position < count; position++) {
    const k = load<i32>(order + (usize(position) << 2));
    const amount = inline.always(stepOnAxis(walk, k, inline.always(productAt(walk, k))));
    if (amount == 0) continue;
    inline.always(addToImage(walk, k, amount));
    if (walk.variable(k).size > 0) inline.always(stepOnOrigin(walk));
  }
}

/**
 * Writes the model's gradient at `count` positions to `vector`. If the caller keeps the image, that
 * comes with their entries of Hm.
 */
export function modelGradient(walk: Walk, positions: usize, count: i32, vector: usize): void {
  for (let l: usize = 0; l < usize(count); l++, vector += 8) {
    const k = load<i32>(positions + (l << 2));
    const variable = walk.variable(k);
    const product = walk.form <= FACTORED ? inline.always(productAt(walk, k)) : load<f64>(vector);
    store<f64>(vector, variable.gradient + changeAt(walk, variable, product));
  }
}
