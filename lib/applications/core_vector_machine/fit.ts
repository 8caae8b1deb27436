import type { Run } from "../../common/run.ts";
import { sum } from "../../common/vectors.ts";
import { describe } from "../../common/wording.ts";
import type { Data, Label, PredictOptions } from "../../data/inputs.ts";
import { labelsOf, newRows } from "../../data/new_rows.ts";
import { boundaryPlot } from "./plot.ts";
import { card } from "../../display/card.ts";
import type { Figure } from "../../display/figure.ts";
import type { View } from "../../display/view.ts";
import type { Columns } from "../../matrix/columns.ts";
import { GaussianKernel } from "../../matrix/gaussian/kernel.ts";
import { fromRows, widestColumns } from "../../matrix/points.ts";
import { drawnRows } from "../../fitting/drawn_rows.ts";
import { Result } from "../../fitting/result.ts";
import { DAMAGED } from "../../fitting/saved_fields.ts";
import { type Loader, loader, saved } from "../../fitting/saving.ts";
import { droppedNotes } from "../../fitting/used_rows.ts";
import { type Fields, restored, SAVED } from "./fields.ts";

export const TITLE = "Core vector machine";

/** A row of the data that the picture shows. */
export interface Example {
  readonly point: ArrayLike<number>;
  readonly sign: number;
  readonly core: boolean;
}

/** An objective, against the kernel's diagonal of 1, at which rounding decides the margins. */
const LOST_IN_ROUNDING = 1e-13;

/** The result of {@linkcode coreVectorMachine}. */
export class CoreVectorMachineFit extends Result {
  /** The two labels in sort order. A positive score favours the second. */
  readonly classes: readonly [Label, Label];
  /** The price of a squared violation of the margin. */
  readonly cost: number;
  /** The kernel's σ, in the units of the data. */
  readonly bandwidth: number;
  /** One weight for each row of the data. They sum to 1. */
  readonly weights: Float64Array;
  /** The core set: the rows with weight, from 0. They alone determine the classifier. */
  readonly support: Int32Array;
  /** The names of the columns. A text feature has one for each indicator: `feature=level`. */
  readonly names: readonly string[];
  readonly #fields: Fields;
  readonly #examples: readonly Example[] | undefined;
  #kernel: GaussianKernel | undefined;

  /** Made by {@linkcode coreVectorMachine} and by {@linkcode loadModel}. */
  constructor(run: Run, fields: object, examples?: readonly object[]) {
    super(run);
    const { classes, cost, bandwidth, support, signedWeights, rows, dropped, encoding } = this
      .#fields = fields as Fields;
    this.#examples = examples as Example[] | undefined;
    this.classes = Object.freeze([...classes]);
    this.cost = cost;
    this.bandwidth = bandwidth;
    this.weights = new Float64Array(rows + dropped);
    support.forEach((row, k) => this.weights[row] = Math.abs(signedWeights[k]));
    this.support = Int32Array.from(support);
    this.names = encoding.names;
  }

  /** The label of each row. Columns are matched by name where both sides have names. */
  predict(X: Data): Label[];
  /** A row that is dropped for a missing value gets null. */
  predict(X: Data, options?: PredictOptions): (Label | null)[];
  predict(X: Data, options?: PredictOptions): (Label | null)[] {
    return labelsOf(this.score(X, options), this.classes);
  }

  /** Each row's score: positive for the second of `classes`, and ±1 on the margins. */
  score(X: Data, options?: PredictOptions): Float64Array {
    const rows = newRows("predict", this.#fields.encoding, X, options);
    return rows.blank(this.#scores(rows.matrix));
  }

  /** One record for each row of the core set. */
  toRecords(): { row: number; label: Label; weight: number }[] {
    return this.#fields.signedWeights.map((weight, k) => ({
      row: this.#fields.support[k],
      label: this.classes[Number(weight > 0)],
      weight: Math.abs(weight),
    }));
  }

  /**
   * The picture: the decision boundary and the core set. Unless there are just two columns, it sets
   * the rows' scores against the widest column. A loaded model knows its core set only.
   */
  plot(): Figure {
    const { points, signedWeights, rows } = this.#fields, { names } = this;
    const examples = this.#examples ?? Array.from(
      drawnRows(Float64Array.from(signedWeights, Math.abs)),
      (k) => ({ point: points[k], sign: signedWeights[k], core: true }),
    );
    const matrix = fromRows(examples.map(({ point }) => point)), isPlane = names.length === 2;
    const across = isPlane ? 0 : widestColumns(matrix)[0];
    const heights = isPlane ? examples.map(({ point }) => point[1]) : this.#scores(matrix);
    const [first, second] = this.classes;
    const classes = this.classes.map(String(first) === String(second) ? describe : String);
    return boundaryPlot({
      classes,
      coreSizes: [-1, 1].map((sign) => signedWeights.filter((weight) => sign * weight > 0).length),
      axes: [names[across], isPlane ? names[1] : "score"],
      total: rows,
      rows: examples.map(({ point, sign, core }, k) => (
        { x: point[across], y: heights[k], class: classes[Number(sign > 0)], core }
      )),
      scoresAt: isPlane ? (places) => this.#scores(fromRows(places)) : undefined,
    });
  }

  /** The card: the certificate, the convergence and the picture. */
  view(): View {
    const { target, rows, dropped, support, cost, bandwidth } = this.#fields;
    const lost = 'The margin is lost in rounding, so the predictions are unreliable. Lower "cost".';
    return card({
      title: target === undefined ? TITLE : `${TITLE} of ${target}`,
      run: this,
      facts: Object.entries({ rows, "core set": support.length, cost, bandwidth }),
      warnings: this.objective < LOST_IN_ROUNDING ? [lost] : [],
      notes: droppedNotes(dropped),
      views: [this.plot()],
    });
  }

  /** The saved form, which `JSON.stringify` writes and {@linkcode loadModel} reads. */
  toJSON(): object {
    return saved("coreVectorMachine", this, this.#fields);
  }

  /** Σ λᵢyᵢ(k(xᵢ, x) + 1) / ρ, where the margin ρ equals the objective at the optimum. */
  #scores(queries: Columns): Float64Array {
    const { points, bandwidth, signedWeights } = this.#fields;
    const weights = Float64Array.from(signedWeights), intercept = sum(weights);
    this.#kernel ??= new GaussianKernel(fromRows(points), bandwidth);
    return this.#kernel.sumsAt(queries, weights).map((part) => (part + intercept) / this.objective);
  }
}

/** Restores a saved core vector machine. */
export const loadCoreVectorMachine: Loader = loader<Fields>(SAVED, (fields, run) => {
  if (run.objective >= 1e-300) return new CoreVectorMachineFit(run, restored(fields));
  throw new RangeError(`Cannot ${DAMAGED}: "objective" must be > 0, received ${run.objective}`);
});
