import { addScaled, EPSILON } from "../../../common/vectors.ts";
import { DenseColumns } from "../../../matrix/dense.ts";
import { SelectedColumns } from "../../../matrix/selection.ts";
import { reachOf } from "../scaling.ts";
import { type BlockGrams, packed } from "./block_grams.ts";
import type { Candidates } from "./candidates.ts";
import type { PathObjective, Variable } from "./objective.ts";
import {
  type Partition,
  rowCount,
  type Scaling,
  scalingOf,
  type Training,
  weightsOf,
} from "./training.ts";

/** A column that centring leaves less than this share of its square has its spread read from the rows. */
const CANCELLED = 1e-4;

/**
 * Least squares on a training set, computed from Gram matrices with the intercept profiled out.
 *
 * Each of their entries is a sum whose rounding error is at most γ‖a‖‖b‖, where γ is the unit
 * roundoff times the number of additions (Higham, 2002, §3.1). With S = ‖y‖ + Σ |βⱼ|‖xⱼ‖, the loss is
 * then within γS², and a slope within 2γS‖xⱼ‖. Both go into the slack, so a fit that they would
 * spoil is not proven here, and goes back to the rows.
 */
export class GramObjective implements PathObjective {
  readonly scaling: Scaling;
  readonly width = 1;
  readonly intercepts: Float64Array = new Float64Array(0);
  readonly rows: number;
  readonly isQuadratic = true;
  readonly hasSecondOrderGap = false;
  readonly negligible = 0;
  value = Infinity;
  /** The Hessian in the candidates, and the gradient and the loss where all of them are 0. */
  readonly #hessian: DenseColumns;
  readonly #startGradient: Float64Array;
  readonly #startValue: number;
  readonly #gradient: Float64Array;
  readonly #noShifts: Float64Array;
  /** The last two rows of the training blocks' sum, for the ones and the target. */
  readonly #own: Float64Array;
  /** The norms of the candidates before centring, and the largest norm × reach. */
  readonly #norms: Float64Array;
  readonly #widest: number;
  readonly #additions: number;

  constructor(
    private readonly partition: Partition,
    readonly candidates: Candidates,
    private readonly grams: BlockGrams,
    private readonly training: Training,
  ) {
    const { spec, blocks } = partition;
    const { columns } = candidates;
    const count = columns.length;
    const total = new Float64Array(grams.triangles[0].length);
    grams.triangles.forEach((triangle, block) => {
      if (!training.heldOut.includes(block)) addScaled(total, 1, triangle);
    });
    this.#own = total.slice(packed(count, 0));

    const sums = this.#own.subarray(0, count);
    const weight = this.#own[count];
    const withTarget = this.#own.subarray(count + 1);
    const centring = spec.intercept ? 1 / weight : 0;
    this.#hessian = centredHessian(total, sums, centring);
    this.#startGradient = sums.map((sum, k) =>
      -2 * (withTarget[k] - centring * sum * withTarget[count])
    );
    this.#startValue = withTarget[count + 1] - centring * withTarget[count] ** 2;
    this.#gradient = new Float64Array(count);
    this.#noShifts = new Float64Array(count);
    this.#norms = sums.map((_, k) => Math.sqrt(total[packed(k, k)]));

