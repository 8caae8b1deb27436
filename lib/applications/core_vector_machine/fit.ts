import type { Run } from "../../common/run.ts";
import { argMax, range } from "../../common/vectors.ts";
import { describe } from "../../common/wording.ts";
import type { Data, Label, PredictOptions } from "../../data/inputs.ts";
import { newRows } from "../../data/new_rows.ts";
import { type Figure, figureOf } from "../../display/figure.ts";
import type { View } from "../../display/view.ts";
import { bandwidthsOf, standardized } from "../../fitting/column_units.ts";
import { drawnRows } from "../../fitting/drawn_rows.ts";
import { labelsAtThreshold, type ThresholdOptions } from "../../fitting/rare_outcomes.ts";
import { Result } from "../../fitting/result.ts";
import { DAMAGED } from "../../fitting/saved_fields.ts";
import { type Loader, loader, saved } from "../../fitting/saving.ts";
import type { Columns } from "../../matrix/columns.ts";
import { GaussianKernel } from "../../matrix/gaussian/kernel.ts";
import { fromRows } from "../../matrix/points.ts";
import { machineCard, selectionPlot } from "./card.ts";
import { type Fields, type MachineCandidate, restored, SAVED } from "./fields.ts";
import { boundaryPlot } from "./plot.ts";
import { scoresAt } from "./sample.ts";

/** A row of the data that the picture shows. */
export interface Example {
  readonly point: ArrayLike<number>;
  readonly sign: number;
  readonly core: boolean;
}

/** Scores are divided by the objective, and would overflow for a smaller one. */
const LEAST_OBJECTIVE = 1e-300;

/** The result of {@linkcode coreVectorMachine}. */
export class CoreVectorMachineFit extends Result {
  /** The two labels, with the positive one last. A positive score favours it. */
  readonly classes: readonly [Label, Label];
  /** The price of a squared violation of the margin. */
  readonly cost: number;
  /** The kernel's σ, in the units of the data or, under `standardize`, in standard deviations. */
  readonly bandwidth: number;
  /** The kernel's σ along each of `names`, always in the units of the data. */
  readonly bandwidths: Float64Array;
  /** The held-out measure of each cost and bandwidth that was tried. Empty without folds. */
  readonly curve: readonly MachineCandidate[];
  /** One weight for each row of the data. They sum to 1. */
  readonly weights: Float64Array;
  /** The core set: the rows with weight, from 0. They alone determine the classifier. */
  readonly support: Int32Array;
  /** The names of the columns. A text feature has one for each indicator: `feature=level`. */
  readonly names: readonly string[];
  readonly #fields: Fields;
  readonly #examples: readonly Example[] | undefined;
  #kernel: GaussianKernel | undefined;

  /** Made by {@linkcode coreVectorMachine} and by {@linkcode loadModel}. @internal */
  constructor(run: Run, fields: Fields, examples?: readonly Example[]) {
    super(run);
    const { classes, cost, bandwidth, support, signedWeights, rows, dropped, encoding } = fields;
    this.#fields = fields;
    this.#examples = examples;
    this.classes = Object.freeze([...classes]);
    this.cost = cost;
    this.bandwidth = bandwidth;
    this.bandwidths = bandwidthsOf(fields);
    this.curve = fields.selection?.curve.map((point) => ({ ...point })) ?? [];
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
    if (options && "threshold" in options && options.threshold !== undefined) {
      throw new TypeError(
        'Cannot predict: this model has no probabilities for a "threshold". Cut its "score" instead',
      );
    }
    return labelsAtThreshold<PredictOptions & ThresholdOptions>(
      this.classes,
      options,
      (others) => this.score(X, others),
    );
  }

  /**
   * Each row's score: positive for the second of `classes`, and ±1 on the margins. It is Σ
   * λᵢyᵢ(k(xᵢ, x) + 1) / `objective`.
   */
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
   * the rows' scores against the column that they follow most closely. A loaded model knows its
   * core set only.
   */
  plot(): Figure {
    const { points, signedWeights, rows } = this.#fields;
    const { names } = this;
    const examples = this.#examples ?? Array.from(
      drawnRows(Float64Array.from(signedWeights, Math.abs)),
      (k) => ({ point: points[k], sign: signedWeights[k], core: true }),
    );
    const matrix = fromRows(examples.map(({ point }) => point));
    const isPlane = names.length === 2;
    const heights = isPlane
      ? Float64Array.from(examples, ({ point }) => point[1])
      : this.#scores(matrix);
    const across = isPlane ? 0 : mostCorrelatedColumn(matrix, heights);
    const [first, second] = this.classes;
    const classes = this.classes.map(String(first) === String(second) ? describe : String);
    return figureOf(
      this,
      boundaryPlot({
        classes,
        coreSizes: [-1, 1].map((sign) =>
          signedWeights.filter((weight) => sign * weight > 0).length
        ),
        axes: [names[across], isPlane ? names[1] : "score"],
        total: rows,
        rows: examples.map(({ point, sign, core }, k) => (
          { x: point[across], y: heights[k], class: classes[Number(sign > 0)], core }
        )),
        scoresAt: isPlane ? (places) => this.#scores(fromRows(places)) : undefined,
      }),
    );
  }

  /** The held-out measure of each candidate, for a fit that was cross-validated. */
  curvePlot(): Figure {
    const { selection } = this.#fields;
    if (selection?.curve.length) return figureOf(this, selectionPlot(this.#fields, selection));
    const advice = selection
      ? "fewer than two folds finished. Let it run for longer"
      : 'this fit was not cross-validated. Pass a list as "cost" or "bandwidth"';
    throw new RangeError(`Cannot plot the curve: ${advice}`);
  }

  /** The card: the certificate, the picture and, after a cross-validation, its curve. */
  view(): View {
    return machineCard(this, this.#fields, this.plot());
  }

  /** The saved form, which `JSON.stringify` writes and {@linkcode loadModel} reads. */
  toJSON(): object {
    return saved("coreVectorMachine", this, this.#fields);
  }

  /** The scores of rows in the units of the data. */
  #scores(rows: Columns): Float64Array {
    const fields = this.#fields;
    this.#kernel ??= new GaussianKernel(
      standardized(fromRows(fields.points), fields),
      fields.bandwidth,
    );
    const signedWeights = Float64Array.from(fields.signedWeights);
    return scoresAt(standardized(rows, fields), this.#kernel, signedWeights, this.objective);
  }
}

/** The column with the strongest correlation with `values`, of either sign. */
function mostCorrelatedColumn(matrix: Columns, values: Float64Array): number {
  const { means, deviations } = matrix.moments();
  const [covariances] = matrix.dots(range(matrix.columns), means, [values]);
  const strengths = covariances.map((c, j) =>
    deviations[j] > 0 ? Math.abs(c) / Math.sqrt(deviations[j]) : 0
  );
  return argMax(strengths);
}

/** Restores a saved core vector machine. */
export const loadCoreVectorMachine: Loader = loader<Fields>(SAVED, (fields, run) => {
  if (run.objective >= LEAST_OBJECTIVE) return new CoreVectorMachineFit(run, restored(fields));
  throw new RangeError(`Cannot ${DAMAGED}: "objective" must be > 0, received ${run.objective}`);
});
