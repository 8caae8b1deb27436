import type { Run } from "../../common/run.ts";
import { countNonzero, gather } from "../../common/vectors.ts";
import { card } from "../../display/card.ts";
import { type Figure, figureOf } from "../../display/figure.ts";
import { formatNumber } from "../../display/format.ts";
import { effortOf, type Verdict, verdictOf } from "../../display/verdict.ts";
import type { View } from "../../display/view.ts";
import { Result } from "../../fitting/result.ts";
import { adviceOn } from "../../fitting/simplex_fits.ts";
import { runConformal } from "./conformal.ts";
import { ConformalIntervals } from "./conformal_result.ts";
import { effectsOf, summaryOf } from "./estimate.ts";
import { LeaveOneOut, runLeaveOneOut } from "./leave_one_out.ts";
import type { ConformalOptions, PanelTime, PlaceboOptions, StudyCheckOptions } from "./options.ts";
import { nameOf } from "./panel.ts";
import { runPlacebos } from "./placebo.ts";
import { PlaceboTest } from "./placebo_result.ts";
import { effectPlot, recordsOf, trajectoryPlot } from "./plot.ts";
import type { Subject } from "./pooling.ts";
import { PERFECT } from "./predictor_match.ts";
import type { Study } from "./study.ts";
import { balanceTable, weightTable } from "./tables.ts";

export const TITLES = {
  sc: "Synthetic control",
  augmented: "Augmented synthetic control",
  sdid: "Synthetic difference-in-differences",
};

/** An RMSE within this share of its bound has reached it. */
const AT_BOUND = 1e-6;

/** The result of {@linkcode syntheticControl}. */
export class SyntheticControlFit extends Result {
  /** The mean of observed less synthetic, from the first time under treatment on. */
  readonly effect: number;
  /** The donors, in the order of their names. */
  readonly names: readonly string[];
  /** The weight of each donor. They sum to 1, and a zero is exactly 0. `"augmented"` has negative ones. */
  readonly weights: Float64Array;
  /** The root mean square of observed less synthetic before the treatment, from `fitFrom` on. */
  readonly rmseBefore: number;
  /** The same under treatment. */
  readonly rmseAfter: number;
  /** With predictors, the least `rmseBefore` of any weights: that of the fit on outcomes alone. */
  readonly rmseBound: number | undefined;
  /** With predictors, their weights, given or found. They sum to 1. */
  readonly predictorWeights: Float64Array | undefined;
  /** For `"sdid"`, the weight of each time before the treatment. They sum to 1. */
  readonly timeWeights: Float64Array | undefined;
  /** For `"augmented"`, the penalty of the correction, given or cross-validated. */
  readonly ridge: number | undefined;
  /**
   * What the card warns of. Among these are treated units outside the donors' range, a predictor
   * that reaches into the treatment, a search that ignores all predictors but one, and weights that
   * are not unique. That last test is exact.
   */
  readonly warnings: readonly string[];
  readonly #study: Study;
  readonly #options: StudyCheckOptions;

  /**
   * Made by {@linkcode syntheticControl}.
   * @internal
   */
  constructor(run: Run, study: Study, options: StudyCheckOptions) {
    super(run);
    const { panel, estimate } = study;
    const summary = summaryOf(panel, estimate.effects);
    this.effect = summary.effect;
    this.names = panel.donors.map((u) => panel.units[u]);
    this.weights = gather(estimate.weights, Int32Array.from(panel.donors));
    this.rmseBefore = summary.rmseBefore;
    this.rmseAfter = summary.rmseAfter;
    this.rmseBound = study.rmseBound;
    this.predictorWeights = estimate.predictorWeights?.slice();
    this.timeWeights = estimate.timeWeights?.slice();
    this.ridge = study.ridge;
    this.warnings = [...study.warnings];
    this.#study = study;
    this.#options = options;
  }

  /** The names under which tables and plots show the weights. @internal */
  get weightNames(): readonly string[] {
    return this.names;
  }

