import { addScaled, EPSILON, gather } from "../../../common/vectors.ts";
import { DenseColumns } from "../../../matrix/dense.ts";
import { SelectedColumns } from "../../../matrix/selection.ts";
import { reachOf } from "../scaling.ts";
import { type BlockGrams, packed } from "./block_grams.ts";
import type { Candidates } from "./candidates.ts";
import type { Costs, HessianOperator, PathObjective, Variable } from "./objective.ts";
import { Reusable } from "./reusable.ts";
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
  readonly #heldOut: readonly Float64Array[];
  /** The products of the column of ones, and of the target, with the candidates and each other. */
  readonly #sums: Float64Array;
  readonly #withTarget: Float64Array;
  /** One over the total weight, or 0 without an intercept. */
  readonly #centring: number;
  /** The Hessian in the candidates. A column is written when it is first needed. */
  readonly #hessian: DenseColumns;
  readonly #isWritten: Uint8Array;
  /** The gradient and the loss where all coefficients are 0. */
  readonly #startGradient: Float64Array;
  readonly #startValue: number;
  readonly #gradient: Float64Array;
  readonly #noShifts: Float64Array;
  /** The norms over all rows of the candidates and of the target, and the largest norm × reach. */
  readonly #norms: Float64Array;
  readonly #widest: number;
  readonly #additions: number;
  readonly #positions = new Reusable(Int32Array);
  readonly #values = new Reusable(Float64Array);

  constructor(
    private readonly partition: Partition,
    readonly candidates: Candidates,
    private readonly grams: BlockGrams,
    private readonly training: Training,
  ) {
    const { spec, blocks } = partition;
    const { columns } = candidates;
    const count = columns.length;
    this.#heldOut = training.heldOut.map((block) => grams.triangles[block]);
    const sums = new Float64Array(count + 2).map((_, l) => this.#entry(count, l));
    const withTarget = sums.map((_, l) => this.#entry(count + 1, l));
    const weight = sums[count];
    const centring = spec.intercept ? 1 / weight : 0;
    const slopeAt = (k: number) => withTarget[k] - centring * sums[k] * withTarget[count];
    this.#sums = sums;
    this.#withTarget = withTarget;
    this.#centring = centring;
    this.#hessian = new DenseColumns(count, count);
    this.#isWritten = new Uint8Array(count);
    this.#startGradient = new Float64Array(count).map((_, k) => -2 * slopeAt(k));
    this.#startValue = slopeAt(count + 1);
    this.#gradient = new Float64Array(count);
    this.#noShifts = new Float64Array(count);
    this.#norms = sums.map((_, k) => Math.sqrt(grams.total[packed(k, k)]));

    const isWhole = training.heldOut.length === 0;
    const reach = isWhole ? candidates.reach : reachOf(spec, this.#moments(), weight);
    this.scaling = scalingOf(spec, training, reach, weight);
    this.rows = rowCount(partition, training);
    this.#widest = columns.reduce((most, j, k) => Math.max(most, this.#norms[k] * reach[j]), 0);
    this.#additions = Math.max(...blocks.map(({ length }) => length)) + blocks.length + count + 8;
  }

  resume(): void {}

  evaluate(active: readonly Variable[]): void {
    const values = this.#values.take(active.length);
    for (let k = 0; k < values.length; k++) values[k] = active[k].value;
    this.#hessian.combine(this.#written(active), this.#noShifts, values, this.#gradient);
    addScaled(this.#gradient, 1, this.#startGradient);
    let change = 0;
    for (const { position, value } of active) {
      change += value * (this.#startGradient[position] + this.#gradient[position]);
    }
    this.value = Math.max(0, this.#startValue + change / 2);
  }

  chooseDual(active: readonly Variable[], radius: number, limit: number): number {
    let size = this.#norms[this.#norms.length - 1];
    for (const { position, value } of active) size += Math.abs(value) * this.#norms[position];
    // Subtracting blocks can double the error of an entry, and centring can triple that.
    const gamma = 6 * this.#additions * EPSILON / 2;
    const slack = gamma * size * (3 * size + 2 * radius * this.#widest);
    return slack <= limit ? slack : Infinity;
  }

  rounding(): number {
    return 0;
  }

  differentiate(variables: readonly Variable[]): void {
    for (const variable of variables) variable.gradient = this.#gradient[variable.position];
  }

  fullPass(): Float64Array[] {
    return [this.#gradient];
  }

  slopeBounds(): undefined {}

  largestDual(): number {
    return Infinity;
  }

  freezeHessian(): void {}

  hessianRows(variables: readonly Variable[], first: number): Float64Array {
    const count = variables.length;
    const positions = this.#written(variables);
    const result = new Float64Array((count - first) * count);
    for (let k = first; k < count; k++) {
      const column = this.#hessian.column(positions[k]);
      for (let l = 0; l <= k; l++) result[(k - first) * count + l] = column[positions[l]];
    }
    return result;
  }

  hessian(variables: readonly Variable[]): HessianOperator {
    const positions = this.#written(variables).slice();
    return {
      diagonal: Float64Array.from(
        positions,
        (position) => this.#hessian.column(position)[position],
      ),
      times: (direction, product) =>
        product.set(gather(this.#hessian.combine(positions, this.#noShifts, direction), positions)),
    };
  }

  /** Its Hessian never ages, and its factor is never worth giving up. */
  costs(): Costs {
    return { step: 0, hessian: Infinity, product: Infinity };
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
    const { measures } = this.training;
    if (measures.length === 0) return [];
    const count = this.candidates.columns.length;
    const [triangle] = this.#heldOut;
    const intercept = this.partition.spec.intercept ? this.#shiftedIntercept(active) : 0;
    const places = this.#positions.take(active.length + 2);
    const factors = this.#values.take(count + 2);
    active.forEach(({ position, value }, k) => {
      places[k] = position;
      factors[position] = value;
    });
    places.set([count, count + 1], active.length);
    factors.set([intercept, -1], count);
    const squares = Math.max(0, quadraticForm(triangle, places.sort(), factors));
    return measures.map(() => squares / triangle[packed(count, count)]);
  }

  /** Entry (k, l) of the training set's Gram matrix. */
  #entry(k: number, l: number): number {
    const place = l <= k ? packed(k, l) : packed(l, k);
    let entry = this.grams.total[place];
    for (const triangle of this.#heldOut) entry -= triangle[place];
    return entry;
  }

  /** The positions of some variables, whose columns of the Hessian it writes if they are new. */
  #written(variables: readonly Variable[]): Int32Array {
    const positions = this.#positions.take(variables.length);
    for (let k = 0; k < positions.length; k++) {
      const { position } = variables[k];
      positions[k] = position;
      if (this.#isWritten[position]) continue;
      const column = this.#hessian.column(position);
      const mean = this.#centring * this.#sums[position];
      for (let l = 0; l < column.length; l++) {
        column[l] = 2 * (this.#entry(position, l) - mean * this.#sums[l]);
      }
      this.#isWritten[position] = 1;
    }
    return positions;
  }

  /** The best intercept for the shifted columns and the centred target. */
  #shiftedIntercept(active: readonly Variable[]): number {
    const count = this.candidates.columns.length;
    let residual = this.#withTarget[count];
    for (const { position, value } of active) residual -= value * this.#sums[position];
    return residual / this.#sums[count];
  }

  /** The deviations of all columns on the training set, exactly 0 for those that are constant there. */
  #moments(): { deviations: Float64Array } {
    const { matrix } = this.partition.spec;
    const { columns } = this.candidates;
    const weight = this.#sums[columns.length];
    const deviations = new Float64Array(matrix.columns);
    columns.forEach((j, k) =>
      deviations[j] = this.#entry(k, k) - this.#sums[k] / weight * this.#sums[k]
    );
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
