// One unpenalised regression, and the standard errors of some of its coefficients.
import type { Run } from "../../common/run.ts";
import type { Task } from "../../common/task.ts";
import { select } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import type { Solver } from "../../fitting/solver.ts";
import { type Basis, basisOf, FAMILIES, type Regression } from "../regression/mod.ts";
import { fitUnpenalised, type NewtonPoint } from "./newton.ts";
import { type ConfidenceIntervalsOptions, traitsOf } from "./options.ts";
import type { Sample } from "./sample.ts";

/** The most columns of one fit. The work grows with the cube of their number. */
const MOST_COLUMNS = 5000;

/** A variance below this share of what the residuals suggest is 0 but for rounding. */
const VANISHING = 1e-12;

/** What every fit of one call works with. */
export interface Analysis {
  readonly regression: Regression;
  readonly sample: Sample;
  readonly solver: Solver;
  readonly options: ConfidenceIntervalsOptions;
}

/** Why a column has no finite interval. */
export type Fault = "aliased" | "separated" | "unreplicated" | "unfinished";

/** What is known of one coefficient. */
export interface Effect {
  readonly column: number;
  readonly estimate: number;
  readonly standardError: number;
  /** The number of equally influential observations that a robust error in effect rests on. */
  readonly observations?: number;
  readonly fault?: Fault;
}

export interface Undetermined {
  readonly column: number;
  readonly fault: Fault;
  /** Whether it shares a relation with a column of interest. If not, it does no harm. */
  readonly isPartner: boolean;
}

export interface Effects {
  readonly run: Run;
  readonly effects: readonly Effect[];
  /** Infinite for the normal distribution. */
  readonly degreesOfFreedom: number;
  /** The controls that are not determined. */
  readonly undetermined: readonly Undetermined[];
  /** Pearson's statistic, and the observations less the coefficients. */
  readonly pearson: number;
  readonly residualDegrees: number;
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
    throw tooMany(analysis, columns, `${count(sample.size, "row")} leave no degrees of freedom`);
  }

  const { point: fitted, run } = await fitUnpenalised(regression, basis, solver, stage);
  const point = await solver.clock.run(withExpectedInformation(regression, fitted));
  const faults = faultsOf(columns, basis, point, run);
  const pearson = pearsonOf(point);
  const dispersion = needsResiduals ? pearson / residualDegrees : 1;
  const { effects, isComplete } = await solver.clock.run(
    sandwiches(analysis, point, wanted, faults, { dispersion, rank }),
  );
  const degreesOfFreedom = sample.clusters
    ? sample.clusters - 1
    : hasDispersion
    ? residualDegrees
    : Infinity;
  const status = isComplete ? run.status : solver.clock.stop!;
  const isWanted = new Set(wanted);
  const partners = new Set(
    [...basis.relations, ...point.basis?.relations ?? []].flatMap(({ columns }) =>
      columns.some((j) => isWanted.has(j)) ? [...columns] : []
    ),
  );
  const undetermined = [...faults].filter(([j]) => !isWanted.has(j)).map(([column, fault]) => ({
    column,
    fault,
    isPartner: partners.has(column),
  }));
  return {
    run: { ...run, status },
    effects,
    degreesOfFreedom,
    undetermined,
    pearson,
    residualDegrees,
  };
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
  const remedy = select || family !== "gaussian"
    ? `Add rows, or choose fewer "features"${
      isTable ? '. For a table of counts, pass errors: "classical"' : ""
    }`
    : 'Choose fewer "features", or name those of interest in "of" and pass select: true';
  return new RangeError(
    `Cannot ${solver.action}: the fit has ${count(columns.length, "column")}` +
      `${select ? " after selection" : ""}${
        intercept ? " and an intercept" : ""
      }, and ${reason}. ` +
      remedy,
  );
}

/**
 * Under a link that is not canonical, the curvature depends on the target, and linearly. So its
 * expectation is the curvature that the loss would have if each target were its mean.
 */
