// Columns that repeat another, as two words do that share their only text. The lasso may split a
// coefficient among them in any way, and a sparser fit comes of leaving all but one of them out.
import { select, weighted } from "../../../common/vectors.ts";
import type { Design } from "../../../objectives/linear/design.ts";

/** Numbers that differ by less than this share are tied. */
const TIE = 1e-12;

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
): Int32Array {
  const tied = Int32Array.from(tiesOf(descents).flat()).sort();
  if (tied.length === 0) return tied;
  const probe = weighted(
    new Float64Array(matrix.rows).map((_, i) => Math.sin(i * i + 1)),
    weights(),
  );
  const products = matrix.dots(tied, shifts, [probe])[0]
    .map((product, k) => (isSigned ? Math.abs(product) : product) * reach[tied[k]]);
  const repeats = new Set(tiesOf(products).flatMap((group) => group.slice(1)));
  return select(tied, (_, k) => repeats.has(k));
}

/** The groups of positions whose values tie, each in ascending order. Zeros are left out. */
function tiesOf(values: Float64Array): number[][] {
  const sorted = values.slice().sort();
  const groups = new Map<number, number[]>();
  for (let k = 1; k < sorted.length; k++) {
    if (sorted[k] === 0 || sorted[k] - sorted[k - 1] > TIE * Math.abs(sorted[k])) continue;
    const group = groups.get(sorted[k - 1]) ?? [];
    groups.set(sorted[k - 1], group).set(sorted[k], group);
  }
  if (groups.size > 0) values.forEach((value, k) => groups.get(value)?.push(k));
  return [...new Set(groups.values())];
}
