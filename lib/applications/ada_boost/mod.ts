import { checkOptions, finite, kind, type Rules } from "../../common/options.ts";
import type { Run } from "../../common/run.ts";
import { describe } from "../../common/wording.ts";
import { dataRules, prepare } from "../../data/dataset.ts";
import type { Data, DataOptions, Label, PredictOptions, Target } from "../../data/inputs.ts";
import { labelsOf, newRows } from "../../data/new_rows.ts";
import { marginPlot, stumpPlot } from "./plot.ts";
import { card } from "../../display/card.ts";
import type { Figure } from "../../display/figure.ts";
import { formatPercent } from "../../display/format.ts";
import type { View } from "../../display/view.ts";
import {
  columnsOf,
  type Fields,
  normOf,
  radiusRule,
  restored,
  SAVED,
  type Stump,
  stumpsRule,
} from "./fields.ts";
import { boost } from "./fitting.ts";
import { type SolveOptions, solveRules } from "../../fitting/options.ts";
import { Result } from "../../fitting/result.ts";
import { type Loader, loader, saved } from "../../fitting/saving.ts";
import { withSolver } from "../../fitting/solver.ts";
import { droppedNotes } from "../../fitting/used_rows.ts";

/** The options of {@linkcode adaBoost}. */
export interface AdaBoostOptions extends SolveOptions, DataOptions {
  /** The bound on the sum of the sizes of the stumps' weights and the intercept. It may be 0. */
  readonly radius: number;
  /** An earlier fit on the same features. If it exceeds the radius, it is scaled to fit. */
  readonly start?: { readonly stumps: readonly Stump[]; readonly intercept: number };
}

const ACTION = "fit AdaBoost", TITLE = "AdaBoost";
const RULES: Rules<AdaBoostOptions> = {
  radius: radiusRule,
  ...solveRules,
  ...dataRules,
  start(value, subject) {
    kind("an earlier fit", (value) => "stumps" in Object(value))(value, subject);
    stumpsRule((value as AdaBoostFit).stumps, `${subject}: "stumps"`);
    finite((value as AdaBoostFit).intercept, `${subject}: "intercept"`);
  },
};

/** The result of {@linkcode adaBoost}. */
export class AdaBoostFit extends Result {
  /** The stumps that have weight, the heaviest first. */
  readonly stumps: readonly Stump[];
  /** The weight of the constant stump, whose threshold lies below all values. */
  readonly intercept: number;
  /** The two labels in sort order. A positive score favours the second. */
  readonly classes: readonly [Label, Label];
  /** The bound on the sum of the sizes of the weights and the intercept. */
  readonly radius: number;
  readonly #fields: Fields;

  /** Made by {@linkcode adaBoost} and by {@linkcode loadModel}. */
  constructor(run: Run, fields: object) {
    super(run);
    const { stumps, intercept, classes, radius } = this.#fields = fields as Fields;
    this.stumps = stumps.map((stump) => ({ ...stump }));
    this.intercept = intercept;
    this.classes = Object.freeze(classes);
    this.radius = radius;
  }

  /** The label that the vote gives each row. Columns are matched by name where both have names. */
  predict(X: Data): Label[];
  /** A row that is dropped for a missing value gets null. */
  predict(X: Data, options?: PredictOptions): (Label | null)[];
  predict(X: Data, options?: PredictOptions): (Label | null)[] {
    return labelsOf(this.score(X, options), this.classes);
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
    return stumpPlot(this.#fields);
  }

  /** The distribution of the training margins yᵢF(xᵢ). */
  marginPlot(): Figure {
    return marginPlot(this.#fields);
  }

  /** The card: the certificate, the convergence, the margins and the stumps. */
  view(): View {
    const { target, rows, dropped, radius, stumps, error, classes } = this.#fields;
    const isSlack = this.status === "converged" && normOf(this.#fields) < 0.999 * radius;
    return card({
      title: target === undefined ? TITLE : `${TITLE} of ${target}`,
      run: this,
      facts: [
        ["rows", rows],
        ["radius", radius],
        ["stumps", stumps.length],
        ["training error", formatPercent(error)],
      ],
      warnings: isSlack
        ? ["The ball does not bind. Choose a smaller radius for fewer stumps."]
        : [],
      notes: [
        `A positive weight favours ${describe(classes[1])} over ${describe(classes[0])} above ` +
        "the threshold.",
        ...droppedNotes(dropped),
      ],
      views: [this.marginPlot(), this.plot()],
    });
  }

  /** The saved form, which `JSON.stringify` writes and {@linkcode loadModel} reads. */
  toJSON(): object {
    return saved("adaBoost", this, this.#fields);
  }
}

/** Restores a saved boosted classifier. */
export const loadAdaBoost: Loader = loader<Fields>(
  SAVED,
  (fields, run) => new AdaBoostFit(run, restored(fields)),
);

/**
 * AdaBoost, solved to its optimum: it minimises log Σ wᵢ exp(−yᵢF(xᵢ)) over the weighted votes F of
 * all decision stumps whose weights' sizes sum to at most `radius`. `y` has any two labels; the
 * later in sort order counts as +1.
 *
 * `tolerance` is relative to the objective's fall from F = 0, so the scale of the row weights
 * changes nothing.
 *
 * @example
 * ```ts
 * import { adaBoost } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const fit = await adaBoost([1, 2, 3, 4, 5], ["out", "in", "in", "in", "out"], { radius: 10 });
 * assertEquals(fit.predict([0, 3, 9]), ["out", "in", "out"]);
 * ```
 */
export async function adaBoost(X: Data, y: Target, options: AdaBoostOptions): Promise<AdaBoostFit> {
  checkOptions(ACTION, options, RULES, ["radius"]);
  return await withSolver(ACTION, TITLE, options, async (solver) => {
    const dataset = prepare(ACTION, X, y, options);
    const { run, fields } = await boost(solver, dataset, options.radius, options.start);
    return new AdaBoostFit(run, fields);
  });
}
