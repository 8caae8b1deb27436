import { isStopped, type Status } from "../../../common/run.ts";
import { count, describe } from "../../../common/wording.ts";
import type { Label } from "../../../data/inputs.ts";
import { card, stacked } from "../../../display/card.ts";
import type { SparseCoefficients } from "../../../display/coefficients.ts";
import { curvePlot } from "../../../display/curve_plot.ts";
import { type Figure, figureOf } from "../../../display/figure.ts";
import { formatNumber, formatPercent } from "../../../display/format.ts";
import { sparsityTable } from "../../../display/sparsity_table.ts";
import type { View } from "../../../display/view.ts";
import { baseRateFacts, RARE } from "../../../fitting/rare_outcomes.ts";
import { choose, edgeWarnings, worstStatus } from "../../../fitting/choosing.ts";
import { type FoldKind, foldsFact } from "../../../fitting/folds.ts";
import { isRanking, MEASURES, type ValidationMeasure } from "../../../fitting/measures.ts";
import { Result } from "../../../fitting/result.ts";
import { dataWarnings, summaryOf } from "../card.ts";
import { fieldsOfFit, RegressionFit } from "../fit.ts";
import type { PlainMeasure } from "./plain_measure.ts";
import type { HeldOutRow, Predictions } from "./predictions.ts";
import type { RegressionPath } from "./regression_path.ts";
import type { ValidatedPath } from "./validated_path.ts";

/** The held-out performance at one radius. */
export interface CurvePoint {
  /** The radius. */
  readonly radius: number;
  /** The matching penalty of the fit on all rows. */
  readonly lambda: number;
  /** The ridge, if there were several to choose from. */
  readonly ridge?: number;
  /** The nonzero coefficients of the fit on all rows. */
  readonly nonzeros: number;
  /** The measure, averaged over the folds. */
  readonly mean: number;
  /** The standard error of that mean. */
  readonly standardError: number;
}

/** A member of `Fit`, or `undefined` where its family has none. */
export type MemberOf<Fit, Name extends string> = Fit extends
  { readonly [Key in Name]: infer Member } ? Member : undefined;

interface Findings<Fit extends RegressionFit> {
  readonly title: string;
  /** One for each ridge. */
  readonly paths: readonly ValidatedPath<Fit>[];
  readonly measure: ValidationMeasure;
  readonly plain: PlainMeasure | undefined;
  /** The option that gave the bounds. */
  readonly grid: "radii" | "lambdas" | "default";
  readonly folds: number;
  readonly kind: FoldKind;
  readonly classShares: readonly number[] | undefined;
  /** At the best radius, unless none was chosen. */
  readonly predictions: Predictions | undefined;
  /** What is amiss with the folds. */
  readonly warnings: readonly string[];
  /** Why some ridges were never tried, if any were not. */
  readonly stop: Status | undefined;
  readonly seconds: number;
}

/** The best path, and two places on it. */
interface Choice<Fit extends RegressionFit> {
  readonly chosen: ValidatedPath<Fit>;
  readonly best: number;
  readonly oneStandardError: number;
}

/**
 * The result of a cross-validation. It predicts as `best`, whose `objective`, `gap` and `history`
 * it has. Its `status` is `"converged"` only if every fit of every fold converged.
 */
export class CrossValidation<Fit extends RegressionFit> extends Result {
  /** The fit on all rows at the radius with the best held-out measure. */
  readonly best: Fit;
  /**
   * The fit on all rows at the least radius that is within one standard error of the best. It has
   * the same ridge.
   */
  readonly oneStandardError: Fit;
  /** The measure at each radius that every fold has reached, ridge after ridge. */
  readonly curve: readonly CurvePoint[];
  /** What the curve measures. */
  readonly measure: ValidationMeasure;
  /** The fits on all rows, at the best ridge. */
  readonly path: RegressionPath<Fit>;
  readonly #curve: readonly CurvePoint[];
  readonly #findings: Findings<Fit>;
  readonly #choice: Choice<Fit>;

