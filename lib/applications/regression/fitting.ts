// From the user's data to a regression, and from its solution to a fit.
import type { Run } from "../../common/run.ts";
import { gather, range, select, supportOf } from "../../common/vectors.ts";
import { quoteSome } from "../../common/wording.ts";
import type { Takes } from "../../data/choice.ts";
import { type Dataset, prepare } from "../../data/dataset.ts";
import type { Data, Label, Target } from "../../data/inputs.ts";
import { type Folds, requireLearnable } from "../../fitting/folds.ts";
import type { Solver } from "../../fitting/solver.ts";
import { indicatorSteps, standardizeOf } from "../../fitting/standardize.ts";
import { byColumn, checkLimits, limitsOf } from "./by_column.ts";
import { OUTCOMES } from "./families/binomial.ts";
import type { Family } from "./families/family.ts";
import { FAMILIES, type FamilyFits, type FamilyOptions } from "./families/table.ts";
import { farValueWarnings } from "./far_values.ts";
import { type Fields, sourceOf } from "./fields.ts";
import { huberThreshold } from "./huber_threshold.ts";
import { allLevelsOf, checkFamilyOptions, type GlmOptions } from "./options.ts";
import { Regression } from "./regression.ts";
import { spoiledWarnings } from "./rounded_intercept.ts";
import { type Model, scoresOf, type Solution } from "./solution.ts";
import type { FamilyName, RegressionSpec } from "./spec.ts";
import { startOf } from "./start.ts";
import { undeterminedWarnings } from "./undetermined.ts";

/** The ratio of two columns' spreads from which a fit warns of their units. */
const UNEVEN = 30;

/** The most columns that a warning names. */
const NAMED = 5;

type Options = Omit<GlmOptions, "ridge"> & {
  readonly ridge?: unknown;
  readonly isValidated?: boolean;
} & Pick<Takes, "allLevels">;

/** A regression on the user's data. */
export class Fitting<Name extends FamilyName = FamilyName> {
  readonly family: Family<FamilyFits[Name], FamilyOptions>;
  /** The solver to use on these data. */
  readonly solver: Solver;
  readonly regression: Regression;
  readonly classes: readonly Label[] | undefined;
  /** The coefficients to start from, one for each place. */
  readonly start: Float64Array | undefined;
  /** What every fit of these data has in common. */
  readonly #shared: Partial<Fields>;
  /** The warnings on the target and the columns, which hold for any solution. */
  readonly #dataWarnings: readonly string[];

  /** Reads the user's data, before it first waits. `overrides` replace what the options say. */
  static async of<Name extends FamilyName>(
    solver: Solver,
    [X, y]: [Data, Target],
    options: Options,
    family: Name,
    overrides: Partial<RegressionSpec> = {},
  ): Promise<Fitting<Name>> {
    checkFamilyOptions(solver.action, family, options);
    const { absorbsIntercept, checkTarget } = FAMILIES[family];
    const dataset = prepare(solver.action, X, y, options, {
      target: checkTarget,
      absorbsIntercept,
      allLevels: overrides.constraint === "simplex"
        ? undefined
        : options.allLevels ?? allLevelsOf(options),
    });
    const fitting = new Fitting(solver, dataset, options, family, overrides);
    if (family !== "huber" || options.huber !== undefined) return fitting;
    const huber = await huberThreshold(solver, fitting.regression);
    return new Fitting(solver, dataset, { ...options, huber }, family, overrides);
  }

