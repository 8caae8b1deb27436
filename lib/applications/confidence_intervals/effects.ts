// One unpenalised regression, and the standard errors of some of its coefficients.
import type { Run } from "../../common/run.ts";
import { select, sum } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import type { Solver } from "../../fitting/solver.ts";
import { ROUNDING } from "../../matrix/flat_columns.ts";
import { type Basis, basisOf, FAMILIES, type Regression } from "../regression/mod.ts";
import { faultsOf, type Undetermined, undeterminedControls } from "./faults.ts";
import { fitUnpenalised, type NewtonPoint } from "./newton.ts";
import { type ConfidenceIntervalsOptions, traitsOf } from "./options.ts";
import type { Sample } from "./sample.ts";
import {
  type Effect,
  pearsonStatistic,
  standardErrors,
  withExpectedInformation,
} from "./standard_errors.ts";

/** The most columns of one fit. The work grows with the cube of their number. */
const MOST_COLUMNS = 5000;

/** A dispersion is clearly above 1 if it exceeds 1 by both this much and so many standard errors. */
const OVERDISPERSED = { excess: 0.25, errors: 3 };

/** A fit that leaves less than this share of its first loss is perfect. */
const PERFECT = 1e-20;

/** What every fit of one call works with. */
export interface Analysis {
  readonly regression: Regression;
  readonly sample: Sample;
  readonly solver: Solver;
  readonly options: ConfidenceIntervalsOptions;
}

export interface Effects {
  readonly run: Run;
  readonly effects: readonly Effect[];
  /** Infinite for the normal distribution. */
  readonly degreesOfFreedom: number;
  /** The controls that are not determined. */
  readonly undetermined: readonly Undetermined[];
  /** The dispersion, if classical errors take it for 1 and it is clearly more. */
  readonly overdispersion: number | undefined;
  /** Whether the errors rest on residuals that are only rounding. */
  readonly isPerfect: boolean;
}

/** Fits `columns`, and gives the effects of the `wanted` ones among them. */
export async function effectsOf(
  analysis: Analysis,
  columns: Int32Array,
  wanted: readonly number[],
  stage?: string,
): Promise<Effects> {
  const { regression, sample, solver, options } = analysis;
  const { spec } = regression;
  const { hasDispersion } = traitsOf(options);
  const basis = await independentColumns(analysis, columns);
  const rank = basis.columns.length + Number(spec.intercept);
  const residualDegrees = sample.size - rank;
  const needsResiduals = hasDispersion || options.errors !== "classical";
  if (needsResiduals ? residualDegrees < 1 : columns.length > sample.size) {
    const reason = `with ${count(sample.size, "row")} no degrees of freedom are left`;
    throw tooMany(analysis, columns, reason);
  }

  const { point: fitted, run } = await fitUnpenalised(regression, basis, solver, stage);
  const point = await solver.clock.run(withExpectedInformation(regression, fitted));
  const faults = faultsOf(columns, basis, point, run);
  const dispersion = pearsonStatistic(point) / residualDegrees;
  const scales = { dispersion: needsResiduals ? dispersion : 1, rank };
  const { effects, isComplete } = await solver.clock.run(
    standardErrors(analysis, point, wanted, faults, scales),
  );
  const unclustered = hasDispersion ? residualDegrees : Infinity;
  return {
    run: isComplete ? run : { ...run, status: solver.clock.stop! },
    effects,
    degreesOfFreedom: sample.clusters ? sample.clusters - 1 : unclustered,
    undetermined: undeterminedControls(faults, wanted, [
      ...basis.relations,
      ...point.basis?.relations ?? [],
    ]),
    overdispersion: !needsResiduals && isOverdispersed(analysis, dispersion, residualDegrees)
      ? dispersion
      : undefined,
    isPerfect: needsResiduals &&
      (run.objective <= PERFECT * run.history[0].objective || isRounding(regression, point)),
  };
}

/** Whether the residuals are no larger than the rounding of the target. Under a link it is relative. */
function isRounding({ spec }: Regression, point: NewtonPoint): boolean {
  const { isLocation } = FAMILIES[spec.family];
  const sizes = point.curvatures.map((own, i) => isLocation ? own * spec.target[i] ** 2 : own);
  return pearsonStatistic(point) <= ROUNDING ** 2 * sum(sizes);
}

/** Rows of one trial each say nothing of a dispersion. */
function isOverdispersed(
  { regression: { spec }, sample, options }: Analysis,
  dispersion: number,
  degrees: number,
): boolean {
  const isBinary = spec.family === "binomial" && options.trials === undefined &&
    (!spec.rowWeights || sample.copies);
  const chance = OVERDISPERSED.errors * Math.sqrt(2 / degrees);
  return !isBinary && degrees > 0 && dispersion - 1 > Math.max(OVERDISPERSED.excess, chance);
}

/** The basis of these columns under the rows' weights. Those that only rounding varies stay out. */
export async function independentColumns(analysis: Analysis, columns: Int32Array): Promise<Basis> {
  const { regression: { spec, moments }, solver } = analysis;
  if (columns.length > MOST_COLUMNS) {
    throw tooMany(analysis, columns, `the limit is ${count(MOST_COLUMNS, "column")}`);
  }
  const varying = select(columns, (j) => !spec.intercept || moments.deviations[j] > 0);
  return await solver.clock.run(basisOf(spec, varying, spec.rowWeights));
}

function tooMany(analysis: Analysis, columns: Int32Array, reason: string): RangeError {
  const { solver, options: { select, family = "gaussian", trials, errors } } = analysis;
  const { intercept } = analysis.regression.spec;
  const isTable = (family === "poisson" || trials !== undefined) && errors !== "classical";
  const tableAdvice = isTable ? '. For a table of counts, pass errors: "classical"' : "";
  const remedy = select || family !== "gaussian"
    ? `Add rows, or choose fewer "features"${tableAdvice}`
    : 'Add rows, choose fewer "features", or name those of interest in "of" and pass select: true';
  const size = count(columns.length, "column") + (select ? " after selection" : "") +
    (intercept ? " and an intercept" : "");
  return new RangeError(`Cannot ${solver.action}: the fit has ${size}, and ${reason}. ${remedy}`);
}
