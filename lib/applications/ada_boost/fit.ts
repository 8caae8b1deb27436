import type { Run } from "../../common/run.ts";
import { describe } from "../../common/wording.ts";
import type { Data, Label, PredictOptions } from "../../data/inputs.ts";
import { newRows } from "../../data/new_rows.ts";
import { card } from "../../display/card.ts";
import { curvePlot } from "../../display/curve_plot.ts";
import { type Figure, figureOf } from "../../display/figure.ts";
import { formatPercent } from "../../display/format.ts";
import type { View } from "../../display/view.ts";
import {
  baseRateFacts,
  labelsAtThreshold,
  type ThresholdOptions,
} from "../../fitting/rare_outcomes.ts";
import { choose, edgeWarnings, searchWarnings } from "../../fitting/choosing.ts";
import { foldsFact } from "../../fitting/folds.ts";
import { MEASURES } from "../../fitting/measures.ts";
import { Result } from "../../fitting/result.ts";
import { type Loader, loader, saved } from "../../fitting/saving.ts";
import { droppedNotes } from "../../fitting/used_rows.ts";
import { sigmoid } from "../../objectives/linear/logistic_loss.ts";
import {
  type BoostCurvePoint,
  columnsOf,
  type Fields,
  restored,
  SAVED,
  type Stump,
} from "./fields.ts";
import { marginPlot, stumpPlot, stumpTables } from "./plot.ts";

/** The result of {@linkcode adaBoost}. */
export class AdaBoostFit extends Result {
  /** The stumps that have weight, the heaviest first. */
  readonly stumps: readonly Stump[];
  /**
   * The weight of the constant stump, whose threshold lies below all values. It counts toward the
   * radius.
   */
  readonly intercept: number;
  /** The two labels, with the positive one last. A positive score favours it. */
  readonly classes: readonly [Label, Label];
  /** The bound on the sum of the sizes of the weights and the intercept, as given or chosen. */
  readonly radius: number;
  /** The held-out measure at each radius that was tried. It is empty if the radius was given. */
  readonly curve: readonly BoostCurvePoint[];
  readonly #fields: Fields;

  /** @internal Made by {@linkcode adaBoost} and by {@linkcode loadModel}. */
  constructor(run: Run, fields: Fields) {
    super(run);
    this.#fields = fields;
    this.stumps = this.toRecords();
    this.intercept = fields.intercept;
    this.classes = Object.freeze(fields.classes);
    this.radius = fields.radius;
    this.curve = fields.validation?.curve.map((point) => ({ ...point })) ?? [];
  }

  /** The label that the vote gives each row. Columns are matched by name where both have names. */
  predict(X: Data): Label[];
  /** The same with options, such as a `threshold`. A row that is dropped gets null. */
  predict(X: Data, options?: PredictOptions & ThresholdOptions): (Label | null)[];
  predict(X: Data, options?: PredictOptions & ThresholdOptions): (Label | null)[] {
    return labelsAtThreshold(
      this.classes,
      options,
      (others) => this.score(X, others).map((vote) => this.logOddsPerScore * vote),
    );
  }

  /** The log-odds for a score of 1, from which `assess` takes an exact log loss. @internal */
  get logOddsPerScore(): number {
    return 2;
  }

  /** The probability of the second class for each row: 1 / (1 + exp(−2F)). */
  predictProbability(X: Data, options?: PredictOptions): Float64Array {
    return this.score(X, options).map((vote) => sigmoid(this.logOddsPerScore * vote));
  }

  /** The vote F of each row, which estimates half the log-odds of the second class. */
  score(X: Data, options?: PredictOptions): Float64Array {
    const { encoding, stumps, intercept } = this.#fields;
    const used = columnsOf("predict", stumps, encoding);
    const { matrix, blank } = newRows("predict", encoding, X, options, { used });
    const scores = new Float64Array(matrix.rows).fill(intercept);
    const values = new Float64Array(matrix.rows);
    stumps.forEach(({ threshold, weight }, k) => {
      matrix.read(k, values);
      for (let i = 0; i < scores.length; i++) scores[i] += values[i] > threshold ? weight : -weight;
    });
    return blank(scores);
  }

