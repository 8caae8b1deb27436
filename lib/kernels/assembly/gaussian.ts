// AssemblyScript. Sums of Gaussian kernel values 2^(rate × ‖x − y‖²), for a rate < 0.
//
// Points lie in tiles of eight: a tile holds their eight first coordinates, then the second ones,
// and so on, `bytes` in all. A point's address is that of its first coordinate. Each kernel does the
// part `from`…`to` of its work, and the bits of a result do not depend on how the work is divided.
import { madd, total } from "./lanes";

/** A power of 2 below this counts as 0, which keeps slow subnormal numbers out of the sums. */
const LEAST_POWER: f64 = -900;

/** The points in a block of `gaussianPairs`. */
const BLOCK: usize = 64;

/** The squared distances from the eight points of a tile to one source. Each thread has its own. */
let square0 = f64x2(0, 0), square1 = f64x2(0, 0), square2 = f64x2(0, 0), square3 = f64x2(0, 0);

/**
 * 2ʸ for y ≤ 0, within 3 ulps: 2ᵏ × 2ʳ with k whole and |r| ≤ ½. The polynomial interpolates
 * (2ʳ − 1) / r at Chebyshev's nodes, so 2⁰ is exactly 1.
 */
function exp2(y: v128): v128 {
  // Adding 1.5 × 2⁵² rounds y, and leaves k in the low bits.
  const magic = f64x2.splat(6755399441055744.0);
  const rounded = f64x2.add(y, magic);
  const r = f64x2.sub(y, f64x2.sub(rounded, magic));
  let p = f64x2.splat(4.4549605981865186e-10);
  p = madd(p, r, f64x2.splat(7.072585949269223e-09));
  p = madd(p, r, f64x2.splat(1.0178062445845774e-07));
  p = madd(p, r, f64x2.splat(1.321544258792169e-06));
  p = madd(p, r, f64x2.splat(1.525273382983612e-05));
  p = madd(p, r, f64x2.splat(0.0001540353044173605));
  p = madd(p, r, f64x2.splat(0.0013333558146416936));
  p = madd(p, r, f64x2.splat(0.009618129107606888));
  p = madd(p, r, f64x2.splat(0.0555041086648216));
  p = madd(p, r, f64x2.splat(0.24022650695910097));
  p = madd(p, r, f64x2.splat(0.6931471805599453));
  p = madd(p, r, f64x2.splat(1));
  return v128.and(i64x2.add(p, i64x2.shl(rounded, 52)), f64x2.gt(y, f64x2.splat(LEAST_POWER)));
}

/** Sets the four squares. It gives up, and returns false, once all eight exceed `limit`. */
function measure(tile: usize, source: usize, bytes: usize, limit: v128): bool {
  let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0;
  let i: usize = 0;
  do {
    const end = min(i + 12 * 64, bytes);
    do {
      const y = v128.load64_splat(source + i);
      const x = tile + i;
      const d0 = f64x2.sub(v128.load(x), y), d1 = f64x2.sub(v128.load(x, 16), y);
      const d2 = f64x2.sub(v128.load(x, 32), y), d3 = f64x2.sub(v128.load(x, 48), y);
      s0 = madd(d0, d0, s0);
      s1 = madd(d1, d1, s1);
      s2 = madd(d2, d2, s2);
      s3 = madd(d3, d3, s3);
      i += 64;
    } while (i < end);
    const least = f64x2.pmin(f64x2.pmin(s0, s1), f64x2.pmin(s2, s3));
    if (!v128.any_true(f64x2.le(least, limit))) return false;
  } while (i < bytes);
  square0 = s0;
  square1 = s1;
  square2 = s2;
  square3 = s3;
  return true;
}

/**
 * out[i] = Σₖ weightₖ × 2^(rate × ‖targetᵢ − sourceₖ‖²), for the targets of the tiles `from`…`to`.
 * `sources` holds 16 bytes for each: its address, then its weight.
 */
export function gaussianSums(
  from: usize,
  to: usize,
  targets: usize,
  bytes: usize,
  rate: f64,
  sources: usize,
  count: usize,
  out: usize,
): void {
  for (let t = from; t < to; t++) {
    tileSums(targets + t * bytes, bytes, rate, sources, sources + count * 16, out + t * 64);
  }
}

// Engines swap in optimised code at a call, never inside a loop, so long loops call their bodies.
function tileSums(
  tile: usize,
  bytes: usize,
  rate: f64,
  first: usize,
  end: usize,
  out: usize,
): void {
  const c = f64x2.splat(rate);
  const limit = f64x2.splat(LEAST_POWER / rate);
  let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0;
  for (let entry = first; entry < end; entry += 16) {
    if (!inline.always(measure(tile, load<u32>(entry), bytes, limit))) continue;
    const weight = v128.load64_splat(entry, 8);
    s0 = madd(inline.always(exp2(f64x2.mul(square0, c))), weight, s0);
    s1 = madd(inline.always(exp2(f64x2.mul(square1, c))), weight, s1);
    s2 = madd(inline.always(exp2(f64x2.mul(square2, c))), weight, s2);
    s3 = madd(inline.always(exp2(f64x2.mul(square3, c))), weight, s3);
  }
  v128.store(out, s0);
  v128.store(out, s1, 16);
  v128.store(out, s2, 32);
  v128.store(out, s3, 48);
}

