// What a held-out curve says about going on to larger radii.
import { dot, select, sum } from "../../../common/vectors.ts";
import { choose, type Score } from "../../../fitting/choosing.ts";
import { FAMILIES } from "../families/table.ts";
import type { Regression } from "../regression.ts";
import { scoresOf, type Solution } from "../solution.ts";
import { FEWEST_RADII, type Trend } from "./radii.ts";

/** The radii after the best from which a curve has turned. Fewer would stop at a mere ripple. */
const PATIENCE = 3;

/** The last step must gain this share of the measure for the curve to count as still falling. */
const GAIN = 1e-3;

/** Data are tall with this many rows for each column. Their path is cheap to the very end. */
const TALL = 4;

/**
 * The rise above the best, in standard errors, after which the curve is taken not to come back.
 * On tall data it is high, for collinear columns may hide a second and deeper dip.
 */
const RISE = { tall: 3, other: 0.25 };

/** A score statistic this far above the largest to be expected by chance shows an unused signal. */
const SIGNAL_MARGIN = 1;
const LEAST_SIGNAL = 4;

/** Residuals that showed no such signal are not searched again until the loss falls below this share. */
const SAME_LOSS = 0.99;

/** For each path, the last loss at which none was found. */
const quietAt = new WeakMap<object, number>();

/** `last` is the latest fit on all rows. `curve` is one array for the whole path. */
export function trendOf(
  curve: readonly Required<Score>[],
  higherIsBetter: boolean,
  regression: Regression,
  last: Solution,
): Trend {
  if (curve.length <= PATIENCE) return "level";
  const { best } = choose(curve, { higherIsBetter });
  const { mean, standardError } = curve[best];
  const since = curve.length - 1 - best;
  const isFlat = Math.abs(curve.at(-2)!.mean - curve.at(-1)!.mean) <= GAIN * mean;
  // Columns of unlike units enter decades apart, and the grid would run out between them.
  const mayRest = isFlat && curve.length >= FEWEST_RADII && !regression.spec.standardize;
  const hasSignal = () => {
    // Until the grid may end, the answer only sets its spacing, which is not worth two more passes.
    if (quietAt.has(curve) && curve.length < FEWEST_RADII) return false;
    if (last.loss > SAME_LOSS * (quietAt.get(curve) ?? Infinity)) return false;
    const isFound = hasUnusedSignal(regression, last);
    if (!isFound) quietAt.set(curve, last.loss);
    return isFound;
  };
  if (mayRest && hasSignal()) return "plateau";
  if (since === 0) return isFlat ? "level" : "improving";

  const isTall = regression.rows >= TALL * regression.spec.matrix.columns;
  const rise = Math.abs(curve.at(-1)!.mean - mean);
  const isPast = rise > (isTall ? RISE.tall : RISE.other) * standardError;
  if (since < PATIENCE || !(isPast || isTall)) return "level";
  if (!mayRest && hasSignal()) return "level";
  return isPast ? "past" : "turned";
}

/**
 * Whether some column still correlates with the residuals far beyond chance. That happens where the
 * radius favours columns of large units: the curve rises while those fit noise, and then falls
 * again.
 */
function hasUnusedSignal({ spec, semiAxes, design }: Regression, solution: Solution): boolean {
  const { matrix, rowWeights, constraint, limits } = spec;
  const derivatives = scoresOf(matrix, solution);
  const curvatures = new Float64Array(derivatives.length);
  FAMILIES[spec.family].loss(spec).evaluate(derivatives, rowWeights, derivatives, curvatures);
  // The model's variance alone is misled by one badly fitted row, and the observed one by a few
  // easy ones.
  const dispersion = dot(derivatives, derivatives) / sum(curvatures);
  const noise = curvatures;
  for (let i = 0; i < noise.length; i++) {
    noise[i] = (dispersion * noise[i] + derivatives[i] ** 2) / 2;
  }
  // A limit may keep a column from its signal for good.
  const isOpen = (j: number) =>
    !limits ||
    (limits.upper[j] === Infinity && (limits.lower[j] === -Infinity || constraint !== "ball"));
  const columns = select(design.all, (j) => semiAxes[j] > 0 && isOpen(j));
  const threshold = Math.max(LEAST_SIGNAL, Math.sqrt(2 * Math.log(columns.length)) + SIGNAL_MARGIN);
  for (let start = 0; start < derivatives.length; start += matrix.rows) {
    const end = start + matrix.rows;
    const [slopes] = matrix.dots(columns, design.shifts, [derivatives.subarray(start, end)]);
    const variances = matrix.squares(columns, design.shifts, noise.subarray(start, end));
    const descent = (k: number) => constraint === "ball" ? Math.abs(slopes[k]) : -slopes[k];
    if (
      variances.some((variance, k) => descent(k) > threshold * Math.sqrt(variance))
    ) return true;
  }
  return false;
}
