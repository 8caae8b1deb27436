import { type Rules, takeOptions } from "../../common/options.ts";
import { sum } from "../../common/vectors.ts";
import { numericDataRules } from "../../data/dataset.ts";
import type { Data, NumericDataOptions } from "../../data/inputs.ts";
import { type SolveOptions, solveRules } from "../../fitting/options.ts";
import { withSolver } from "../../fitting/solver.ts";
import { startingWeights, weightsStart } from "../../fitting/start.ts";
import { inUnits } from "../../fitting/units.ts";
import { logPeakTotal, peaksOf } from "../mixture_weights/mod.ts";
import { bernsteinMatrix } from "./bernstein.ts";
import { degreeRule, shapeRule, supportRule } from "./fields.ts";
import { ShapeDensityFit } from "./fit.ts";
import { ShapeLikelihood } from "./problem.ts";
import { histogramOf, requireResolved, sampleOf } from "./sample.ts";
import { solveShape } from "./solver.ts";
import type { DensityShape } from "./vertices.ts";

/**
 * The default degree. A higher one has less bias and more variance. Their balance grows as n^0.4.
 */
const DEGREE = { factor: 3, power: 0.4, most: 100 };

export { loadShapeDensity, type ShapeDensityFit } from "./fit.ts";
export type { DensityShape } from "./vertices.ts";

/** The options of {@linkcode shapeDensity}. */
export interface ShapeDensityOptions extends SolveOptions, NumericDataOptions {
  /** The shape that the density must have on its support. */
  readonly shape: DensityShape;
  /** The polynomial's degree, from 1 to 500. By default 3n^0.4 for n distinct values, up to 100. */
  readonly degree?: number;
  /**
   * The interval outside which the density is 0. By default the range of the sample, which is then
   * refused if far values would flatten the density. A Beta density is about 1 / (2√degree) of the
   * support wide, and the middle 80% of the sample must be wider than that.
   */
  readonly support?: readonly [number, number];
  /** A warm start: an earlier fit of the same degree, moved to the nearest weights that have the shape. */
  readonly start?: { readonly weights: ArrayLike<number> };
}

const ACTION = "fit the shape-restricted density";

const RULES: Rules<ShapeDensityOptions> = {
  shape: shapeRule,
  degree: degreeRule,
  support: supportRule,
  ...solveRules,
  ...numericDataRules,
  start: weightsStart,
};

/**
 * The maximum-likelihood density of a given shape: it minimises −Σ wᵢ log density(xᵢ) over the
 * Bernstein polynomials whose weights have that shape. `"unimodal"` is the best over all modes, and
 * its gap bounds the distance to that best. Neither the fit nor the gap depends on the units.
 *
 * `tolerance` is relative to the objective's excess over the value that it would have if each point
 * had its best basis density.
 *
 * The restriction is on the weights. That gives the density its shape, but a few polynomials of
 * that shape and degree have weights without it, and are not considered. The fit stores up to 3 ×
 * `degree` numbers for each distinct value.
 *
 * @example
 * ```ts
 * import { shapeDensity } from "@polycd/polycd";
 * import { assert } from "@std/assert";
 *
 * const fit = await shapeDensity([1, 1, 2, 3, 5, 8], { shape: "decreasing", support: [0, 10] });
 * const [early, late] = fit.density([1, 9]);
 * assert(early > late);
 * ```
 */
export async function shapeDensity(
  sample: Data,
  options: ShapeDensityOptions,
): Promise<ShapeDensityFit> {
  options = takeOptions(ACTION, options, RULES, ["shape"]);
  return await withSolver(ACTION, "Shape-restricted density", options, async (solver) => {
    const data = sampleOf(ACTION, sample, options);
    const { points, counts, scale, support } = data;
    const { shape, degree = defaultDegree(points.length) } = options;
    if (!options.support) {
      requireResolved(ACTION, data, Math.max(degree, defaultDegree(points.length)));
    }
    const start = options.start && startingWeights(ACTION, options.start, degree + 1);
    const basis = await solver.clock.run(bernsteinMatrix(points, degree));
    const { values: peaks } = await solver.clock.run(peaksOf(basis));
    const likelihood = new ShapeLikelihood(basis, peaks, counts);
    // A basis density is (degree + 1) / length times its polynomial.
    const logHeight = Math.log((degree + 1) / (support[1] - support[0]));
    const offset = -scale * (logPeakTotal(peaks.map(Math.log), counts) + sum(counts) * logHeight);
    const { weights, run } = await inUnits(
      solver,
      { offset, scale },
      (solver) => solveShape(solver, likelihood, shape, start),
    );
    const { encoding, rows, dropped } = data;
    const fields = {
      encoding,
      shape,
      support,
      weights: [...weights],
      histogram: histogramOf(data),
    };
    return new ShapeDensityFit(run, { ...fields, rows, dropped });
  });
}

function defaultDegree(distinctValues: number): number {
  return Math.min(DEGREE.most, Math.ceil(DEGREE.factor * distinctValues ** DEGREE.power));
}
