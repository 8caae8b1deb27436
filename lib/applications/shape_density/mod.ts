import { checkOptions, type Rules } from "../../common/options.ts";
import type { Run } from "../../common/run.ts";
import { clamp, sum } from "../../common/vectors.ts";
import { dataRules } from "../../data/dataset.ts";
import { Encoding } from "../../data/encoding.ts";
import type { Data, DataOptions, PredictOptions } from "../../data/inputs.ts";
import { newRows } from "../../data/new_rows.ts";
import { shapePlot } from "./plot.ts";
import { card } from "../../display/card.ts";
import type { Figure } from "../../display/figure.ts";
import type { View } from "../../display/view.ts";
import { bernsteinMatrix, bernsteinPolynomial } from "./bernstein.ts";
import { logPeakTotal, peaksOf } from "../mixture_weights/mod.ts";
import type { DensityShape } from "./vertices.ts";
import { degreeRule, type Fields, SAVED, shapeRule, supportRule } from "./fields.ts";
import { ShapeLikelihood } from "./likelihood.ts";
import { histogramOf, sampleOf } from "./sample.ts";
import { ShapeSearch } from "./search.ts";
import { type SolveOptions, solveRules } from "../../fitting/options.ts";
import { Result } from "../../fitting/result.ts";
import { DAMAGED } from "../../fitting/saved_fields.ts";
import { type Loader, loader, saved } from "../../fitting/saving.ts";
import { withSolver } from "../../fitting/solver.ts";
import { startingWeights, weightsStart } from "../../fitting/start.ts";
import { inUnits } from "../../fitting/units.ts";
import { droppedNotes } from "../../fitting/used_rows.ts";

/** The options of {@linkcode shapeDensity}. */
export interface ShapeDensityOptions extends SolveOptions, DataOptions {
  /** The shape that the density must have on its support. */
  readonly shape: DensityShape;
  /** The polynomial's degree, from 1 to 500. By default 3n^0.4 for n distinct values, up to 100. */
  readonly degree?: number;
  /** The interval outside which the density is 0. By default the range of the sample. */
  readonly support?: readonly [number, number];
  /** An earlier fit of the same degree. It is moved to the nearest weights that have the shape. */
  readonly start?: { readonly weights: ArrayLike<number> };
}

const ACTION = "fit the shape-restricted density", TITLE = "Shape-restricted density";
const RULES: Rules<ShapeDensityOptions> = {
  shape: shapeRule,
  degree: degreeRule,
  support: supportRule,
  ...solveRules,
  ...dataRules,
  start: weightsStart,
};

/** The result of {@linkcode shapeDensity}. */
export class ShapeDensityFit extends Result {
  /** The weight of the Beta(k + 1, degree − k + 1) density on the support, for k = 0, …, degree. */
  readonly weights: Float64Array;
  /** The shape of the density. */
  readonly shape: DensityShape;
  /** The degree of the polynomial. */
  readonly degree: number;
  /** The interval outside which the density is 0. */
  readonly support: readonly [number, number];
  readonly #fields: Fields;

  /** Made by {@linkcode shapeDensity} and by {@linkcode loadModel}. */
  constructor(run: Run, fields: object) {
    super(run);
    const { weights, shape, support } = this.#fields = fields as Fields;
    this.weights = Float64Array.from(weights);
    this.shape = shape;
    this.degree = weights.length - 1;
    this.support = Object.freeze(support);
  }

  /** The density at each point. */
  density(points: Data, options?: PredictOptions): Float64Array {
    const [low, high] = this.support, density = this.#unitDensity();
    return this.#at(
      "evaluate the density",
      points,
      options,
      (x) => x < low || x > high ? 0 : density((x - low) / (high - low)) / (high - low),
    );
  }

  /** The probability of a value at or below each point. */
  cdf(points: Data, options?: PredictOptions): Float64Array {
    // The integral is a Bernstein polynomial of one degree more, in the running sums of the weights.
    const [low, high] = this.support, sums = new Float64Array(this.degree + 2);
    this.#fields.weights.forEach((weight, k) => sums[k + 1] = sums[k] + weight);
    const cdf = bernsteinPolynomial(sums);
    return this.#at(
      "evaluate the distribution function",
      points,
      options,
      (x) => x <= low ? 0 : x >= high ? 1 : clamp(cdf((x - low) / (high - low)), 0, 1),
    );
  }

  /** One record for each Beta density: where its mode lies on the support, and its weight. */
  toRecords(): { mode: number; weight: number }[] {
    const [low, high] = this.support, spacing = (high - low) / (this.degree || 1);
    return Array.from(this.weights, (weight, k) => ({ mode: low + k * spacing, weight }));
  }

  /** The density over a histogram of the sample. */
  plot(): Figure {
    const { shape, support, histogram, encoding } = this.#fields, name = encoding.features?.[0];
    return shapePlot({ shape, support, histogram, name, density: this.#unitDensity() });
  }

  /** The card: the certificate, the convergence and the density. */
  view(): View {
    const { shape, rows, dropped } = this.#fields;
    return card({
      title: TITLE,
      run: this,
      facts: [["rows", rows], ["shape", shape], ["degree", this.degree]],
      notes: droppedNotes(dropped),
      views: [this.plot()],
    });
  }

  /** The saved form, which `JSON.stringify` writes and {@linkcode loadModel} reads. */
  toJSON(): object {
    return saved("shapeDensity", this, this.#fields);
  }

  /** The density of the sample once mapped to [0, 1]. */
  #unitDensity(): (u: number) => number {
    const { weights } = this.#fields;
    return bernsteinPolynomial(Float64Array.from(weights, (weight) => weight * weights.length));
  }

  /** The values of `f` at the user's points. */
  #at(
    action: string,
    points: Data,
    options: PredictOptions | undefined,
    f: (x: number) => number,
  ): Float64Array {
    const { matrix, blank } = newRows(action, this.#fields.encoding, points, options);
    return blank(matrix.read(0, new Float64Array(matrix.rows)).map(f));
  }
}

/** Restores a saved shape-restricted density. */
export const loadShapeDensity: Loader = loader<Fields>(SAVED, (fields, run) => {
  const encoding = Encoding.fromJSON(fields.encoding);
  if (encoding.columns === 1) return new ShapeDensityFit(run, { ...fields, encoding });
  throw new RangeError(`Cannot ${DAMAGED}: a density has one column, not ${encoding.columns}`);
});

/**
 * The maximum-likelihood density of a given shape: it minimises −Σ wᵢ log density(xᵢ) over the
 * Bernstein polynomials whose weights have that shape. `"unimodal"` is the best over all modes, and
 * its gap bounds the distance to that best. Neither the fit nor the gap depends on the units.
 *
 * `tolerance` is relative to the objective's excess over the value that it would have if each point
 * had its best basis density.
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
  checkOptions(ACTION, options, RULES, ["shape"]);
  return await withSolver(ACTION, TITLE, options, async (solver) => {
    const data = sampleOf(ACTION, sample, options), { points, counts, scale, support } = data;
    const { shape, degree = Math.min(100, Math.ceil(3 * points.length ** 0.4)) } = options;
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
      (solver) => new ShapeSearch(solver, likelihood).run(shape, start),
    );
    const { encoding, rows, dropped } = data, histogram = histogramOf(data);
    const fields: Fields = {
      encoding,
      shape,
      support,
      weights: [...weights],
      histogram,
      rows,
      dropped,
    };
    return new ShapeDensityFit(run, fields);
  });
}
