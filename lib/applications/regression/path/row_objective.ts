import { addConstant, addScaled, EPSILON, maxAbs, sum } from "../../../common/vectors.ts";
import { FAMILIES } from "../families/table.ts";
import { reachOf } from "../scaling.ts";
import type { Candidates } from "./candidates.ts";
import { predictDual, refineDual } from "./dual_point.ts";
import { hessianOperator, hessianRows } from "./hessian.ts";
import type { RowWorkspace, Scores } from "./row_workspace.ts";
import { sparseHessian } from "./sparse_hessian.ts";
import {
  columnsOf,
  type Costs,
  type HessianOperator,
  INTERCEPT,
  type PathObjective,
  type Variable,
} from "./objective.ts";
import {
  rowCount,
  type Scaling,
  scalingOf,
  scorerOf,
  type Training,
  weightsOf,
} from "./training.ts";

/** Rough times in nanoseconds, by which a new Hessian is weighed against more steps. */
const COST = {
  denseEntry: 0.25,
  sparseEntry: 0.8,
  score: 15,
  call: 15_000,
  product: 0.2,
  pair: 1.5,
};

/** The Newton steps that profile out an intercept, and the relative gain at which they end. */
const PROFILING_STEPS = 6;
const PROFILED = 1e-22;

/** Any family's loss on a training set, computed from its rows. */
export class RowObjective implements PathObjective {
  readonly candidates: Candidates;
  readonly scaling: Scaling;
  readonly width: number;
  readonly intercepts: Float64Array;
  readonly rows: number;
  readonly isQuadratic: boolean;
  readonly hasSecondOrderGap: boolean;
  readonly negligible: number;
  value = Infinity;
  /** The curvatures of the Hessian in use. A constant Hessian needs no copy of its own. */
  readonly #frozen: Float64Array;
  /** Whether the Hessian has been sparse so far. It only fills up along a path. */
  #mayBeSparse: boolean;
  #hasDual = false;
  #largestDual: number | undefined;
  /** The variables of the Newton step that has led from the dual point to this one, if one has. */
  #moved: readonly Variable[] | undefined;
  readonly #scorer: (scores: Float64Array, center: number) => number[];

  constructor(private readonly workspace: RowWorkspace, private readonly training: Training) {
    const { partition, candidates, loss, center } = workspace;
    const { spec } = partition;
    const weights = weightsOf(partition, training, workspace.weights);
    const totalWeight = sum(weights);
    const reach = spec.standardize && training.heldOut.length > 0
      ? reachOf(spec, spec.matrix.moments(weights), totalWeight)
      : candidates.reach;
    this.candidates = candidates;
    this.scaling = scalingOf(spec, training, reach, totalWeight);
    this.width = loss.width;
    this.#mayBeSparse = loss.width === 1;
    this.rows = rowCount(partition, training);
    this.isQuadratic = loss.isQuadratic;
    this.hasSecondOrderGap = loss.isSelfConcordant;
    this.negligible = loss.negligible(weights);
    this.#frozen = loss.isQuadratic ? workspace.curvatures : workspace.curvatures.slice();

    const guess = spec.intercept ? FAMILIES[spec.family].intercepts(spec, weights) : [];
    this.intercepts = loss.isSoftmax
      ? Float64Array.from(guess.slice(0, -1), (intercept) => intercept - guess[loss.width - 1])
      : Float64Array.from(guess, (intercept) => intercept - center);
    this.#scorer = scorerOf(partition, training);
  }

  resume(): void {
    const { partition, weights, curvatures, loss } = this.workspace;
    weightsOf(partition, this.training, weights);
    if (this.isQuadratic) addScaled(curvatures.fill(0), loss.maxCurvature, weights);
    this.#hasDual = false;
  }

  evaluate(active: readonly Variable[], moved?: readonly Variable[]): void {
    this.#combine(active, "value", this.workspace.scores);
    this.#evaluateLoss();
    this.#moved = this.#hasDual ? moved : undefined;
  }

