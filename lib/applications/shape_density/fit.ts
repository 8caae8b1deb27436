import type { Run } from "../../common/run.ts";
import { clamp } from "../../common/vectors.ts";
import { Encoding } from "../../data/encoding.ts";
import type { Data, PredictOptions } from "../../data/inputs.ts";
import { newRows } from "../../data/new_rows.ts";
import { card } from "../../display/card.ts";
import { type Figure, figureOf } from "../../display/figure.ts";
import type { View } from "../../display/view.ts";
import { Result } from "../../fitting/result.ts";
import { DAMAGED } from "../../fitting/saved_fields.ts";
import { type Loader, loader, saved } from "../../fitting/saving.ts";
import { droppedNotes } from "../../fitting/used_rows.ts";
import { bernsteinPolynomial } from "./bernstein.ts";
import { type Fields, SAVED } from "./fields.ts";
import { shapePlot } from "./plot.ts";
import type { DensityShape } from "./vertices.ts";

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

  /** @internal Made by {@linkcode shapeDensity} and by {@linkcode loadModel}. */
  constructor(run: Run, fields: Fields) {
    super(run);
    const { weights, shape, support } = fields;
    this.#fields = fields;
    this.weights = Float64Array.from(weights);
    this.shape = shape;
    this.degree = weights.length - 1;
    this.support = Object.freeze(support);
  }

  /** The density at each point. */
  density(points: Data, options?: PredictOptions): Float64Array {
    const [low, high] = this.support;
    const density = this.#unitDensity();
    return this.#at(
      "evaluate the density",
      points,
      options,
      (x) => x < low || x > high ? 0 : density((x - low) / (high - low)) / (high - low),
    );
  }

  /** The probability of a value at or below each point. */
  cdf(points: Data, options?: PredictOptions): Float64Array {
    // The integral is a Bernstein polynomial of one degree more, in the running sums of the
    // weights.
    const [low, high] = this.support;
    const sums = new Float64Array(this.degree + 2);
    for (const [k, weight] of this.#fields.weights.entries()) sums[k + 1] = sums[k] + weight;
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
    const [low, high] = this.support;
    const spacing = (high - low) / (this.degree || 1);
    return this.#fields.weights.map((weight, k) => ({ mode: low + k * spacing, weight }));
  }

  /** The density over a histogram of the sample. */
  plot(): Figure {
    const { shape, support, histogram, encoding } = this.#fields;
    const name = encoding.features?.[0];
    return figureOf(
      this,
      shapePlot({ shape, support, histogram, name, density: this.#unitDensity() }),
    );
  }

  /** The card: the certificate, the convergence and the density. */
  view(): View {
    const { shape, rows, dropped, encoding } = this.#fields;
    return card({
      title: "Shape-restricted density",
      run: this,
      facts: [["rows", rows], ["shape", shape], ["degree", this.degree]],
      notes: [...droppedNotes(dropped), ...encoding.notes],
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
