import { copyOf, joined, zeros } from "../../common/allocation.ts";
import type { Task } from "../../common/task.ts";
import {
  addScaled,
  clamp,
  dot,
  EPSILON,
  gather,
  maxAbs,
  rescale,
  scatter,
} from "../../common/vectors.ts";
import { ConjugateGradients } from "../conjugate_gradients.ts";
import { ActiveRows, type Root } from "./active_rows.ts";
import type { FaceFactor } from "./face_factor.ts";
import type { Model } from "./model.ts";
import type { Budget } from "./region.ts";

/** The most products with the Hessian in one step by conjugate gradients. */
const MOST_PRODUCTS = 200;

/** The products between two looks at the bounds. A variable that has crossed one ends the step. */
const BETWEEN_CHECKS = 6;

/** The curvature that stands in for none in the preconditioner, as a share of the least other. */
const FLAT = 1e-6;

/** A variable of the face, with the bounds and the budget that it has on its side of 0. */
interface Member {
  readonly position: number;
  readonly lowest: number;
  readonly highest: number;
  /** Its coefficient in the row of its budget. */
  readonly normal: number;
  readonly budget: Budget;
}

/**
 * A face of the region: the variables that are inside their bounds, each held to its side of 0, and
 * the budgets that bind, which are then linear rows. Newton's step minimises the model on it.
 */
export class Face {
  readonly #members: Member[];
  /** For each budget that binds, its multiplier. */
  readonly #multipliers = new Map<Budget, number>();
  /** The gradient of the Lagrangian, on the members. It shrinks with the steps, as do its errors. */
  #residual: Float64Array;

  /** `positions` are in the order of the factor. Those at a bound are about to leave it. */
  constructor(
    private readonly model: Model,
    private readonly factor: FaceFactor,
    positions: readonly number[],
  ) {
    const { region, x, gradient } = model;
    const { budgets, lower, upper, sizes } = region;
    for (const budget of budgets) {
      if (!region.fills(x, budget)) continue;
      this.#multipliers.set(budget, region.multiplier(x, gradient, budget) - budget.price);
    }
    this.#residual = zeros(positions.length);
    const levels = budgets.map((budget) => budget.price + (this.#multipliers.get(budget) ?? 0));
    this.#members = positions.map((position, index) => {
      let owner = 0;
      while (position >= budgets[owner].to) owner++;
      const budget = budgets[owner];
      const size = sizes[position];
      const isNegative = x[position] < 0 ||
        (x[position] === 0 && lower[position] < 0 && gradient[position] > 0);
      const normal = isNegative ? -size : size;
      this.#residual[index] = gradient[position] + (size && levels[owner] * normal);
      const lowest = normal > 0 ? Math.max(0, lower[position]) : lower[position];
      const highest = normal < 0 ? Math.min(0, upper[position]) : upper[position];
      return { position, lowest, highest, normal, budget };
    });
  }

