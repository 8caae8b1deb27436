import { addScaled, sum } from "../../../common/vectors.ts";
import type { VectorLoss } from "../../../objectives/linear/loss.ts";
import { FAMILIES } from "../families/table.ts";
import { reachOf } from "../scaling.ts";
import type { Candidates } from "./candidates.ts";
import { predictDual } from "./dual_point.ts";
import { hessianRows } from "./hessian.ts";
import { columnsOf, INTERCEPT, type PathObjective, type Variable } from "./objective.ts";
import {
  type Partition,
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
  score: 10,
  call: 15_000,
  product: 0.2,
  pair: 1.5,
};

/** The Newton steps that profile out an intercept, and the relative gain at which they end. */
const PROFILING_STEPS = 6;
const PROFILED = 1e-22;

/** A vector of scores, whole and as one view for each output. */
interface Scores {
  readonly whole: Float64Array;
  readonly parts: Float64Array[];
}

/** The loss of a regression, and the vectors of its rows that all training sets on a thread share. */
export class RowWorkspace {
  readonly loss: VectorLoss;
  /** What was subtracted from the target, and so from the scores. */
  readonly center: number;
  readonly weights: Float64Array;
  readonly curvatures: Float64Array;
  /** The scores at the current point, and the loss's derivatives there. */
  readonly scores: Scores;
  readonly derivatives: Scores;
  /** The dual point, and the scores at which it was chosen. */
  readonly dual: Scores;
  readonly dualScores: Scores;
  readonly gradients: Float64Array[];

  constructor(readonly partition: Partition, readonly candidates: Candidates) {
    const { spec } = partition;
    const { rows } = spec.matrix;
    const family = FAMILIES[spec.family];
    const isCentered = spec.intercept && family.isLocation;
    this.center = isCentered ? family.intercepts(spec, spec.rowWeights)[0] : 0;
    this.loss = family.loss({ ...spec, target: spec.target.map((y) => y - this.center) });
    const outputs = Array.from({ length: this.loss.width }, (_, output) => output);
    const vector = () => {
      const whole = new Float64Array(outputs.length * rows);
      return { whole, parts: outputs.map((k) => whole.subarray(k * rows, (k + 1) * rows)) };
    };
    this.weights = new Float64Array(rows);
    this.curvatures = vector().whole;
    this.scores = vector();
    this.derivatives = vector();
    this.dual = vector();
    this.dualScores = vector();
    this.gradients = outputs.map(() => new Float64Array(candidates.columns.length));
  }
}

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
  /** Whether there is a dual point, and whether one Newton step has led from it to this point. */
  #hasDual = false;
  #isAfterStep = false;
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

  evaluate(active: readonly Variable[], isNewtonStep: boolean): void {
    const { partition: { spec: { matrix } }, scores } = this.workspace;
    this.#byOutput(active).forEach(({ intercept, variables, columns }, output) => {
      const values = new Float64Array(variables.length);
      for (let k = 0; k < values.length; k++) values[k] = variables[k].value;
      const part = matrix.combine(columns, this.candidates.shifts, values, scores.parts[output]);
      if (intercept) addConstant(part, intercept.value);
    });
    this.#evaluateLoss();
    this.#isAfterStep = isNewtonStep && this.#hasDual;
  }

  chooseDual(active: readonly Variable[], _radius: number, limit: number): number {
    const { workspace } = this;
    let slack = this.isQuadratic ? 0 : Infinity;
    if (limit > 0 && !this.isQuadratic && !this.hasSecondOrderGap) {
      if (this.intercepts.length > 0) this.#profileOut(active[0]);
      slack = 0;
    } else if (limit > 0 && this.#isAfterStep && !this.isQuadratic) {
      slack = predictDual(this.width, limit, {
        dual: workspace.dual.whole,
        dualScores: workspace.dualScores.whole,
        frozen: this.#frozen,
        scores: workspace.scores.whole,
        derivatives: workspace.derivatives.whole,
        curvatures: workspace.curvatures,
      });
    }
    if (slack === 0 || slack === Infinity) workspace.dual.whole.set(workspace.derivatives.whole);
    if (this.hasSecondOrderGap) workspace.dualScores.whole.set(workspace.scores.whole);
    this.#hasDual = true;
    return slack;
  }

  differentiate(variables: readonly Variable[]): void {
    const { partition: { spec: { matrix } }, dual } = this.workspace;
    this.#byOutput(variables).forEach(({ intercept, variables, columns }, output) => {
      if (intercept) intercept.gradient = sum(dual.parts[output]);
      const [products] = matrix.dots(columns, this.candidates.shifts, [dual.parts[output]]);
      for (let k = 0; k < products.length; k++) variables[k].gradient = products[k];
    });
  }

  fullPass(count: number): Float64Array[] {
    const { partition: { spec: { matrix } }, dual, gradients } = this.workspace;
    const { columns, shifts } = this.candidates;
    return matrix.dots(columns.subarray(0, count), shifts, dual.parts, gradients);
  }

  largestDual(): number {
    const dual = this.workspace.dual.whole;
    let largest = 0;
    for (let i = 0; i < dual.length; i++) {
      if (Math.abs(dual[i]) > largest) largest = Math.abs(dual[i]);
    }
    return largest;
  }

  freezeHessian(): void {
    if (!this.isQuadratic) this.#frozen.set(this.workspace.curvatures);
  }

  hessianRows(variables: readonly Variable[], first: number): Float64Array {
    const { matrix } = this.workspace.partition.spec;
    return hessianRows(matrix, this.candidates, this.#frozen, variables, first);
  }

  costs(active: readonly Variable[]): { step: number; hessian: number } {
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
    return {
      step: fixed + 3 * pass + size * size * COST.denseEntry,
      hessian: fixed * this.width / 2 + pairs + 4 * pass +
        size ** 2 * (2 + size / 6 * COST.product),
    };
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

  /** For each output: its intercept, its other variables and their columns. */
  #byOutput(
    all: readonly Variable[],
  ): { intercept?: Variable; variables: Variable[]; columns: Int32Array }[] {
    const intercepts: Variable[] = [];
    const groups = this.workspace.gradients.map((): Variable[] => []);
    for (const variable of all) {
      if (variable.position === INTERCEPT) intercepts[variable.output] = variable;
      else groups[variable.output].push(variable);
    }
    return groups.map((variables, output) => {
      return {
        intercept: intercepts[output],
        variables,
        columns: columnsOf(variables, this.candidates),
      };
    });
  }
}

function addConstant(vector: Float64Array, constant: number): Float64Array {
  for (let i = 0; i < vector.length; i++) vector[i] += constant;
  return vector;
}
