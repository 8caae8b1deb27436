// Columns that repeat another, as two words do that share their only text. The lasso may split a
// coefficient among them in any way, and a sparser fit comes of leaving all but one of them out.
import { Random } from "../../../common/random.ts";
import { range, select } from "../../../common/vectors.ts";
import type { Design } from "../../../objectives/linear/design.ts";

/** Numbers that differ by less than this share are tied. */
const TIE = 1e-12;

/** Numbers are looked up by their logarithms, to so many steps for each unit. */
const KEYS = 1e6;

/**
 * The columns that are, times their reach, a copy of an earlier one on the rows that have weight.
 * Copies have equal `descents`, so only the columns that tie are read.
 */
export function copiesAmong(
  { matrix, shifts }: Design,
  weights: () => Float64Array,
  reach: Float64Array,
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
    .map((product, k) => (isSigned ? Math.abs(product) : product) * reach[tied[k]]);
  const copies: number[] = [];
  forEachTie(products, (k) => copies.push(tied[k]));
  return copies;
}

/** Visits each position whose value ties with an earlier one's, and the first such. Zeros are left out. */
function forEachTie(values: Float64Array, visit: (k: number, earlier: number) => void): void {
  const firsts = new Map<number, number>();
  for (let k = 0; k < values.length; k++) {
    const size = Math.abs(values[k]);
    if (size === 0) continue;
    let key = KEYS * Math.log(size) | 0;
    let earlier = firsts.get(key);
    while (earlier !== undefined && !(Math.abs(values[k] - values[earlier]) <= TIE * size)) {
      earlier = firsts.get(++key);
    }
    if (earlier === undefined) firsts.set(key, k);
    else visit(k, earlier);
  }
}
