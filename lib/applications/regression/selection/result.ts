import type { Label } from "../../../data/inputs.ts";
import type { SparseCoefficients } from "../../../display/coefficients.ts";
import { curvePlot } from "../../../display/curve_plot.ts";
import { type Figure, figureOf } from "../../../display/figure.ts";
import { formatNumber } from "../../../display/format.ts";
import type { View } from "../../../display/view.ts";
import { worstStatus } from "../../../fitting/choosing.ts";
import { MEASURES, type ValidationMeasure } from "../../../fitting/measures.ts";
import { Result } from "../../../fitting/result.ts";
import { fieldsOfFit, type RegressionFit } from "../fit.ts";
import { validationCard } from "./card.ts";
import { type Choice, choiceAmong, type Findings } from "./choice.ts";
import type { HeldOutRow } from "./predictions.ts";
import type { RegressionPath } from "./regression_path.ts";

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
   * Each row as it was predicted at the best radius by the fold that held it out, in the order of
   * the data. Folds by time leave out their earliest block.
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
    return validationCard(this, this.#findings, this.#choice);
  }

  #ofBest<Name extends string>(name: Name): MemberOf<Fit, Name> {
    const member: unknown = Reflect.get(this.best, name);
    return typeof member === "function" ? member.bind(this.best) : member as MemberOf<Fit, Name>;
  }
}