  /** One record for each time, in order. `effect` is `observed` less `synthetic`. */
  toRecords(): { time: PanelTime; observed: number; synthetic: number; effect: number }[] {
    return recordsOf(this.#study);
  }

  /** The observed outcome against the synthetic one. */
  plot(): Figure {
    return figureOf(this, trajectoryPlot(this.#study));
  }

  /** The gap between them. */
  effectPlot(): Figure {
    return figureOf(this, effectPlot(this.#study));
  }

  /** The table of the predictors, for the treated units, their control and the average donor. */
  balance(): View {
    const { predictors } = this.#study;
    if (predictors) return balanceTable(this.#study, predictors);
    throw new TypeError('Cannot show the balance: the study was fitted without "predictors"');
  }

  /**
   * Repeats the study as if other units had been treated, to show how unusual the effect is. With
   * `from`, it does so for a pretended treatment at that earlier time.
   *
   * For `"sc"` and `"augmented"` a placebo treats another unit, with all the rest as donors, the
   * treated too. For `"sdid"` it treats a donor, with the other donors. A penalty stays the study's
   * own. With several treated units, it treats a group of as many. With predictors, each has its
   * own search unless `predictorWeights` were given.
   */
  async placebo(options: PlaceboOptions = {}): Promise<PlaceboTest> {
    return new PlaceboTest(await runPlacebos(this.#subject, this.#options, options));
  }

  /**
   * A conformal interval for the effect at each time under treatment (Chernozhukov, Wüthrich and
   * Zhu, 2021), for `"sc"` on outcomes and for `"augmented"`, whose ridge is kept.
   *
   * To test an effect, it is taken from the outcome at its time, and the control is fitted again on
   * that time and those before the treatment. The p-value is the share of the residuals that are at
   * least as large as that time's. The interval runs from the least to the greatest effect whose
   * p-value exceeds 1 − `level`. No grid is used: its ends are exact.
   */
  async intervals(options: ConformalOptions = {}): Promise<ConformalIntervals> {
    return new ConformalIntervals(await runConformal(this.#study, this.#options, options));
  }

  /**
   * Repeats the study without each donor that has weight, as if `donors` had left it out. Whatever
   * the study chose for itself, such as a ridge, is chosen again.
   */
  async leaveOneOut(options: StudyCheckOptions = {}): Promise<LeaveOneOut> {
    return new LeaveOneOut(await runLeaveOneOut(this.#subject, this.#options, options));
  }

  get #subject(): Subject<Study> {
    return { cohorts: [this.#study], isStaggered: false };
  }

  /** The card: the effect, both paths, their gap, the donors and any predictors' balance. */
  view(): View {
    const { panel, estimator, predictors, estimate: { uncorrected } } = this.#study;
    const hasIntervals = estimator !== "sdid" && !predictors;
    const tables = [weightTable(this.#study), ...predictors ? [this.balance()] : []];
    return card({
      title: `${TITLES[estimator]}: ${nameOf(panel, panel.treated)}`,
      run: this,
      verdict: this.#verdict(),
      facts: [
        ["effect", this.effect],
        ["from", panel.timeline.label(panel.before)],
        ["fitted from", panel.first > 0 ? panel.timeline.label(panel.first) : undefined],
        [
          "times before, after",
          `${panel.before - panel.first}, ${panel.timeline.length - panel.before}`,
        ],
        ["donors with weight", `${countNonzero(this.weights)} of ${this.weights.length}`],
        ["RMSE before", this.rmseBefore],
        ["on outcomes alone", this.rmseBound],
        ["ridge", this.ridge],
        [
          "effect uncorrected",
          uncorrected && summaryOf(panel, effectsOf(panel, panel, uncorrected)).effect,
        ],
      ],
      warnings: this.#study.warnings,
      notes: [
        `How sure is it? Await fit.placebo()${hasIntervals ? ", fit.intervals()" : ""} or ` +
        "fit.leaveOneOut().",
      ],
      views: [this.plot(), this.effectPlot(), ...tables],
    });
  }

  /** The usual verdict, and the part of the answer that it covers. */
  #verdict(): Verdict {
    const verdict = { ...verdictOf(this), advice: adviceOn(this) };
    const { predictors, ridge } = this.#study;
    if (ridge !== undefined) {
      return { ...verdict, certificate: `${verdict.certificate} That is before the correction.` };
    }
    if (!predictors) return verdict;
    return {
      headline: this.status === "converged" ? `Converged (${effortOf(this)}).` : verdict.headline,
      certificate: `${verdict.certificate} ${this.#scopeOfProof(!predictors.weights)}`,
      advice: verdict.advice,
    };
  }

  #scopeOfProof(isSearched: boolean): string {
    if (!isSearched) return "That is for the given weights of the predictors.";
    if (this.objective <= PERFECT || this.predictorWeights!.length === 1) {
      return "The weights of the predictors make no difference here, so nothing was searched for.";
    }
    const scope = "That is for the predictors' weights that were found.";
    if (this.rmseBefore <= this.rmseBound! * (1 + AT_BOUND)) {
      return `${scope} They reach the fit on outcomes alone, which no weights can beat.`;
    }
    const [bound, found] = [this.rmseBound!, this.rmseBefore].map((rmse) => formatNumber(rmse, 5));
    return `${scope} The search for them is not convex, so others may do better than an RMSE of ` +
      `${found}, but none better than ${bound}, the fit on outcomes alone.`;
  }
}
