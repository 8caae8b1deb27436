import type { Run, Status } from "../../../common/run.ts";
import { card } from "../../../display/card.ts";
import { crossValidationPlot } from "../../../display/cross_validation_plot.ts";
import type { Figure } from "../../../display/figure.ts";
import { sparsityTable } from "../../../display/sparsity_table.ts";
import type { View } from "../../../display/view.ts";
import { dataWarnings, summaryOf } from "../card.ts";
import { fieldsOfFit } from "../fit.ts";
import type { LinearFit } from "../linear_fit.ts";
import { Result } from "../../../fitting/result.ts";
import { MEASURES, type ValidationMeasure } from "../../../fitting/measures.ts";
import type { RegressionPath } from "./path.ts";

/** The held-out performance at one radius. */
export interface CurvePoint {
  /** The radius. */
  readonly radius: number;
  /** The matching penalty of the fit on all rows. */
  readonly lambda: number;
  /** The nonzero coefficients of the fit on all rows. */
  readonly nonzeros: number;
  /** The measure, averaged over the folds. */
  readonly mean: number;
  /** The standard error of that mean. */
  readonly standardError: number;
}

interface Findings<Fit extends LinearFit> {
  readonly name: string;
  readonly path: RegressionPath<Fit>;
  readonly measure: ValidationMeasure;
  readonly curve: readonly CurvePoint[];
  readonly folds: { readonly planned: number; readonly finished: number };
  readonly status: Status;
  readonly iterations: number;
  readonly seconds: number;
}

/**
 * The result of a cross-validation. Its `objective`, `gap` and `history` are those of `best`. Its
 * `status` is `"converged"` only if every fit of every fold converged.
 */
export class CrossValidation<Fit extends LinearFit> extends Result {
  /** The fit on all rows at the radius with the best held-out measure. */
  readonly best: Fit;
  /** The fit on all rows at the least radius that is within one standard error of the best. */
  readonly oneStandardError: Fit;
  /** The measure at each radius. It is empty if the run was stopped before two folds had finished. */
  readonly curve: readonly CurvePoint[];
  /** What the curve measures. */
  readonly measure: ValidationMeasure;
  /** The fits on all rows. */
  readonly path: RegressionPath<Fit>;
  readonly #findings: Findings<Fit>;

  /** Made by {@linkcode lassoCv} and {@linkcode logisticCv}. */
  constructor(run: Run, findings: object, best: Fit, oneStandardError: Fit) {
    super(run);
    this.#findings = findings as Findings<Fit>;
    this.best = best;
    this.oneStandardError = oneStandardError;
    this.curve = this.#findings.curve;
    this.measure = this.#findings.measure;
    this.path = this.#findings.path;
  }

  /** The curve, for a data frame or a plot. */
  toRecords(): { -readonly [Name in keyof CurvePoint]: number }[] {
    return this.curve.map((point) => ({ ...point }));
  }

  /** The picture: the curve with its error bars, and the two chosen radii. */
  plot(): Figure {
    if (this.curve.length === 0) {
      throw new RangeError(
        "Cannot plot the cross-validation: fewer than two folds finished, so there is no curve. " +
          "Let it run for longer",
      );
    }
    return crossValidationPlot({
      curve: this.curve,
      measure: MEASURES[this.measure].label,
      best: fieldsOfFit(this.best).radius!,
      oneStandardError: fieldsOfFit(this.oneStandardError).radius!,
    });
  }

  /** The card: the curve with its error bars, and the two chosen fits side by side. */
  view(): View {
    const { name, folds: { planned, finished } } = this.#findings, { curve, path } = this;
    const { title, facts, notes } = summaryOf(`${name} path`, this.best);
    const warnings = dataWarnings(this.best);
    const shared = { title, run: this, fits: path.fits, warnings, notes };
    if (curve.length === 0) {
      warnings.unshift(
        'No radius was chosen: fewer than two folds finished. "best" and "oneStandardError" ' +
          "are merely the first fit of the path.",
      );
      return card({ ...shared, facts });
    }
    const [best, simplest] = [this.best, this.oneStandardError].map(fieldsOfFit);
    if (finished < planned) {
      warnings.unshift(`The curve rests on ${finished} of ${planned} folds.`);
    } else if (this.status !== "converged" && path.status === "converged") {
      warnings.unshift("Some fits within the folds fell short, so the curve is approximate.");
    }
    if (this.best === path.fits.at(-1) && best.lambda! > 1e-3 * curve[0].lambda) {
      warnings.push('The best radius is the largest one tried. Pass "radii" that go further.');
    }
    return card({
      ...shared,
      facts: [
        ...facts,
        ["folds", finished],
        ["best radius", best.radius!],
        ["1 s.e. radius", simplest.radius!],
      ],
      views: [this.plot(), sparsityTable({ best: this.best, "1 s.e.": this.oneStandardError })],
    });
  }
}

/** Chooses the two radii. Of equally good ones, the least wins. */
export function crossValidationOf<Fit extends LinearFit>(
  findings: Findings<Fit>,
): CrossValidation<Fit> {
  const { path, curve, measure, status, iterations, seconds } = findings;
  const losses = curve.map(({ mean }) => measure === "auc" ? -mean : mean);
  const least = losses.reduce((best, loss, k) => loss < losses[best] ? k : best, 0);
  const simplest = losses.findIndex((loss) => loss <= losses[least] + curve[least].standardError);
  const best = path.fits[least], { objective, gap, history } = best;
  const run = { objective, gap, status, iterations, seconds, history };
  return new CrossValidation(run, findings, best, path.fits[Math.max(0, simplest)]);
}