  chooseDual(
    active: readonly Variable[],
    _radius: number,
    limit: number,
    isRounded = false,
  ): number {
    const { dual, dualScores, scores, derivatives } = this.workspace;
    let slack = limit > 0 && this.#moved
      ? this.#predictDual(this.#moved, limit, isRounded)
      : Infinity;
    if (slack === Infinity) {
      // The derivative itself is a dual point once it is orthogonal to the free columns.
      const mayServe = limit > 0 && !this.hasSecondOrderGap;
      if (mayServe && !this.isQuadratic && this.intercepts.length > 0) this.#profileOut(active[0]);
      dual.whole.set(derivatives.whole);
      if (mayServe) slack = 0;
    }
    if (this.hasSecondOrderGap) dualScores.whole.set(scores.whole);
    this.#hasDual = true;
    this.#largestDual = undefined;
    return slack;
  }

  rounding(active: readonly Variable[]): number {
    const { sizes } = this.candidates;
    let terms = 0;
    for (const { position, value } of active) {
      terms += Math.abs(value) *
        (position === INTERCEPT ? this.workspace.weights.length : sizes[position]);
    }
    return EPSILON * terms * this.largestDual();
  }

  differentiate(wanted: readonly Variable[]): void {
    const { partition: { spec: { matrix } }, dual, numbers } = this.workspace;
    dual.parts.forEach((part, output) => {
      const { intercept, variables, columns } = this.#ofOutput(wanted, output);
      if (intercept) intercept.gradient = sum(part);
      const products = numbers.take(variables.length);
      matrix.dots(columns, this.candidates.shifts, [part], [products]);
      for (let k = 0; k < products.length; k++) variables[k].gradient = products[k];
    });
  }

  fullPass(count: number): Float64Array[] {
    const { partition: { spec: { matrix } }, dual, gradients } = this.workspace;
    const { columns, shifts } = this.candidates;
    return matrix.dots(columns.subarray(0, count), shifts, dual.parts, gradients);
  }

  slopeBounds(count: number): Float64Array[] | undefined {
    const { quantized, dual, gradients } = this.workspace;
    const isBounded = (part: Float64Array, output: number) =>
      quantized?.bounds(count, part, gradients[output]);
    return dual.parts.every(isBounded) ? gradients : undefined;
  }

  largestDual(): number {
    this.#largestDual ??= maxAbs(this.workspace.dual.whole);
    return this.#largestDual;
  }

  freezeHessian(): void {
    if (!this.isQuadratic) this.#frozen.set(this.workspace.curvatures);
  }