/**
 * As `gaussianSums`, but without underflow. For each tile, `out` gets eight sums and then eight least
 * squared distances: the true sum is sum × 2^(rate × least).
 */
export function gaussianScaledSums(
  from: usize,
  to: usize,
  targets: usize,
  bytes: usize,
  rate: f64,
  sources: usize,
  count: usize,
  out: usize,
): void {
  for (let t = from; t < to; t++) {
    const sums = out + t * 128;
    const nearest = sums + 64;
    memory.fill(sums, 0, 64);
    for (let i: usize = 0; i < 64; i += 8) store<f64>(nearest + i, f64.MAX_VALUE);
    for (let entry = sources; entry < sources + count * 16; entry += 16) {
      measure(targets + t * bytes, load<u32>(entry), bytes, f64x2.splat(Infinity));
      const weight = load<f64>(entry, 8);
      addScaled(sums, nearest, rate, weight, square0);
      addScaled(sums + 16, nearest + 16, rate, weight, square1);
      addScaled(sums + 32, nearest + 32, rate, weight, square2);
      addScaled(sums + 48, nearest + 48, rate, weight, square3);
    }
  }
}

/** Adds a term to a pair of sums, each in units of its nearest source's value. */
function addScaled(sums: usize, least: usize, rate: f64, weight: f64, square: v128): void {
  const before = v128.load(least);
  const sum = v128.load(sums);
  const term = f64x2.splat(weight);
  const ratio = exp2(f64x2.mul(f64x2.abs(f64x2.sub(square, before)), f64x2.splat(rate)));
  const isNearer = f64x2.lt(square, before);
  v128.store(sums, v128.bitselect(madd(sum, ratio, term), madd(term, ratio, sum), isNearer));
  v128.store(least, f64x2.pmin(before, square));
}

/**
 * For each of the listed pairs of blocks (I, J), writes K_IJ w_J and then K_JI w_I to its own part of
 * `out`: each value serves twice. It may leave out values whose squared distance exceeds `limit`.
 */
export function gaussianPairs(
  from: usize,
  to: usize,
  pairs: usize,
  tiles: usize,
  bytes: usize,
  rate: f64,
  limit: f64,
  weights: usize,
  out: usize,
): void {
  for (let pair = from; pair < to; pair++) {
    const first = BLOCK * load<u32>(pairs + pair * 8);
    const other = BLOCK * load<u32>(pairs + pair * 8, 4);
    const sums = out + pair * 16 * BLOCK;
    memory.fill(sums, 0, 8 * BLOCK);
    for (let k: usize = 0; k < BLOCK; k++) {
      const sum = blockSums(first, other + k, tiles, bytes, rate, limit, weights, sums);
      store<f64>(sums + 8 * (BLOCK + k), sum);
    }
  }
}

/** Adds point j's terms to the `sums` of the block from point `first` on, and returns theirs to j. */
function blockSums(
  first: usize,
  j: usize,
  tiles: usize,
  bytes: usize,
  rate: f64,
  limit: f64,
  weights: usize,
  sums: usize,
): f64 {
  const c = f64x2.splat(rate);
  const source = tiles + (j >> 3) * bytes + (j & 7) * 8;
  let back = f64x2.splat(0);
  for (let i: usize = 0; i < BLOCK; i += 8) {
    const tile = tiles + ((first + i) >> 3) * bytes;
    if (!inline.always(measure(tile, source, bytes, f64x2.splat(limit)))) {
      continue;
    }
    const v0 = inline.always(exp2(f64x2.mul(square0, c)));
    const v1 = inline.always(exp2(f64x2.mul(square1, c)));
    const v2 = inline.always(exp2(f64x2.mul(square2, c)));
    const v3 = inline.always(exp2(f64x2.mul(square3, c)));
    const weight = v128.load64_splat(weights + 8 * j);
    const w = weights + 8 * (first + i);
    const s = sums + 8 * i;
    v128.store(s, madd(v0, weight, v128.load(s)));
    v128.store(s, madd(v1, weight, v128.load(s, 16)), 16);
    v128.store(s, madd(v2, weight, v128.load(s, 32)), 32);
    v128.store(s, madd(v3, weight, v128.load(s, 48)), 48);
    back = madd(v1, v128.load(w, 16), madd(v0, v128.load(w), back));
    back = madd(v3, v128.load(w, 48), madd(v2, v128.load(w, 32), back));
  }
  return total(back);
}