    const reach = reachOf(spec, this.#moments(), weight);
    this.scaling = scalingOf(spec, training, reach, weight);
    this.rows = rowCount(partition, training);
    this.#widest = this.#norms.reduce(
      (most, norm, k) => Math.max(most, norm * reach[columns[k]]),
      0,
    );
    this.#additions = Math.max(...blocks.map(({ length }) => length)) + blocks.length + count + 8;
  }

  resume(): void {}

  evaluate(active: readonly Variable[]): void {
    const positions = new Int32Array(active.length);
    const values = new Float64Array(active.length);
    active.forEach(({ position, value }, k) => {
      positions[k] = position;
      values[k] = value;
    });
    this.#hessian.combine(positions, this.#noShifts, values, this.#gradient);
    addScaled(this.#gradient, 1, this.#startGradient);
    let change = 0;
    for (const { position, value } of active) {
      change += value * (this.#startGradient[position] + this.#gradient[position]);
    }
    this.value = Math.max(0, this.#startValue + change / 2);
  }

  chooseDual(active: readonly Variable[], radius: number, limit: number): number {
    let size = Math.sqrt(this.#own.at(-1)!);
    for (const { position, value } of active) size += Math.abs(value) * this.#norms[position];
    // Centring can triple the error of an entry.
    const gamma = 3 * this.#additions * EPSILON / 2;
    const slack = gamma * size * (3 * size + 2 * radius * this.#widest);
    return slack <= limit ? slack : Infinity;
  }

  differentiate(variables: readonly Variable[]): void {
    for (const variable of variables) variable.gradient = this.#gradient[variable.position];
  }

  fullPass(): Float64Array[] {
    return [this.#gradient];
  }

  largestDual(): number {
    return Infinity;
  }

  freezeHessian(): void {}

  hessianRows(variables: readonly Variable[], first: number): Float64Array {
    const count = variables.length;
    const result = new Float64Array((count - first) * count);
    for (let k = first; k < count; k++) {
      const column = this.#hessian.column(variables[k].position);
      for (let l = 0; l <= k; l++) result[(k - first) * count + l] = column[variables[l].position];
    }
    return result;
  }

  costs(): { step: number; hessian: number } {
    return { step: 0, hessian: Infinity };
  }

  interceptsAt(active: readonly Variable[]): Float64Array {
    const { columns, shifts } = this.candidates;
    if (!this.partition.spec.intercept) return Float64Array.of(0);
    let intercept = this.#shiftedIntercept(active);
    for (const { position, value } of active) intercept -= value * shifts[columns[position]];
    return Float64Array.of(intercept + this.grams.center);
  }

  /** The mean squared error, which is a quadratic form of the held-out block. */
  heldOutScores(active: readonly Variable[]): number[] {
    const { heldOut, measures } = this.training;
    if (measures.length === 0) return [];
    const count = this.candidates.columns.length;
    const factors = new Float64Array(count + 2);
    const places = new Int32Array(active.length + 2);
    active.forEach(({ position, value }, k) => {
      places[k] = position;
      factors[position] = value;
    });
    factors.set([this.partition.spec.intercept ? this.#shiftedIntercept(active) : 0, -1], count);
    places.set([count, count + 1], active.length);
    places.sort();

    const triangle = this.grams.triangles[heldOut[0]];
    const squares = Math.max(0, quadraticForm(triangle, places, factors));
    return measures.map(() => squares / triangle[packed(count, count)]);
  }

  /** The best intercept for the shifted columns and the centred target. */
  #shiftedIntercept(active: readonly Variable[]): number {
    const count = this.candidates.columns.length;
    let residual = this.#own[2 * count + 1];
    for (const { position, value } of active) residual -= value * this.#own[position];
    return residual / this.#own[count];
  }

  /** The deviations of all columns on the training set, exactly 0 for those that are constant there. */
  #moments(): { deviations: Float64Array } {
    const { matrix } = this.partition.spec;
    const { columns } = this.candidates;
    const weight = this.#own[columns.length];
    const deviations = new Float64Array(matrix.columns);
    columns.forEach((j, k) => deviations[j] = this.#norms[k] ** 2 - this.#own[k] ** 2 / weight);
    const doubtful = columns.filter((j, k) => deviations[j] < CANCELLED * this.#norms[k] ** 2);
    if (doubtful.length > 0) {
      const exact = new SelectedColumns(matrix, doubtful).moments(
        weightsOf(this.partition, this.training),
      );
      doubtful.forEach((j, k) => deviations[j] = exact.deviations[k]);
    }
    return { deviations };
  }
}

/** 2 (G − `centring` × ssᵀ), written out from the lower triangle of G. */
function centredHessian(
  triangle: Float64Array,
  sums: Float64Array,
  centring: number,
): DenseColumns {
  const hessian = new DenseColumns(sums.length, sums.length);
  for (let k = 0; k < sums.length; k++) {
    const column = hessian.column(k);
    const mean = centring * sums[k];
    for (let l = 0, at = packed(k, 0); l < sums.length; l++) {
      column[l] = 2 * (triangle[at] - mean * sums[l]);
      at += l < k ? 1 : l + 1;
    }
  }
  return hessian;
}

/** vᵀGv for the v that has `factors` at the ascending `places`, and zeros elsewhere. */
function quadraticForm(triangle: Float64Array, places: Int32Array, factors: Float64Array): number {
  let total = 0;
  for (let k = 0; k < places.length; k++) {
    const start = packed(places[k], 0);
    let row = 0;
    for (let l = 0; l < k; l++) row += triangle[start + places[l]] * factors[places[l]];
    const own = factors[places[k]];
    total += own * (2 * row + own * triangle[start + places[k]]);
  }
  return total;
}
