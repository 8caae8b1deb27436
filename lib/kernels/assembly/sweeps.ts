// AssemblyScript. PolyCDwA's steps on a quadratic model, whose Hessian H is dense, sparse, or BᵀB for
// a sparse B. solvers/auto/sweeps.ts drives them.
//
// The polytope is Σ aₖ|xₖ| ≤ r or = r, with the vertices v = ±(r / aₖ)eₖ. The paper's step
// x += α(v − x) is taken as x += t(±eₖ − κx), where κ = aₖ / r and α = κt, so that a huge radius
// overflows nothing. With a price on the norm in place of a radius, κ is 0.
//
// A step scales every variable by 1 − α. To avoid that loop, the point is stored as a vector times
// `scale`, and its change since the start x₀ as shrink × x₀ + scale × m, where m sums the steps along
// the axes. Only `image`, which is Hm or Bm, costs a row or a column to update.
import { madd } from "./lanes";

/** The forms of H. The caller has the same list. With any other, it keeps the image itself. */
const DENSE = 0;
const FACTORED = 2;

/** How far the scale may stray from 1 before it is multiplied in. Further would cost digits. */
const SCALE_RANGE: f64 = 1e8;

/** The relative rounding error of a curvature, which is also the least that is believed. */
const NOISE: f64 = 8 * f64.EPSILON;

/** A vertex that leaves less of the weight to the others is too near to step away from. */
const LEAST_REST: f64 = 1e-9;

/** One variable. The caller has the same layout. */
@unmanaged
export class Variable {
  /** xₖ / scale. For a free variable, which has no vertex, its change since the start instead. */
  value!: f64;
  /** The gradient at the start, and Hx₀. */
  gradient!: f64;
  product!: f64;
  diagonal!: f64;
  /** aₖ, or 0 if it is free. */
  size!: f64;
  /** What the stored H lacks on its diagonal. */
  ridge!: f64;
  /** mₖ. */
  moved!: f64;
  /** Its slope at the last visit, for each unit of the norm. */
  slope!: f64;
}

/** The state of a series of sweeps. The caller has the same layout. */
@unmanaged
export class Walk {
  /** The largest KKT violation that was met, and the entries of H that were read. */
  violation!: f64;
  work!: f64;
  /** The factor by which a caller that keeps the image must scale it. */
  folded!: f64;
  scale!: f64;
  shrink!: f64;
  /** Σ aₖ|xₖ|, gᵀx and xᵀHx. */
  norm!: f64;
  level!: f64;
  square!: f64;
  radius!: f64;
  price!: f64;
  /** Violations up to this size are left alone. */
  floor!: f64;
  hasOrigin!: bool;
  isSigned!: bool;

  form!: i32;
  count!: i32;
  variables!: usize;
  /** Dense rows are `imageBytes` apart. Sparse ones have starts, and offsets into the image. */
  starts!: usize;
  offsets!: usize;
  values!: usize;
  image!: usize;
  imageBytes!: usize;

  @inline
  variable(k: i32): Variable {
    return changetype<Variable>(this.variables + usize(k) * offsetof<Variable>());
  }
}

/** Tells a walk where its Hessian and its variables lie. */
export function layOutWalk(
  walk: Walk,
  form: i32,
  count: i32,
  variables: usize,
  starts: usize,
  offsets: usize,
  values: usize,
  image: usize,
  imageBytes: usize,
): void {
  walk.form = form;
  walk.count = count;
  walk.variables = variables;
  walk.starts = starts;
  walk.offsets = offsets;
  walk.values = values;
  walk.image = image;
  walk.imageBytes = imageBytes;
}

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
  walk.radius = radius;
  walk.price = price;
  walk.hasOrigin = hasOrigin;
  walk.isSigned = isSigned;
  memory.fill(walk.image, 0, walk.imageBytes);
}

/** Entry k of Hm, but for the ridge. */
function productAt(walk: Walk, k: i32): f64 {
  const image = walk.image;
  if (walk.form != FACTORED) return load<f64>(image + (usize(k) << 3));
  const from = usize(load<u32>(walk.starts + (usize(k) << 2)));
  const to = usize(load<u32>(walk.starts + (usize(k) << 2), 4));
  const end = walk.values + (to << 3);
  let values = walk.values + (from << 3);
  let offsets = walk.offsets + (from << 2);
  let s: f64 = 0, t: f64 = 0;
  for (; values + 16 <= end; values += 16, offsets += 8) {
    s += load<f64>(values) * load<f64>(image + load<u32>(offsets));
    t += load<f64>(values, 8) * load<f64>(image + load<u32>(offsets, 4));
  }
  if (values < end) s += load<f64>(values) * load<f64>(image + load<u32>(offsets));
  walk.work += f64(to - from);
  return s + t;
}