  /** One record for each stump, for a data frame or a plot. */
  toRecords(): Stump[] {
    return this.#fields.stumps.map((stump) => ({ ...stump }));
  }

  /** The heaviest stumps. */
  plot(): Figure {
    return figureOf(this, stumpPlot(this.#fields));
  }

  /** The distribution of the training margins yᵢF(xᵢ). */
  marginPlot(): Figure {
    return figureOf(this, marginPlot(this.#fields));
  }

  /** The held-out measure against the radius, for a fit that chose its radius. */
  curvePlot(): Figure {
    const { validation } = this.#fields;
    if (!validation?.curve.length) {
      throw new RangeError(
        validation
          ? "Cannot plot the curve: the search was stopped at its first radius. Let it run for longer"
          : 'Cannot plot the curve: this fit was given its "radius". Leave that out',
      );
    }
    const { curve, measure } = validation;
    return figureOf(
      this,
      curvePlot({
        points: curve.map(({ radius, stumps, ...score }) => ({
          x: radius,
          size: radius === this.radius ? this.#fields.stumps.length : stumps,
          ...score,
        })),
        parameter: "radius",
        measure: MEASURES[measure].label,
        size: "stumps",
        ...choose(curve, { higherIsBetter: measure === "auc" }),
        // The deviance that broke any tie is not kept.
        best: Math.max(0, curve.findIndex(({ radius }) => radius === this.radius)),
        records: curve,
        width: 460,
      }),
    );
  }

  /** The card: the certificate, the curve or else the margins, and the stumps. */
  view(): View {
    const { target, rows, dropped, radius, stumps, error, classes, encoding, validation } =
      this.#fields;
    const facts: [string, string | number][] = [
      ["rows", rows],
      ["radius", radius],
      ["stumps", stumps.length],
      ["training error", formatPercent(error)],
    ];
    if (validation?.error !== undefined) {
      facts.push(
        ["held-out error", formatPercent(validation.error)],
        foldsFact(validation.folds, validation.kind),
      );
    }
    facts.push(...baseRateFacts(classes, this.#fields.classShares));
    return card({
      title: target === undefined ? "AdaBoost" : `AdaBoost of ${target}`,
      run: this,
      facts,
      warnings: [...this.#radiusWarnings(), ...encoding.warnings],
      notes: [
        `A positive weight favours ${describe(classes[1])} over ${describe(classes[0])} above ` +
        "the threshold.",
        ...droppedNotes(dropped),
        ...encoding.notes,
      ],
      views: [
        this.curve.length > 1 ? this.curvePlot() : this.marginPlot(),
        this.plot(),
        ...stumpTables(this.#fields),
      ],
    });
  }

  /** The saved form, which `JSON.stringify` writes and {@linkcode loadModel} reads. */
  toJSON(): object {
    return saved("adaBoost", this, this.#fields);
  }

  #radiusWarnings(): string[] {
    const { radius, isSlack, validation } = this.#fields;
    if (!validation) {
      return isSlack ? ["The ball does not bind. Choose a smaller radius for fewer stumps."] : [];
    }
    const tried = validation.curve.map((point) => point.radius);
    if (radius === 0 && tried.length > 1) {
      return searchWarnings(this, ["No vote predicts the held-out rows better than a coin does."]);
    }
    // A larger radius has nothing to add in a slack ball, or once no held-out row is wrong.
    const edges = isSlack || validation.error === 0 ? ["smallest"] as const : undefined;
    return searchWarnings(this, edgeWarnings("radius", radius, tried, { option: "radii", edges }));
  }
}

/** Restores a saved boosted classifier. */
export const loadAdaBoost: Loader = loader<Fields>(
  SAVED,
  (fields, run) => new AdaBoostFit(run, restored(fields, run)),
);
