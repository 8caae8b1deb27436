// Columns that repeat another, as two words do that share their only text. The lasso may split a
// coefficient among them in any way, and a sparser fit comes of leaving all but one of them out.
import { Random } from "../../../common/random.ts";
import { range, rescale, select } from "../../../common/vectors.ts";
import type { Design } from "../../../objectives/linear/design.ts";

/** Numbers that differ by less than this share are tied. */
const TIE = 1e-12;

/** Numbers are looked up by their leading bits, which this odd number spreads (Knuth's hash). */
const SPREAD = 0x9e3779b1;

/**
 * The columns that are, times their semi-axis, a copy of an earlier one on the rows that have weight.
 * Copies have equal `descents`, so only the columns that tie are read.
 */
export function copiesAmong(
  { matrix, shifts }: Design,
  weights: () => Float64Array,
  semiAxes: Float64Array,
  descents: Float64Array,
  isSigned: boolean,
): number[] {
  const isTied = new Uint8Array(descents.length);
  forEachTie(descents, (j, earlier) => isTied[j] = isTied[earlier] = 1);
  const tied = select(range(descents.length), (j) => isTied[j] === 1);
  if (tied.length === 0) return [];
  const random = new Random(0);
  const probe = weights();
  for (let i = 0; i < probe.length; i++) probe[i] *= random.uniform() - 0.5;
  const products = matrix.dots(tied, shifts, [probe])[0]
    .map((product, k) => (isSigned ? Math.abs(product) : product) * semiAxes[tied[k]]);
  const copies: number[] = [];
  forEachTie(products, (k) => copies.push(tied[k]));
  return copies;
}

/** Visits each position whose value ties with an earlier one's, and the first such. Zeros are left out. */
function forEachTie(values: Float64Array, visit: (k: number, earlier: number) => void): void {
  // A round number and its neighbour below differ in those bits, but their multiples seldom do.
  const words = new Int32Array(rescale(values.slice(), Math.LN2).buffer);
  const bits = 33 - Math.clz32(values.length);
  const firsts = new Int32Array(2 ** bits).fill(-1);
  for (let k = 0; k < values.length; k++) {
    const size = Math.abs(values[k]);
    if (!(size > 0 && size < Infinity)) continue;
    let slot = Math.imul(words[2 * k + 1], SPREAD) >>> 32 - bits;
    while (firsts[slot] >= 0 && !(Math.abs(values[k] - values[firsts[slot]]) <= TIE * size)) {
      slot = slot + 1 & firsts.length - 1;
    }
    if (firsts[slot] < 0) firsts[slot] = k;
    else visit(k, firsts[slot]);
  }
}