function addTo(address: usize, term: f64): void {
  store<f64>(address, load<f64>(address) + term);
}

/** Updates the image for mₖ += amount. */
function addToImage(walk: Walk, k: i32, amount: f64): void {
  const image = walk.image;
  if (walk.form == DENSE) {
    const bytes = walk.imageBytes;
    const row = walk.values + usize(k) * bytes;
    const factor = f64x2.splat(amount);
    for (let i: usize = 0; i < bytes; i += 32) {
      v128.store(image + i, madd(v128.load(row + i), factor, v128.load(image + i)));
      v128.store(image + i, madd(v128.load(row + i, 16), factor, v128.load(image + i, 16)), 16);
    }
    walk.work += f64(bytes >> 3);
    return;
  }
  const from = usize(load<u32>(walk.starts + (usize(k) << 2)));
  const to = usize(load<u32>(walk.starts + (usize(k) << 2), 4));
  const end = walk.values + (to << 3);
  let values = walk.values + (from << 3);
  let offsets = walk.offsets + (from << 2);
  for (; values + 32 <= end; values += 32, offsets += 16) {
    addTo(image + load<u32>(offsets), amount * load<f64>(values));
    addTo(image + load<u32>(offsets, 4), amount * load<f64>(values, 8));
    addTo(image + load<u32>(offsets, 8), amount * load<f64>(values, 16));
    addTo(image + load<u32>(offsets, 12), amount * load<f64>(values, 24));
  }
  for (; values < end; values += 8, offsets += 4) {
    addTo(image + load<u32>(offsets), amount * load<f64>(values));
  }
  walk.work += f64(to - from);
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
  walk.folded *= scale;
  walk.scale = 1;
}

/** Entry k of H(x − x₀), given that of Hm. */
function changeAt(walk: Walk, variable: Variable, product: f64): f64 {
  return walk.shrink * variable.product + walk.scale * (product + variable.ridge * variable.moved);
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
  let curvature = whole - 2 * kappa * (cross + kappa * walk.square);
  if (curvature < NOISE * whole) curvature = NOISE * whole;
  let length = -slope / curvature;
  if (length < lowest) length = lowest;
  if (kappa * length > 1) length = 1 / kappa;
  if (!isFinite(length) || length == 0) return 0;

  walk.level += length * (descent + cross + length * curvature);
  walk.square += length * (2 * cross + length * curvature);
  shrinkPoint(walk, kappa * length);
  walk.norm += size * length;
  const amount = sign * length / walk.scale;
  variable.value = length == lowest ? 0 : variable.value + amount;
  variable.moved += amount;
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

/** Overwrites `vector`, which has an entry for each of `count` positions, with H times it. */
export function hessianTimes(walk: Walk, positions: usize, count: i32, vector: usize): void {
  memory.fill(walk.image, 0, walk.imageBytes);
  for (let l: usize = 0; l < usize(count); l++) {
    const amount = load<f64>(vector + (l << 3));
    if (amount != 0) inline.always(addToImage(walk, load<i32>(positions + (l << 2)), amount));
  }
  for (let l: usize = 0; l < usize(count); l++) {
    store<f64>(vector + (l << 3), inline.always(productAt(walk, load<i32>(positions + (l << 2)))));
  }
}

/** Writes the diagonal of BᵀB to `out`. */
export function factorDiagonal(walk: Walk, out: usize): void {
  for (let k: usize = 0; k < usize(walk.count); k++) {
    const end = walk.values + (usize(load<u32>(walk.starts + (k << 2), 4)) << 3);
    let square: f64 = 0;
    for (
      let at = walk.values + (usize(load<u32>(walk.starts + (k << 2))) << 3);
      at < end;
      at += 8
    ) {
      square += load<f64>(at) * load<f64>(at);
    }
    store<f64>(out + (k << 3), square);
  }
}
