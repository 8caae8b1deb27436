// AssemblyScript. Sums of Gaussian kernel values 2^(rate × ‖x − y‖²), for a rate < 0.
//
// Points lie in tiles of eight: a tile holds their eight first coordinates, then the second ones,
// and so on, `bytes` in all. A point's address is that of its first coordinate. Each kernel does the
// part `from`…`to` of its work, and the bits of a result do not depend on how the work is divided.
import { madd } from "./lanes";

/** A power of 2 below this counts as 0, which keeps slow subnormal numbers out of the sums. */
const LEAST_POWER: f64 = -900;

/** The squared distances from the eight points of a tile to one source. Each thread has its own. */
let square0 = f64x2(0, 0), square1 = f64x2(0, 0), square2 = f64x2(0, 0), square3 = f64x2(0, 0);

/**
 * 2ʸ for y ≤ 0, within 3 ulps: 2ᵏ × 2ʳ with k whole and |r| ≤ ½. The polynomial interpolates
 * (2ʳ − 1) / r at Chebyshev's nodes, so 2⁰ is exactly 1.
 */
function exp2(y: v128): v128 {
  // Adding 1.5 × 2⁵² rounds y, and leaves k in the low bits.
  const magic = f64x2.splat(6755399441055744.0), rounded = f64x2.add(y, magic);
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
      const y = v128.load64_splat(source + i), x = tile + i;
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

/** Adds factor × values to the pair at `address`. */
function addTo(address: usize, factor: v128, values: v128): void {
  v128.store(address, madd(values, factor, v128.load(address)));
}

/**
 * out[i] = Σₖ weightₖ × 2^(rate × ‖targetᵢ − sourceₖ‖²), for the targets of the tiles `from`…`to`.
 * `sources` holds 16 bytes for each: its address, then its weight.
 */
export function gaussianSums(
  from: i32,
  to: i32,
  targets: usize,
  bytes: usize,
  rate: f64,
  sources: usize,
  count: i32,
  out: usize,
): void {
  const c = f64x2.splat(rate), limit = f64x2.splat(LEAST_POWER / rate);
  memory.fill(out + usize(from) * 64, 0, usize(to - from) * 64);
  for (let t = usize(from); t < usize(to); t++) {
    const tile = targets + t * bytes, sums = out + t * 64;
    for (let entry = sources; entry < sources + usize(count) * 16; entry += 16) {
      if (!inline.always(measure(tile, load<u32>(entry), bytes, limit))) continue;
      const weight = v128.load64_splat(entry, 8);
      addTo(sums, weight, inline.always(exp2(f64x2.mul(square0, c))));
      addTo(sums + 16, weight, inline.always(exp2(f64x2.mul(square1, c))));
      addTo(sums + 32, weight, inline.always(exp2(f64x2.mul(square2, c))));
      addTo(sums + 48, weight, inline.always(exp2(f64x2.mul(square3, c))));
    }
  }
}