function* withExpectedInformation({ spec }: Regression, point: NewtonPoint): Task<NewtonPoint> {
  if ((spec.variancePower ?? 1) === 1 || !point.basis) return point;
  const { loss, mean } = FAMILIES[spec.family];
  const { scores, basis: { columns, relations } } = point;
  const target = scores.map((score, i) => mean!(score + (spec.offset?.[i] ?? 0)));
  const weights = point.curvatures.map((own, i) => own && (spec.rowWeights?.[i] ?? 1));
  const curvatures = new Float64Array(scores.length);
  loss({ ...spec, target }).evaluate(scores, weights, undefined, curvatures);
  const basis = yield* basisOf(spec, columns, curvatures);
  if (yield) return point;
  const all = [...relations, ...basis.relations];
  return { ...point, curvatures, scale: 1, basis: { ...basis, relations: all } };
}

/** Every column of a relation is undetermined, and not just the one that a fit leaves out. */
function faultsOf(
  columns: Int32Array,
  basis: Basis,
  point: NewtonPoint,
  { status }: Run,
): Map<number, Fault> {
  const faults = new Map<number, Fault>();
  const mark = (fault: Fault, within: Basis | undefined) => {
    const sound = new Set(within?.columns);
    for (const relation of within?.relations ?? []) {
      relation.columns.forEach((j) => sound.delete(j));
    }
    for (const j of columns) if (!sound.has(j) && !faults.has(j)) faults.set(j, fault);
  };
  if (status !== "converged") mark("unfinished", undefined);
  mark("aliased", basis);
  mark("separated", point.basis);
  return faults;
}

/** The weighted squared residuals, each over its variance, in the units of the loss. */
function pearsonOf({ derivatives, curvatures }: NewtonPoint): number {
  let total = 0;
  for (let i = 0; i < derivatives.length; i++) {
    if (curvatures[i] > 0) total += derivatives[i] / curvatures[i] * derivatives[i];
  }
  return total;
}

/**
 * A coefficient's error is to first order Σ uᵢgᵢ, for the rows' derivatives g and its own column u
 * of XH⁻¹. Summing the squares of those terms, and not of the scores, subtracts nothing, and takes
 * one vector of memory however many clusters there are.
 */
function* sandwiches(
  { sample, options }: Analysis,
  { basis, scale, coefficients, derivatives, curvatures }: NewtonPoint,
  wanted: readonly number[],
  faults: ReadonlyMap<number, Fault>,
  { dispersion, rank }: { readonly dispersion: number; readonly rank: number },
): Task<{ effects: Effect[]; isComplete: boolean }> {
  const [terms, shares] = [0, 1].map(() => new Float64Array(derivatives.length));
  const effectOf = (column: number): Effect => {
    const estimate = coefficients[column];
    const k = basis!.columns.indexOf(column);
    const inverse = new Float64Array(basis!.columns.length);
    inverse[k] = 1 / scale;
    basis!.factor.solve(inverse);
    const classical = (traitsOf(options).hasDispersion ? dispersion : 1) * inverse[k];
    if (options.errors === "classical") {
      return { column, estimate, standardError: Math.sqrt(classical) };
    }
    // In these units the rows' shares of the information sum to 1.
    const unit = Math.sqrt(inverse[k]);
    basis!.combine(inverse.map((entry) => entry / unit), terms);
    for (let i = 0; i < terms.length; i++) {
      shares[i] = curvatures[i] * terms[i] * terms[i];
      terms[i] *= derivatives[i];
    }
    const variance = sample.correction(rank) * sample.sumOfSquares(terms);
    if (variance < VANISHING * dispersion) {
      return { column, estimate, standardError: Infinity, fault: "unreplicated" };
    }
    const observations = 1 / sample.sumOfSquares(shares);
    return { column, estimate, standardError: unit * Math.sqrt(variance), observations };
  };

  const effects: Effect[] = [];
  let isComplete = true;
  for (const column of wanted) {
    if (isComplete && !faults.has(column) && (yield)) isComplete = false;
    const fault = faults.get(column) ?? (isComplete ? undefined : "unfinished");
    effects.push(
      fault ? { column, estimate: NaN, standardError: Infinity, fault } : effectOf(column),
    );
  }
  return { effects, isComplete };
}