  /**
   * Newton's step by the factor. Where it leaves the face it is cut, the variable that has met its
   * bound stays there, and the step goes on in the smaller face. Returns whether it was stopped.
   */
  *stepByFactor(): Task<boolean> {
    const members = this.#members;
    const { x, region } = this.model;
    while (true) {
      const { direction } = this.#direction(this.factor.root);
      if (!Number.isFinite(dot(direction, this.#residual))) break;
      const length = this.#moveBy(direction, this.#room(direction));
      if (length === 1) break;
      rescale(this.#residual, 1 - length);
      for (let index = members.length - 1; index >= 0; index--) {
        const { position, lowest, highest } = members[index];
        if (direction[index] === 0 || x[position] !== (direction[index] < 0 ? lowest : highest)) {
          continue;
        }
        members.splice(index, 1);
        this.factor.remove(index);
        this.#residual = this.#residual.copyWithin(index, index + 1).subarray(0, members.length);
      }
      if (yield) return true;
    }
    region.confine(x);
    return false;
  }

  /**
   * Newton's step by conjugate gradients, until no KKT violation on the face exceeds `precision`.
   * The preconditioner is the factor on the free variables, and the diagonal on the others. Variables
   * that cross a bound are put back on it together. Returns whether it was stopped.
   */
  *stepByConjugateGradients(precision: number): Task<boolean> {
    const { model } = this;
    const { hessian, region } = model;
    const positions = joined(this.#members.map(({ position }) => position));
    const cost = hessian.costs(positions).product;
    const root = this.#preconditioner(positions);
    const { rows, direction: first } = this.#direction(root, false);
    const residual = this.#residual;
    const step = zeros(positions.length);
    // The recurrence takes b − Hx, and so the residual with its sign turned.
    const descent = new ConjugateGradients(
      rescale(residual, -1),
      (turned) => rescale(rows.solve(turned).direction, -1),
      first,
    );
    const isLarge = ({ normal }: Member, index: number) =>
      normal !== 0 && Math.abs(residual[index]) > precision * Math.abs(normal);
    let isStopped = false;
    for (let products = 1; products <= MOST_PRODUCTS && !isStopped; products++) {
      const { direction } = descent;
      const length = descent.step(hessian.times(positions, direction));
      model.work += cost;
      if (length === undefined) break;
      addScaled(step, length, direction);
      if (!this.#members.some(isLarge)) break;
      if (products % BETWEEN_CHECKS === 0 && this.#room(step) < 1) break;
      isStopped = yield;
    }

    const spread = scatter(step, positions, zeros(model.x.length));
    const room = Math.min(this.#room(step), region.room(model.x, spread));
    if (room >= 1 || !this.#clip(positions, step)) this.#moveBy(step, room);
    region.confine(model.x);
    return isStopped;
  }

  /**
   * The step to the minimum on the face, if `root` is that of the Hessian. A ball binds if that needs
   * a multiplier above 0. With `closes`, the step also closes what a budget that binds has left.
   */
  #direction(root: Root, closes = true): { direction: Float64Array; rows: ActiveRows } {
    const { region, x } = this.model;
    const multipliers = this.#multipliers;
    for (let attempt = 0;; attempt++) {
      const active = [...multipliers.keys()].map((budget) => ({ budget, row: this.#row(budget) }))
        .filter(({ row }) => maxAbs(row) > 0);
      const rows = new ActiveRows(root, active.map(({ row }) => row));
      const shortfalls = active.map(({ budget }) =>
        closes && !budget.isExact ? budget.total - region.norm(x, budget) : 0
      );
      const { direction, multipliers: changes } = rows.solve(this.#residual, shortfalls);
      active.forEach(({ budget }, b) =>
        multipliers.set(budget, multipliers.get(budget)! + changes[b])
      );

      const wrong = region.budgets.find((budget) => {
        if (budget.isExact || budget.total === Infinity) return false;
        if (multipliers.has(budget)) return multipliers.get(budget)! < 0;
        return closes && region.norm(x, budget) + dot(this.#row(budget), direction) > budget.total;
      });
      if (!wrong || attempt > 0) return { direction, rows };
      addScaled(this.#residual, -(multipliers.get(wrong) ?? 0), this.#row(wrong));
      if (!multipliers.delete(wrong)) multipliers.set(wrong, 0);
    }
  }

  #row(budget: Budget): Float64Array {
    const members = this.#members;
    const row = zeros(members.length);
    for (let index = 0; index < row.length; index++) {
      if (members[index].budget === budget) row[index] = members[index].normal;
    }
    return row;
  }

  /** The longest step along a direction that stays on the face. */
  #room(direction: Float64Array): number {
    const { x } = this.model;
    let room = Infinity;
    this.#members.forEach(({ position, lowest, highest }, index) => {
      const way = (direction[index] < 0 ? lowest : highest) - x[position];
      if (Math.abs(way) < room * Math.abs(direction[index])) room = way / direction[index];
    });
    return room;
  }

  /** Goes the whole direction, or as much as there is room for. Returns the share that it went. */
  #moveBy(direction: Float64Array, room: number): number {
    const { x } = this.model;
    const length = Math.min(1, room);
    this.#members.forEach(({ position, lowest, highest }, index) => {
      const change = length * direction[index];
      const end = direction[index] < 0 ? lowest : highest;
      const arrives = Math.abs(end - x[position]) <= (1 + 4 * EPSILON) * Math.abs(change);
      x[position] = arrives && change !== 0 ? end : x[position] + change;
    });
    return length;
  }

  /** Takes a step, and moves what has left the region back in, if the model falls by that. */
  #clip(positions: Int32Array, step: Float64Array): boolean {
    const { model } = this;
    const { region, hessian, gradient, x } = model;
    const clipped = copyOf(x);
    this.#members.forEach(({ position, lowest, highest }, index) => {
      clipped[position] = clamp(x[position] + step[index], lowest, highest);
    });
    if (!region.confine(clipped)) return false;
    const change = addScaled(gather(clipped, positions), -1, gather(x, positions));
    let rise = hessian.curvature(positions, change) / 2;
    this.#members.forEach(({ position, normal, budget }, index) => {
      rise += (gradient[position] + (normal && budget.price * normal)) * change[index];
    });
    if (rise < 0) model.x = clipped;
    return rise < 0;
  }

  #preconditioner(positions: Int32Array): Root {
    const { root } = this.factor;
    const free = this.model.region.free.length;
    const scales = gather(this.model.hessian.diagonal, positions);
    let least = Infinity;
    for (const entry of scales) if (entry > 0 && entry < least) least = entry;
    for (let k = 0; k < scales.length; k++) {
      scales[k] = 1 / Math.sqrt(scales[k] > 0 ? scales[k] : FLAT * least) || 1;
    }
    const solver = (onFree: (v: Float64Array) => void) => (v: Float64Array) => {
      for (let index = free; index < v.length; index++) v[index] *= scales[index];
      if (free > 0) onFree(v.subarray(0, free));
      return v;
    };
    return {
      solveLower: solver((v) => root.solveLower(v)),
      solveUpper: solver((v) => root.solveUpper(v)),
    };
  }
}
