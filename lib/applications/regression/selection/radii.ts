// The default grid of radii.
import { clamp } from "../../../common/vectors.ts";
import type { Regression } from "../regression.ts";
import type { Solution } from "../solution.ts";

/** The most radii of a default grid, and the number to reckon with. */
export const MOST_RADII = 100;
export const USUAL_RADII = 50;

/** The radii after 0 that every grid takes at the finest spacing, unless its path ends sooner. */
export const FEWEST_RADII = 31;

/** The radii after which the spacing widens, so that the rest can cover many decades of lambda. */
const MANY_RADII = 70;

/** The ratios by which lambda falls from one radius to the next. After an early best it slows. */
export const FINE_RATIO = 0.9;
const SLOW_RATIO = 0.97;
const USUAL_RATIO = 0.82;
const LATE_RATIO = 0.7;
const COARSE_RATIO = 0.4;

/** How the radius may grow in one step. The least carries a path across the unconstrained fit. */
const GROWTH = { early: 1.001, least: 1.02, coarse: 1.1, most: 3, plateau: 10 };

/** A path has all but interpolated its data, or separated its classes, with this share of the loss left. */
const EXHAUSTED = 1e-3;

/** A wide path also ends when both its lambda and its loss are down to this share. */
const NEARLY_EXHAUSTED = 1e-2;

/**
 * What the held-out curve says of the radii to come: that it is still falling, that it rests while
 * a signal waits to enter, that it has turned up, or that the best lies behind for certain. A path
 * alone has no such advice.
 */
export type Trend = "improving" | "level" | "plateau" | "turned" | "past";

/**
 * Radii at which lambda falls by a constant ratio, as on glmnet's grid. The radius is piecewise
 * linear in lambda, or nearly so, and each is aimed by the secant through the last two fits.
 */
export class RadiusGrid {
  readonly #isWide: boolean;
  #visited = 0;
  #before: Solution;

  /** `first` is the fit at radius 0. */
  constructor(private readonly regression: Regression, private readonly first: Solution) {
    this.#isWide = regression.rows <= regression.spec.matrix.columns + 1;
    this.#before = first;
  }

  /** The radius after a fit, or nothing at the end of the path. */
  after(last: Solution, trend: Trend): number | undefined {
    const before = this.#before;
    this.#before = last;
    this.#visited++;
    if (this.#visited + 1 === MOST_RADII || this.#ends(last, trend)) return undefined;

    const [ratio, growth] = this.#spacing(trend);
    const slope = (last.radius - before.radius) / Math.max(0, before.multiplier - last.multiplier);
    const radius = last.radius + (1 - ratio) * last.multiplier * slope;
    const most = trend === "plateau" ? GROWTH.plateau : GROWTH.most;
    return clamp(radius, growth * last.radius, most * last.radius);
  }

  /** The lambda at which the radius after a fit is aimed. */
  aimAfter({ multiplier }: Solution, trend: Trend): number {
    return this.#spacing(trend)[0] * multiplier / this.regression.lambdaUnit;
  }

  #ends({ multiplier, loss }: Solution, trend: Trend): boolean {
    const { first, regression: { spec } } = this;
    if (multiplier === 0) return true;
    if (this.#visited < FEWEST_RADII) return false;
    if (trend === "past") return true;
    if (spec.classCount && loss <= EXHAUSTED * first.loss) return true;
    if (!this.#isWide || trend === "improving") return false;
    const share = multiplier <= NEARLY_EXHAUSTED * first.multiplier ? NEARLY_EXHAUSTED : EXHAUSTED;
    return loss <= share * first.loss;
  }

  /** The ratio of the next lambda to the last, and the least ratio of their radii. */
  #spacing(trend: Trend): [ratio: number, growth: number] {
    const hasTurned = trend === "turned" || trend === "past";
    if (this.#visited < FEWEST_RADII) return [hasTurned ? SLOW_RATIO : FINE_RATIO, GROWTH.early];
    if (trend === "turned" || trend === "plateau") return [COARSE_RATIO, GROWTH.coarse];
    if (this.#visited >= MANY_RADII) return [LATE_RATIO, GROWTH.least];
    return [USUAL_RATIO, GROWTH.least];
  }
}
