/** The regressions: each family with each option, as single fits, paths and cross-validations. */
import { assert } from "@std/assert";
import { fieldsOfFit } from "../../lib/applications/regression/fit.ts";
import * as polycd from "../../mod.ts";
import { Exact } from "./exact.ts";
import { type Kind, type Target, targetOf } from "./families.ts";
import {
  axis,
  leastSquaresOptimum,
  type Reference,
  type Sum,
  sumsToOne,
  total,
  type Value,
  valueOf,
} from "./reference.ts";
import type { Trial } from "./trial.ts";
import { type Awkward, isExtreme, pick, regressionCase, type Troubles } from "./troubles.ts";

type Fit = polycd.FamilyFits[polycd.FamilyName];
type Bound = { readonly radius?: number; readonly lambda?: number };

/** The share of its terms by which an intercept is taken to be uncertain. */
const LAST_DIGITS = 8 * Number.EPSILON;

/** A regression on awkward data, in the library's terms and in the reference's. */
export class Setting {
  readonly y: number[];
  readonly options;
  /** Whether the loss is one of the residual. */
  readonly isLocation: boolean;
  /** The natural size of a score. */
  readonly #unit: number;
  readonly #weights: number[];

  readonly #target: Target;

  constructor(readonly t: Troubles, readonly data: Awkward, readonly family: Kind) {
    // A Cox model's baseline does the work of an intercept.
    if (family === "cox") this.t = { ...t, intercept: true };
    const { standardize, intercept, positive, refit } = this.t;
    const { y, rowWeights } = data;
    const target = this.#target = targetOf(family, t, data);
    this.y = target.y;
    this.isLocation = family === "gaussian" || family === "huber";
    this.#unit = this.isLocation ? t.targetScale : 1;
    this.#weights = y.map((_, i) => (rowWeights?.[i] ?? 1) * (target.sizes?.[i] ?? 1));
    const factors = data.rows[0].map((_, j) => [1, 0, 1e-6, 1e6][(j + t.seed) % 4]);
    const hasOffset = t.hasOffset && family !== "multinomial";
    // Half the time, limits leave collinear columns room to use their difference.
    const hasRoom = (j: number) =>
      t.flaw === "collinear" && t.variant % 2 === 1 && (j === 0 || j === t.columns - 1);
    const limit = (sign: number) =>
      factors.map((_, j) => {
        const size = hasRoom(j)
          ? 1e18
          : [Infinity, 0.2, 0, 0.2, 5][(j * j + t.variant + sign + 1) % 5];
        return sign * size * this.#unit / t.scale;
      });
    const isLimited = t.stopAfter % 6 === 0 && family !== "multinomial";
    this.options = {
      lower: isLimited ? limit(-1) : undefined,
      upper: isLimited ? limit(1) : undefined,
      ...{ family: family as polycd.FamilyName, ...target.options },
      ...{ standardize, intercept, positive, refit, rowWeights },
      penaltyFactors: t.factors ? factors : undefined,
      ridge: t.ridge * (standardize ? 1 : t.scale ** 2) * (target.lossUnit ?? 1),
      offset: hasOffset ? data.offset.map((value) => value * this.#unit) : undefined,
      huber: family === "huber" ? pick(t, undefined, 0.3 * this.#unit) : undefined,
    };
  }

  /** The radius or the lambda for this `size`. */
  bound(size: number): Bound {
    const scale = this.t.standardize ? 1 : this.t.scale;
    if (!this.t.byLambda) return { radius: size * this.#unit / scale };
    return { lambda: size && 0.1 * (this.#target.lossUnit ?? this.#unit) * scale / size };
  }

  get expectations() {
    const { t, family } = this;
    const isFarFromOne = (family === "gamma" || family === "tweedie") &&
      Math.abs(Math.log10(t.targetScale)) > 50;
    const isUncentred = (t.offset > 0 || t.ordinary === "serial" || isFarFromOne) && !t.intercept;
    const isNearlyPerfect = t.noise < 1 || this.#weights.filter(Boolean).length <= t.columns + 1;
    const hasFaintPenalty = t.ridge === 1e-9 || (t.byLambda && t.size >= 1e9);
    const hasUnlikeUnits = t.factors || t.flaw === "units";
    const isIllConditioned = t.flaw === "collinear" || isUncentred || t.weighting === "spread" ||
      // Where all residuals are beyond the threshold, Huber's loss may be flat for 1e14 times as far.
      (family === "huber" && (t.ordinary === "levels" || t.rows <= 3) &&
        (hasFaintPenalty || t.size >= 1e14)) ||
      ((hasUnlikeUnits || t.offset >= 1e13 || hasFaintPenalty) && isNearlyPerfect);
    // Where the data are partly separable, the optimum runs off as far as the ball allows.
    const isFarOut = t.size >= 1e4 || (t.byLambda && t.size === 0) || t.refit || hasUnlikeUnits;
    return {
      mayRefuse: isExtreme(t) || this.#target.isEmpty === true,
      mayStall: isExtreme(t) || isIllConditioned || (isFarOut && !this.isLocation),
    };
  }

  /**
   * What the objective of a fit under this bound should be, and what a rival reaches. `data` says
   * whose last digits the solver may disturb.
   */
  async reference(fit: Fit, given: Bound, data: "centred" | "raw" = "centred"): Promise<Reference> {
    const vectors = vectorsOf(fit);
    this.#assertUnused(vectors);
    const bound = this.t.refit ? { lambda: 0 } : given;
    const huber = "huber" in fit ? fit.huber : 0;
    const at = (vectors: number[][], isCentred = false) =>
      this.#objective(vectors, bound, huber, isCentred && data === "centred");
    const isInside = this.#norm(vectors) <= (bound.radius ?? Infinity) * (1 + 1e-9);
    let rival: Value | undefined;
    if (this.family === "gaussian") {
      const isUsable = (j: number) =>
        vectors[0][j] !== 0 || !(this.t.refit || this.#scaling.mayBeDropped[j]);
      const { value, x } = this.#optimum(bound, isUsable);
      const atZero = at([x.map(() => 0)]).value;
      const { error } = at([x], true);
      // A free column that matches others in all but its last digits is left out of every fit.
      const excused = this.t.factors || data === "raw" ? error : 0;
      rival = { value: value + this.#spreadError * atZero + excused, error };
    } else if (this.t.flaw === "collinear" && !this.t.refit) {
      const far = await this.#downTheValley(bound, huber);
      rival = far && this.#isWithinLimits(far) ? at(far) : undefined;
    }
    return {
      reached: at(vectors),
      solverError: at(vectors, true).error,
      rival,
      isFeasible: isInside && this.#isWithinLimits(vectors),
    };
  }

  /** Whether a fit is worse than none at all once its intercept is off by a few of its last digits. */
  isSpoiled(fit: Fit): boolean {
    if (fit.status !== "stalled" || !this.t.intercept) return false;
    const [first, ...others] = vectorsOf(fit);
    const { means } = this.#scaling;
    const terms = [first, ...others].flatMap((x) => means.map((mean, j) => Math.abs(mean * x[j])));
    const sum = this.#sum("huber" in fit ? fit.huber : 0);
    return [LAST_DIGITS, -LAST_DIGITS].some((share) => {
      const moved = first.with(-1, first.at(-1)! + share * total(terms));
      const deviance = (this.isLocation ? 1 : 2) * valueOf(sum, [moved, ...others]).value;
      return deviance > fit.deviance + fieldsOfFit(fit).nullDeviance!;
    });
  }

  #isWithinLimits(vectors: number[][]): boolean {
    const { lower, upper, positive } = this.options;
    if (positive && vectors.some((x) => x.slice(0, -1).some((value) => value < 0))) return false;
    return !lower ||
      lower.every((least, j) => vectors[0][j] >= least && vectors[0][j] <= upper![j]);
  }

  /** A column of zeros says nothing, and beside an intercept neither does rounding error. */
  #assertUnused(vectors: number[][]): void {
    const { ordinary, intercept } = this.t;
    if (ordinary !== "zeros" && !(ordinary === "rounding" && intercept)) return;
    for (const x of vectors) assert(x.at(-2) === 0, `a column of ${ordinary} gets ${x.at(-2)}`);
  }

  /** The sum of the losses, in which the intercept is the coefficient of a last column of ones. */
  #sum(huber: number): Sum {
    return {
      rows: this.data.rows.map((row) => [...row, 1]),
      weights: this.#weights,
      offset: this.options.offset,
      center: this.isLocation ? this.y : undefined,
      loss: (scores, i) => this.#target.loss!(scores, i, huber),
      jointLoss: this.#target.jointLoss,
    };
  }

  #objective(vectors: number[][], bound: Bound, huber: number, isCentred: boolean): Value {
    const { means, ridge, perLambda } = this.#scaling;
    const centred = (entry: number, j: number) =>
      j < means.length ? Math.abs(entry - means[j]) + means[j] * Number.EPSILON : 0;
    const sizeOf = isCentred && this.t.intercept ? centred : undefined;
    const { value, error } = valueOf(this.#sum(huber), vectors, sizeOf);
    const squares = total(vectors.flatMap((x) => ridge.map((own, j) => own * x[j] * x[j])));
    const penalty = squares + perLambda * (bound.lambda ?? 0) * this.#norm(vectors);
    // The softmax, like a tie of events, takes the logarithm of a sum near 1, and a tiny loss has fewer digits.
    const isLogOfSum = vectors.length > 1 || this.family === "cox";
    const perRow = isLogOfSum ? 8 * Number.EPSILON : this.isLocation ? 0 : 1e-20;
    return {
      value: value + penalty,
      error: error + perRow * total(this.#weights) + this.#spreadError * penalty,
    };
  }

  /** The relative error of a standard deviation about a rounded mean. */
  get #spreadError(): number {
    return this.t.standardize ? (2 * Number.EPSILON * this.#scaling.lopsidedness) ** 2 : 0;
  }

  #norm(vectors: number[][]): number {
    return total(vectors.flatMap((x) => this.#scaling.costs.map((c, j) => c * Math.abs(x[j]))));
  }

  #known: ReturnType<Setting["scale"]> | undefined;
  get #scaling() {
    return this.#known ??= this.scale();
  }

  /** glmnet's conventions: each coefficient's cost in the norm and in the ridge. */
  private scale() {
    const { standardize, intercept, refit } = this.t;
    const { penaltyFactors: factors = this.data.rows[0].map(() => 1) } = this.options;
    const w = this.#weights.map(Exact.of);
    const weight = w.reduce((a, b) => a.plus(b));
    const moments = factors.map((_, j) => {
      const column = this.data.rows.map((row) => Exact.of(row[j]));
      const first = Exact.dot(w, column);
      const second = Exact.dot(w, column.map((entry) => entry.times(entry)));
      const variance = second.times(weight).plus(first.times(first).negated());
      return { mean: first.over(weight), spread: Math.sqrt(variance.over(weight.times(weight))) };
    });
    const scales = moments.map(({ spread }) => standardize ? spread : 1);
    const meanFactor = total(factors) / factors.length || 1;
    const perLambda = (this.isLocation ? 2 : 1) * weight.over() / meanFactor;
    const ridge = refit ? 0 : perLambda * this.options.ridge / 2;
    return {
      perLambda,
      lopsidedness: Math.max(
        ...moments.map(({ mean, spread }) => spread && Math.abs(mean) / spread),
      ),
      means: moments.map(({ mean }) => mean),
      costs: scales.map((scale, j) => factors[j] * scale),
      ridge: scales.map((scale, j) => ridge * factors[j] * scale * scale),
      // A few values that differ in their last digits may look like rounding errors by chance.
      mayBeDropped: moments.map(({ mean, spread }) =>
        this.t.rows <= 3 && spread <= 64 * Number.EPSILON * Math.abs(mean)
      ),
      // A column counts as constant if only its last digit varies, or if a few long values repeat.
      isDropped: moments.map(({ mean, spread }, j) => {
        const values = this.data.rows.filter((_, i) => this.#weights[i] > 0).map((row) => row[j]);
        const repeats = 2 * new Set(values).size <= values.length &&
          !values.every(Number.isSafeInteger);
        const isFlat = spread <= (repeats ? 1e-9 : 17 * Number.EPSILON) * Math.abs(mean);
        return isFlat && (intercept || (standardize && factors[j] > 0));
      }),
    };
  }

  #optima = new Map<string, { value: number; x: number[] }>();
  #optimum({ radius, lambda = 0 }: Bound, isUsable: (j: number) => boolean) {
    const { costs, ridge, perLambda, isDropped } = this.#scaling;
    const signs = this.t.positive ? [1] : [1, -1];
    const price = (cost: number) => cost && perLambda * lambda * cost;
    const used = [...costs.keys()]
      .filter((j) => !isDropped[j] && isUsable(j) && price(costs[j]) < Infinity);
    const moves = used.flatMap((j) => signs.map((sign) => [j, sign]));
    if (this.t.intercept) moves.push([costs.length, 1], [costs.length, -1]);
    const key = JSON.stringify([radius, lambda, used]);
    const paid = moves.map(([j]) => costs[j] ?? 0);
    const optimum = this.#optima.get(key) ?? leastSquaresOptimum(this.#sum(0), {
      generators: moves.map(([j, sign]) => axis(costs.length + 1, j, sign)),
      inequalities: [
        { coefficients: paid.map((cost) => -cost), least: -(radius ?? Infinity) },
        ...moves.map(([j, sign], k) => ({
          coefficients: axis(moves.length, k, -1),
          least: -sign *
            ((sign < 0 ? this.options.lower : this.options.upper)?.[j] ?? sign * Infinity),
        })),
      ].filter(({ least }) => least > -Infinity),
    }, { prices: paid.map(price), ridge });
    this.#optima.set(key, optimum);
    return optimum;
  }

  /**
   * A point that uses the difference of the collinear columns, if it is feasible. It comes from an
   * easy problem, in which that difference is a column of its own.
   */
  async #downTheValley({ radius = Infinity }: Bound, huber: number) {
    const { t: { columns, intercept }, options: { family, offset, rowWeights } } = this;
    const last = columns - 1;
    const apart = this.data.rows.map((row) => row.with(last, row[last] - (last && row[0])));
    const options = { family, intercept, offset, rowWeights, huber: huber || undefined };
    const fit = await polycd.glm(apart, this.y, {
      ...options,
      ...this.#target.options,
      standardize: true,
      radius: 10 * this.#unit,
    })
      .catch(() => undefined);
    const vectors = fit && vectorsOf(fit).map((x) => x.with(0, x[0] - (last && x[last])));
    return vectors && this.#norm(vectors) <= radius ? vectors : undefined;
  }
}

/** For each class, the coefficients and then the intercept. */
function vectorsOf(fit: Fit | polycd.SimplexRegressionFit): number[][] {
  return "intercepts" in fit
    ? fit.coefficients.map((x, k) => [...x, fit.intercepts[k]])
    : [[...fit.coefficients, fit.intercept]];
}

export function glm(family: Kind) {
  return (given: Troubles): Trial<Fit> => {
    const [t, data] = regressionCase(given);
    const setting = new Setting(t, data, family);
    const bound = setting.bound(t.size);
    return {
      ...setting.expectations,
      lacksMethods: setting.options.lower !== undefined,
      // Refits of different features are different problems. So are two thresholds, of which one
      // comes from a pilot fit that was stopped.
      precision: t.refit || (family === "huber" && !setting.options.huber) ? Infinity : 1e-9,
      solve: (options) =>
        polycd.glm(data.X, setting.y, { ...setting.options, ...bound, ...options }),
      reference: (fit) => setting.reference(fit, bound),
      excuses: (fit) => setting.isSpoiled(fit),
    };
  };
}

export function simplexRegression(t: Troubles, data: Awkward): Trial<polycd.SimplexRegressionFit> {
  const { X, y, rowWeights } = data;
  const d = t.columns;
  const p = pick(t, 2, 1.5, 3, 2);
  const upper = t.positive && d > 1 ? 1.5 / d : undefined;
  const rows = data.rows.map((row) => [...row, 1]);
  const sum: Sum = { rows, weights: rowWeights, center: y, loss: ([r]) => Math.abs(r) ** p };
  const generators = Array.from({ length: d }, (_, j) => axis(d + 1, j));
  const caps = generators.map((_, j) => ({
    coefficients: axis(d + 2 * Number(t.intercept), j, -1),
    least: -(upper ?? 1),
  }));
  if (t.intercept) generators.push(axis(d + 1, d), axis(d + 1, d, -1));
  const inequalities = [...sumsToOne(generators.map((_, k) => k < d)), ...upper ? caps : []];
  let optimum: ReturnType<typeof leastSquaresOptimum> | undefined;
  return {
    mayRefuse: isExtreme(t) ||
      (p > 2 && [t.scale, t.targetScale].some((s) => Math.abs(Math.log10(s)) > 50)),
    mayStall: isExtreme(t) || t.flaw === "collinear" || t.weighting === "spread" ||
      // Cubes of 1e100 are finite, but their slopes overflow.
      (p > 2 && t.scale > 1e50) ||
      // So few rows can have a residual of 0, where a power below 2 has no curvature to go by.
      (p < 2 && t.offset >= 1e13 && t.rows <= d) ||
      // A weight of 1e-9 that is what others at their bounds leave over has only seven digits.
      (upper !== undefined && t.flaw === "units") ||
      // One of 1e-20 has none. Ties can give columns that fill the bounds and all but fit.
      (upper !== undefined && t.flaw === "ties" && t.scale >= 1e9 * t.targetScale),
    lacksMethods: upper !== undefined,
    solve: (options) =>
      polycd.simplexRegression(X, y, { p, upper, intercept: t.intercept, rowWeights, ...options }),
    reference(fit) {
      optimum ??= leastSquaresOptimum(sum, { generators, inequalities });
      const { value, error } = valueOf(sum, [optimum.x]);
      const weights = Array.from(fit.coefficients);
      return {
        reached: valueOf(sum, vectorsOf(fit)),
        rival: { value: p === 2 ? optimum.value : value + error, error },
        isFeasible: Math.abs(total(weights) - 1) <= 1e-12 &&
          weights.every((weight) => weight >= 0 && weight <= (upper ?? 1 + 1e-12)),
      };
    },
  };
}