  hessianRows(variables: readonly Variable[], first: number): Float64Array {
    const { matrix } = this.workspace.partition.spec;
    return hessianRows(matrix, this.candidates, this.#frozen, variables, first);
  }

  hessian(variables: readonly Variable[]): HessianOperator {
    const { matrix } = this.workspace.partition.spec;
    const sparse = this.#mayBeSparse
      ? sparseHessian(matrix, this.candidates, this.#frozen, variables)
      : undefined;
    this.#mayBeSparse = sparse !== undefined;
    return sparse ?? hessianOperator(matrix, this.candidates, this.#frozen, variables);
  }

  costs(active: readonly Variable[]): Costs {
    const { matrix } = this.workspace.partition.spec;
    const size = active.length;
    let entries = 0;
    for (const { position } of active) {
      entries += position === INTERCEPT
        ? matrix.rows
        : matrix.cost(this.candidates.columns[position]);
    }
    const isDense = entries === size * matrix.rows;
    const pass = entries * (isDense ? COST.denseEntry : COST.sparseEntry);
    const fixed = COST.call + COST.score * matrix.rows * this.width;
    const pairs = entries * entries / matrix.rows / 2 * (isDense ? COST.product : COST.pair);
    const product = COST.call + COST.score / 4 * matrix.rows * this.width + 2 * pass;
    const hessian = fixed * this.width / 2 + pairs + 4 * pass + COST.pair * size ** 2;
    return { step: fixed + 3 * pass, hessian, product };
  }

  interceptsAt(active: readonly Variable[]): Float64Array {
    const { partition: { spec }, center } = this.workspace;
    const { columns, shifts } = this.candidates;
    const intercepts = new Float64Array(this.width);
    if (!spec.intercept) return intercepts;
    for (const { position, output, value } of active) {
      intercepts[output] += position === INTERCEPT ? value : -value * shifts[columns[position]];
    }
    return addConstant(intercepts, this.width > 1 ? -sum(intercepts) / this.width : center);
  }

  heldOutScores(): number[] {
    return this.#scorer(this.workspace.scores.whole, this.workspace.center);
  }

  /** Writes X times the variables' values, or times their changes. */
  #combine(all: readonly Variable[], part: "value" | "change", out: Scores): void {
    const { partition: { spec: { matrix } }, numbers } = this.workspace;
    const factorOf = (variable: Variable) => part === "value" ? variable.value : variable.change;
    out.parts.forEach((own, output) => {
      const { intercept, variables, columns } = this.#ofOutput(all, output);
      const factors = numbers.take(variables.length);
      for (let k = 0; k < factors.length; k++) factors[k] = factorOf(variables[k]);
      matrix.combine(columns, this.candidates.shifts, factors, own);
      if (intercept) addConstant(own, factorOf(intercept));
    });
  }

  /** Makes the dual point that of the last step, and returns its slack if that is within `limit`. */
  #predictDual(moved: readonly Variable[], limit: number, isRounded: boolean): number {
    const { dual, dualScores, scores, derivatives, curvatures } = this.workspace;
    const vectors = {
      dual: dual.whole,
      dualScores: dualScores.whole,
      frozen: this.#frozen,
      scores: scores.whole,
      derivatives: derivatives.whole,
      curvatures,
    };
    if (this.hasSecondOrderGap && !isRounded) return predictDual(this.width, limit, vectors);
    if (!this.hasSecondOrderGap && !this.isQuadratic) return Infinity;
    this.#combine(moved, "change", dualScores);
    const change = dualScores.whole;
    if (this.isQuadratic) return refineDual(change, limit, vectors);
    const fromZero = { scores: change, dualScores: new Float64Array(change.length) };
    return predictDual(this.width, limit, { ...vectors, ...fromZero });
  }

  #evaluateLoss(): void {
    const { loss, scores, weights, derivatives, curvatures } = this.workspace;
    const wanted = this.isQuadratic ? undefined : curvatures;
    this.value = loss.evaluate(scores.whole, weights, derivatives.whole, wanted);
  }

  /** Minimises over the intercept alone, so that the derivatives sum to 0. */
  #profileOut(intercept: Variable): void {
    const { scores, derivatives, curvatures } = this.workspace;
    for (let steps = 0; steps < PROFILING_STEPS; steps++) {
      const slope = sum(derivatives.whole);
      const change = -slope / sum(curvatures);
      if (!(-slope * change > PROFILED * this.value)) return;
      intercept.value += change;
      addConstant(scores.whole, change);
      this.#evaluateLoss();
    }
  }

  /** The intercept of one output, its other variables and their columns. */
  #ofOutput(
    all: readonly Variable[],
    output: number,
  ): { intercept?: Variable; variables: Variable[]; columns: Int32Array } {
    const variables: Variable[] = [];
    let intercept: Variable | undefined;
    for (const variable of all) {
      if (variable.output !== output) continue;
      if (variable.position === INTERCEPT) intercept = variable;
      else variables.push(variable);
    }
    const room = this.workspace.columns.take(variables.length);
    return { intercept, variables, columns: columnsOf(variables, this.candidates, room) };
  }
}