  /**
   * Made by {@linkcode glmCv} and its like.
   *
   * @internal
   */
  constructor(findings: Findings<Fit>) {
    const { paths, measure, stop = "converged", seconds } = findings;
    const choice = choiceAmong(paths, measure);
    const { path } = choice.chosen;
    const { objective, gap, allowance, solver, history } = path.fits[choice.best];
    const status = worstStatus([stop, ...paths.map(({ status }) => status)]);
    const iterations = paths.reduce((total, { iterations }) => total + iterations, 0);
    super({ objective, gap, allowance, solver, history, status, iterations, seconds });
    this.#findings = findings;
    this.#choice = choice;
    this.best = path.fits[choice.best];
    this.oneStandardError = path.fits[choice.oneStandardError];
    this.#curve = paths.flatMap(({ path, curve, ridge }) =>
      curve.map(({ mean, standardError }, k) => {
        const { radius = 0, lambda = 0, support } = fieldsOfFit(path.fits[k]);
        return {
          radius,
          lambda,
          ...paths.length > 1 && { ridge },
          nonzeros: support.length,
          mean,
          standardError,
        };
      })
    );
    this.curve = this.toRecords();
    this.measure = measure;
    this.path = this.#curve.length > 0
      ? path.withChoice(choice.best, choice.oneStandardError)
      : path;
  }

  /** `best.predict`. */
  get predict(): MemberOf<Fit, "predict"> {
    return this.#ofBest("predict");
  }

  /** `best.score`. */
  get score(): MemberOf<Fit, "score"> {
    return this.#ofBest("score");
  }

  /** `best.predictProbability`, for classes. */
  get predictProbability(): MemberOf<Fit, "predictProbability"> {
    return this.#ofBest("predictProbability");
  }

  /** `best.survival`, for a Cox model. */
  get survival(): MemberOf<Fit, "survival"> {
    return this.#ofBest("survival");
  }

  /** `best.classes`, for classes. */
  get classes(): MemberOf<Fit, "classes"> {
    return this.#ofBest("classes");
  }

  /** The nonzero coefficients of `best`, as tables and plots of coefficients read them. */
  sparseCoefficients(): SparseCoefficients {
    return this.best.sparseCoefficients();
  }

  /**
   * Each row as it was predicted at the best radius by the fold that held it out, in the order of the
   * data. Folds by time leave out their earliest block.
   */
  heldOut(): HeldOutRow<Fit extends { readonly classes: unknown } ? Label : number>[] {
    const { predictions } = this.#findings;
    if (predictions) return predictions.records() as HeldOutRow<never>[];
    throw new RangeError(
      "Cannot give the held-out predictions: no radius finished in every fold. Let it run for longer",
    );
  }

  /** The curve, for a data frame or a plot. */
  toRecords(): { -readonly [Name in keyof CurvePoint]: number }[] {
    return this.#curve.map((point) => ({ ...point }));
  }

  /** The picture: the curve with its error bars, and the two chosen radii. */
  plot(): Figure {
    if (this.#curve.length === 0) {
      throw new RangeError(
        "Cannot plot the cross-validation: no radius finished in every fold, so there is no curve. " +
          "Let it run for longer",
      );
    }
    const { chosen, best, oneStandardError } = this.#choice;
    const byLambda = this.#findings.grid === "lambdas";
    const first = Math.max(0, this.#curve.findIndex(({ ridge }) => ridge === chosen.ridge));
    const picture = curvePlot({
      points: this.#curve.map(({ radius, lambda, ridge, nonzeros, mean, standardError }) => ({
        x: byLambda ? lambda : radius,
        mean,
        standardError,
        size: nonzeros,
        ...ridge !== undefined && { series: `ridge ${formatNumber(ridge, 3)}` },
      })),
      parameter: byLambda ? "lambda" : "radius",
      measure: MEASURES[this.measure].label,
      best: first + best,
      oneStandardError: first + oneStandardError,
      records: this.#curve,
    });
    return figureOf(this, picture);
  }

  /** The card: the curve with its error bars, and the two chosen fits side by side. */
  view(): View {
    const { title, facts, notes } = summaryOf(this.#findings.title, this.best);
    const warnings = [...this.#findings.warnings, ...this.#warnings(), ...dataWarnings(this.best)];
    const shared = { title, run: this, fits: this.path.fits, warnings, notes };
    if (this.#curve.length === 0) return card({ ...shared, facts });

    const { folds, kind, grid } = this.#findings;
    const { radius, lambda, ridge, intercept, intercepts } = fieldsOfFit(this.best);
    const simpler = fieldsOfFit(this.oneStandardError);
    const figures = Object.entries({
      folds: foldsFact(folds, kind)[1],
      ...this.#plainFact(),
      ...Object.fromEntries(this.#classFacts()),
      "best radius": radius,
      "best lambda": grid === "lambdas" ? lambda : undefined,
      "best ridge": this.#findings.paths.length > 1 ? ridge ?? 0 : undefined,
      "best intercept": intercepts || this.survival ? undefined : intercept,
      "1 s.e. radius": simpler.radius,
      "1 s.e. intercept": intercepts || this.survival ? undefined : simpler.intercept,
    });
    if (intercepts) notes.unshift("The table shows the best fit.");
    const table = sparsityTable(
      intercepts ? this.best : { best: this.best, "1 s.e.": this.oneStandardError },
    );
    const { plots } = RegressionFit.legendOf(this.best);
    const views = [this.plot(), plots ? stacked([table, ...plots]) : table];
    return card({ ...shared, facts: [...facts, ...figures], views });
  }

  /** How good the held-out predictions are, in a figure that needs no explaining. */
  #plainFact(): Record<string, string> {
    const { plain, predictions } = this.#findings;
    const { chosen, best } = this.#choice;
    const share = plain
      ? 1 - chosen.means.get(plain.measure)![best] / plain.baseline
      : predictions!.concordance();
    if (!Number.isFinite(share)) return {};
    const isPercent = plain && plain.measure !== "squared-error";
    const label = plain?.label ?? "held-out concordance";
    return { [label]: isPercent ? formatPercent(share) : share.toFixed(3) };
  }

  /** What guessing would score, and how much of a rare class is found. */
  #classFacts(): [string, string][] {
    const { classShares: shares = [], predictions } = this.#findings;
    const { classes = [] } = fieldsOfFit(this.best);
    const rare = shares.length === 2 ? shares.findIndex((share) => share > 0 && share < RARE) : -1;
    const facts = baseRateFacts(classes, this.#findings.classShares);
    if (rare < 0) return facts;
    return [...facts, [
      `held-out recall of ${describe(classes[rare])}`,
      formatPercent(predictions!.recall(rare)),
    ]];
  }

  #warnings(): string[] {
    const { chosen: { curve, path, ridge }, best } = this.#choice;
    const { grid, paths } = this.#findings;
    if (curve.length === 0) {
      return [
        'No radius was chosen: none finished in every fold. "best" and "oneStandardError" are merely ' +
        "the first fit of the path.",
      ];
    }
    const warnings: string[] = [];
    const isCutShort = isStopped(this.status);
    if (isCutShort) {
      warnings.push(
        `The choice is among the ${count(this.#curve.length, "fit")} that every fold finished.`,
      );
    } else if (this.status !== "converged" && path.status === "converged") {
      warnings.push("Some fits within the folds fell short, so the curve is approximate.");
    }
    if (best === curve.length - 1 && best > 0) {
      warnings.push(lastIsBest(grid, isCutShort, fieldsOfFit(this.best).lambda === 0));
    }
    const ridges = paths.map(({ ridge }) => ridge ?? 0);
    return [...warnings, ...edgeWarnings("ridge", ridge ?? 0, ridges)];
  }

  #ofBest<Name extends string>(name: Name): MemberOf<Fit, Name> {
    const member: unknown = Reflect.get(this.best, name);
    return typeof member === "function" ? member.bind(this.best) : member as MemberOf<Fit, Name>;
  }
}

/** Of equally good ridges the first wins, and of equally good radii the least. */
export function choiceAmong<Fit extends RegressionFit>(
  paths: readonly ValidatedPath<Fit>[],
  measure: ValidationMeasure,
): Choice<Fit> {
  const order = { higherIsBetter: isRanking(measure) };
  const choices = paths.map((chosen) => ({ chosen, ...choose(chosen.curve, order) }));
  const scores = choices.map(({ chosen, best }) => chosen.curve[best] ?? { mean: NaN });
  return choices[choose(scores, order).best];
}

/** What to do about a curve that falls to its very end. */
function lastIsBest(
  grid: Findings<RegressionFit>["grid"],
  isCutShort: boolean,
  isUnconstrained: boolean,
): string {
  const finding = "The best radius is the largest one tried.";
  if (isUnconstrained) {
    return `${finding} The ball no longer binds there, so these data need no shrinkage.`;
  }
  if (isCutShort) return `${finding} Let it run for longer.`;
  return `${finding} Pass "${grid === "lambdas" ? "lambdas" : "radii"}" that go further.`;
}