  private constructor(
    solver: Solver,
    readonly dataset: Dataset,
    options: Options,
    family: Name,
    overrides: Partial<RegressionSpec>,
  ) {
    const { action } = solver;
    this.family = FAMILIES[family];
    const onSimplex = overrides.constraint === "simplex";
    const { matrix, rowWeights, offset, encoding } = dataset;
    const reading = this.family.read(action, this.dataset, options);
    const { classes, fields, warnings = [], toleranceShare = 1, ...response } = reading;
    this.solver = toleranceShare < 1
      ? solver.with({ tolerance: toleranceShare * solver.settings.tolerance })
      : solver;
    const standardize = !onSimplex && standardizeOf(options.standardize, encoding);
    this.classes = classes;
    this.regression = new Regression(action, {
      matrix,
      family,
      ...response,
      offset,
      ...limitsOf(action, onSimplex ? {} : options, encoding),
      intercept: dataset.intercept ?? true,
      standardize: standardize === "numbers" ? indicatorSteps(this.dataset) : standardize,
      ridge: typeof options.ridge === "number" ? options.ridge : undefined,
      rowWeights,
      penaltyFactors: options.penaltyFactors &&
        byColumn(action, "penaltyFactors", options.penaltyFactors, encoding, 1),
      ...overrides,
    }, solver.method === "auto");
    const { width } = this.regression.design;
    this.start = options.start &&
      startOf(action, options.start, encoding, width > 1 ? classes : undefined);
    const { spec } = this.regression;
    checkLimits(solver, spec);
    const controls = select(range(matrix.columns), (j) => spec.penaltyFactors?.[j] === 0);
    this.#dataWarnings = [
      ...warnings,
      ...this.#flatWarnings(),
      ...farValueWarnings(this.regression, dataset),
    ];
    const cautions = [
      ...this.#dataWarnings,
      ...spec.constraint === "positive" || spec.limits
        ? []
        : undeterminedWarnings(spec, encoding, controls),
    ];
    this.#shared = {
      target: this.dataset.targetName,
      spreads: this.#unevenSpreads(),
      ...classes && { classes },
      ...options.offset !== undefined && { offset: sourceOf(options.offset) },
      ...options.exposure !== undefined && { exposure: sourceOf(options.exposure) },
      ...options.trials !== undefined && { trials: sourceOf(options.trials) },
      ...fields,
      ...cautions.length > 0 && { warnings: cautions },
    };
  }

  /** Throws if the rows that some fold trains on have no best fit. `foldsOf` checks classes. */
  checkFolds(folds: Folds): void {
    const { occurrences } = this.family;
    const needed = this.dataset.trials ? OUTCOMES : occurrences ? [occurrences] : [];
    for (const { of, noun, others } of needed) {
      const occurs = of(this.regression.spec);
      const rows = select(range(occurs.length), (row) => occurs[row] > 0 && folds.foldOf[row] >= 0);
      requireLearnable(this.solver.action, folds, rows, noun, `only ${others} are`);
    }
  }

  /** The nonzeros of `start`. */
  get warmStart(): Pick<Model, "places" | "values"> | undefined {
    const places = this.start && supportOf(this.start);
    return places && { places, values: gather(this.start!, places) };
  }

  /** The fit for a solution, at the cost of its nonzeros. `ridge` is that which it was found with. */
  fit(run: Run, solution: Solution, ridge?: number): FamilyFits[Name] {
    const isPlain = solution.lambda === 0 && !ridge;
    const fields = isPlain ? this.checkedFields(solution) : this.fields(solution, ridge);
    return new this.family.Fit(run, fields);
  }

  /** A fit without features, which knows what a card must say of the data. */
  blank(run: Run): FamilyFits[Name] {
    const intercepts = new Float64Array(this.regression.design.width);
    return this.fit(run, { places: [], values: [], intercepts, loss: 0, radius: 0, multiplier: 0 });
  }

  /** What a fit keeps of a solution. */
  fields(solution: Solution, ridge: number | undefined = this.regression.spec.ridge): Fields {
    const { regression, dataset } = this;
    const { semiAxes, spec } = regression;
    const { values, radius, isRefit } = solution;
    const support = Array.from(solution.places);
    const columns = support.map((place) => place % semiAxes.length);
    const atLimits = support.filter((j, k) =>
      values[k] === spec.limits?.lower[j] || values[k] === spec.limits?.upper[j]
    );
    const whole = isRefit ? regression.norm(solution) : radius;
    // JSON has no negative zero.
    const intercepts = this.family.absorbsIntercept
      ? [0]
      : Array.from(solution.intercepts, (intercept) => intercept + 0);
    const { separated = solution.isSeparated, ...own } = this.family.fieldsAt?.(
      spec,
      spec.rowWeights,
      scoresOf(spec.matrix, { places: support, values, intercepts }),
    ) ?? {};
    const isUnbounded = isRefit || (solution.multiplier === 0 && !ridge);
    const perLoss = 2 / this.family.scale;
    return {
      encoding: dataset.encodingFor(columns),
      support,
      values: Array.from(values),
      shares: columns.map((j, k) =>
        semiAxes[j] && (Math.abs(values[k]) / semiAxes[j] / whole || 0)
      ),
      ...intercepts.length === 1 ? { intercept: intercepts[0] } : { intercept: 0, intercepts },
      rows: regression.rows,
      dropped: dataset.dropped,
      ...this.#shared,
      ...own,
      ...spec.constraint !== "simplex" && {
        radius,
        lambda: solution.lambda ?? solution.multiplier / regression.lambdaUnit,
        deviance: perLoss * solution.loss,
        nullDeviance: Math.min(perLoss * regression.baselineLoss, Number.MAX_VALUE),
      },
      ...atLimits.length > 0 && { atLimits },
      ...ridge && { ridge },
      ...isRefit && { refit: true },
      ...isUnbounded && separated && { separated: true },
      ...solution.isSpoiled &&
        { warnings: [...spoiledWarnings(solution), ...this.#shared.warnings ?? []] },
    };
  }

  /**
   * The same, with a warning of coefficients that neither the data nor a penalty determine. That
   * check costs too much for a whole path.
   */
  checkedFields(solution: Solution): Fields {
    const { regression: { spec, semiAxes }, dataset: { encoding } } = this;
    const fields = this.fields(solution);
    if (!solution.isRefit && (solution.multiplier > 0 || spec.ridge || solution.radius === 0)) {
      return fields;
    }
    const used = new Set(fields.support.map((place) => place % semiAxes.length));
    const columns = select(range(semiAxes.length), (j) => {
      if (solution.isRefit || spec.constraint !== "ball" || spec.limits) {
        return used.has(j) && !fields.atLimits?.includes(j);
      }
      // All levels sum to the intercept by design, which is no fault of the data.
      const isSpare = spec.intercept && encoding.isOfFirstLevel(j);
      return spec.penaltyFactors?.[j] === 0 || (semiAxes[j] > 0 && !isSpare);
    });
    const warnings = [
      ...spoiledWarnings(solution),
      ...this.#dataWarnings,
      ...undeterminedWarnings(spec, encoding, columns),
    ];
    return warnings.length > 0 ? { ...fields, warnings } : fields;
  }

  #flatWarnings(): string[] {
    const { regression: { moments, design, semiAxes }, dataset: { encoding } } = this;
    const isLeftOut = (j: number) =>
      semiAxes[j] === 0 && moments.deviations[j] < design.moments.deviations[j];
    const names = Array.from(select(range(semiAxes.length), isLeftOut), (j) => encoding.nameOf(j));
    if (names.length === 0) return [];
    return [`Left out as constant, since only rounding error varies: ${quoteSome(names, NAMED)}.`];
  }

  #unevenSpreads(): Fields["spreads"] {
    const { regression, dataset: { encoding } } = this;
    const { standardize, constraint, penaltyFactors } = regression.spec;
    if (standardize || constraint === "simplex" || penaltyFactors) return undefined;
    let widest = { column: -1, spread: 0 };
    let narrowest = { column: -1, spread: Infinity };
    for (let column = 0; column < encoding.columns; column++) {
      const spread = regression.spread(column);
      if (spread > widest.spread) widest = { column, spread };
      if (spread > 0 && spread < narrowest.spread) narrowest = { column, spread };
    }
    const ratio = widest.spread / narrowest.spread;
    if (!(ratio >= UNEVEN)) return undefined;
    return {
      widest: encoding.nameOf(widest.column),
      narrowest: encoding.nameOf(narrowest.column),
      ratio,
    };
  }
}
