// AssemblyScript. Moves weights between points and a grid, through Gaussian windows 32 nodes wide.
//
// A window's kth factor along an axis is start × ratioᵏ × bell[k] (Greengard and Lee's fast Gaussian
// gridding), so no exponential is needed here. A point has a record of 48 bytes: the address of its
// window, the row at which the window jumps to the next band, the address there, 4 unused bytes, and
// then start and ratio along the rows and across them. Rows lie `stride` bytes apart, and `across`
// holds the bell for a window's `rows` rows.
import { madd, total } from "./lanes";

/** Half the factors along a row, which is as many as fit in registers. Each thread has its own. */
let x0 = f64x2(0, 0), x1 = f64x2(0, 0), x2 = f64x2(0, 0), x3 = f64x2(0, 0);
let x4 = f64x2(0, 0), x5 = f64x2(0, 0), x6 = f64x2(0, 0), x7 = f64x2(0, 0);

/** Sets the 16 factors start × ratioᵏ × bell[k], and returns the start of the next 16. */
function setFactors(start: f64, ratio: f64, bell: usize): f64 {
  const step = f64x2.splat(ratio * ratio);
  let power = f64x2(start, start * ratio);
  x0 = f64x2.mul(power, v128.load(bell));
  x1 = f64x2.mul(power = f64x2.mul(power, step), v128.load(bell, 16));
  x2 = f64x2.mul(power = f64x2.mul(power, step), v128.load(bell, 32));
  x3 = f64x2.mul(power = f64x2.mul(power, step), v128.load(bell, 48));
  x4 = f64x2.mul(power = f64x2.mul(power, step), v128.load(bell, 64));
  x5 = f64x2.mul(power = f64x2.mul(power, step), v128.load(bell, 80));
  x6 = f64x2.mul(power = f64x2.mul(power, step), v128.load(bell, 96));
  x7 = f64x2.mul(power = f64x2.mul(power, step), v128.load(bell, 112));
  return f64x2.extract_lane(power, 1) * ratio;
}

/** Adds weights[i] × the window of point i to the grid. Windows overlap, so one thread does it all. */
export function gaussianSpread(
  from: usize,
  to: usize,
  records: usize,
  bell: usize,
  across: usize,
  rows: usize,
  stride: usize,
  weights: usize,
): void {
  for (let i = from; i < to; i++) {
    const record = records + 48 * i;
    const jump = usize(load<u32>(record, 4));
    let start = load<f64>(record, 16) * load<f64>(weights + 8 * i);
    for (let half: usize = 0; half < 256; half += 128) {
      start = setFactors(start, load<f64>(record, 24), bell + half);
      const a0 = x0, a1 = x1, a2 = x2, a3 = x3, a4 = x4, a5 = x5, a6 = x6, a7 = x7;
      const ratio = load<f64>(record, 40);
      let power = load<f64>(record, 32);
      let p = load<u32>(record) + half;
      for (let row: usize = 0; row < rows; row++, p += stride, power *= ratio) {
        if (row == jump) p = load<u32>(record, 8) + half;
        const y = f64x2.splat(power * load<f64>(across + 8 * row));
        v128.store(p, madd(a0, y, v128.load(p)));
        v128.store(p, madd(a1, y, v128.load(p, 16)), 16);
        v128.store(p, madd(a2, y, v128.load(p, 32)), 32);
        v128.store(p, madd(a3, y, v128.load(p, 48)), 48);
        v128.store(p, madd(a4, y, v128.load(p, 64)), 64);
        v128.store(p, madd(a5, y, v128.load(p, 80)), 80);
        v128.store(p, madd(a6, y, v128.load(p, 96)), 96);
        v128.store(p, madd(a7, y, v128.load(p, 112)), 112);
      }
    }
  }
}

/** out[i] = the inner product of the grid and the window of point i. */
export function gaussianGather(
  from: usize,
  to: usize,
  records: usize,
  bell: usize,
  across: usize,
  rows: usize,
  stride: usize,
  out: usize,
): void {
  for (let i = from; i < to; i++) {
    const record = records + 48 * i;
    const jump = usize(load<u32>(record, 4));
    let start = load<f64>(record, 16);
    let sum = f64x2.splat(0);
    for (let half: usize = 0; half < 256; half += 128) {
      let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0, s6 = s0, s7 = s0;
      const ratio = load<f64>(record, 40);
      let power = load<f64>(record, 32);
      let p = load<u32>(record) + half;
      for (let row: usize = 0; row < rows; row++, p += stride, power *= ratio) {
        if (row == jump) p = load<u32>(record, 8) + half;
        const y = f64x2.splat(power * load<f64>(across + 8 * row));
        s0 = madd(v128.load(p), y, s0);
        s1 = madd(v128.load(p, 16), y, s1);
        s2 = madd(v128.load(p, 32), y, s2);
        s3 = madd(v128.load(p, 48), y, s3);
        s4 = madd(v128.load(p, 64), y, s4);
        s5 = madd(v128.load(p, 80), y, s5);
        s6 = madd(v128.load(p, 96), y, s6);
        s7 = madd(v128.load(p, 112), y, s7);
      }
      start = inline.always(setFactors(start, load<f64>(record, 24), bell + half));
      sum = madd(s3, x3, madd(s2, x2, madd(s1, x1, madd(s0, x0, sum))));
      sum = madd(s7, x7, madd(s6, x6, madd(s5, x5, madd(s4, x4, sum))));
    }
    store<f64>(out + 8 * i, total(sum));
  }
}
