// The method of multipliers (Hestenes, 1969; Powell, 1969). It has no steps of its own: any method for
// blocks minimises the objective plus a penalty, and the penalty's slopes are the next multipliers.
import { once } from "../../common/once.ts";
import { finish, type Task } from "../../common/task.ts";
import { absoluteDot, dot, evenlySpaced, gather, sum } from "../../common/vectors.ts";
import { UNIT } from "../../objectives/composite_problem.ts";
import { NOISY_GAP } from "../../objectives/gap.ts";
import { remembered } from "../../objectives/remembered_hessian.ts";
import type { Blocks } from "../../polytopes/blocks.ts";
import type { BlockPoint, BlockProblem } from "../blocks/problem.ts";
import { NO_CHANGE } from "../certificate.ts";
import { refuseConflict } from "./conflict.ts";
import type { Pace } from "./pace.ts";
import { augmented, Penalty, penaltyOn, roomsOf, unitStiffness } from "./penalty.ts";
import {
  brokenRows,
  type ConstrainedPoint,
  type ConstrainedProblem,
  type Cut,
  readingOf,
} from "./problem.ts";

/** The most that the stiffness grows in all, and the most that keeps its products finite. */
const STIFFEST = 1e16;
const LARGEST = 1e280;

/** The share of the rows' errors that the first multipliers are taken to leave, and that is progress. */
const FIRST_SHARE = 0.1;
const PROGRESS = 0.9;

/** Multipliers that change by no more than this many times their blur get a penalty so much softer. */
const NOISE = 16;
const SOFTENING = 100;

/** The fall of the objective's scale from which a penalty that holds up the solve starts afresh. */
const MISJUDGED = 1e4;

/** The weights whose curvature sets the first stiffness. */
const SAMPLED = 8;

/** Where the work on one penalty has got to. */
export interface Reached {
  readonly weights: Float64Array;
  readonly multipliers: Float64Array;
  /** How far from the penalised minimum, and whether the last step came any nearer. */
  readonly gap: number;
  readonly hasGained: boolean;
  /** Whether the multipliers are the penalty's slopes, and so magnify the rounding of the rows. */
  readonly isBlurred: boolean;
}

/** Begins on a penalty from some weights. Each call of the result works toward a gap that suffices. */
export type Subsolver = (
  penalty: Penalty,
  weights: Float64Array,
) => (enough: number) => Task<Reached>;

/** One iteration of a method for blocks. */
export type Improver = (point: BlockPoint, enough: number) => Task<Float64Array>;

/** How to solve a constrained problem. */
export interface Plan {
  readonly pace: Pace;
  readonly subsolver: Subsolver;
  /** What the penalty is on: the problem's own rows, and perhaps others after them. */
  readonly cut: Cut;
  readonly blocks: Blocks;
  /** Where the objective's scale is measured, if not at the start. */
  readonly typical?: Float64Array;
}

/** The subsolver that runs a method on the weights. */
export function onWeights(
  base: BlockProblem,
  { cut, blocks }: Pick<Plan, "cut" | "blocks">,
  improverOf: (problem: BlockProblem) => Improver,
): Subsolver {
  let latest: Float64Array;
  const constant = base.isQuadratic ? once(() => remembered(base.at(latest).hessian())) : undefined;
  return (penalty, start) => {
    const problem = augmented(base, penaltyOn(penalty, cut, blocks), constant);
    const improve = improverOf(problem);
    let point = problem.at(latest = start);
    return function* (enough) {
      const before = point;
      point = problem.at(yield* improve(point, enough));
      const { weights, objective } = point;
      const gap = point.gap();
      const hasFallen = before.objective - objective > NO_CHANGE * Math.abs(objective);
      const multipliers = penalty.multipliersAt(readingOf(cut, weights).values);
      return {
        weights,
        multipliers,
        gap,
        hasGained: hasFallen || gap < before.gap() / 2,
        isBlurred: true,
      };
    };
  };
}

/** Keeps the penalty, and changes it whenever its minimum has been found well enough. */
export class MultiplierMethod {
  readonly #units: Float64Array;
  #stiffness!: number;
  #softest = Infinity;
  #stiffest!: number;
  #penalty!: Penalty;
  #work!: (enough: number) => Task<Reached>;
  /** The size of the last change of the multipliers, as an error of the rows, and the least so far. */
  #error = Infinity;
  #leastError = Infinity;
  /** What the next multipliers would change in the Lagrangian. */
  #change: number;
  /** The point at the start. */
  readonly start: ConstrainedPoint;

  /** `action` completes "Cannot …", for rows that conflict. */
  constructor(
    private readonly action: string,
    private readonly problem: ConstrainedProblem,
    private readonly plan: Plan,
    weights: Float64Array,
    multipliers: Float64Array = new Float64Array(0),
  ) {
    const center = new Float64Array(plan.cut.rows.count);
    center.set(multipliers);
    this.#units = unitStiffness(plan.cut, plan.blocks);
    this.#rescale(plan.typical ?? weights);
    this.#change = this.#begin(weights, center);
    this.start = problem.judge(weights, center.subarray(0, problem.cut.rows.count));
  }

  /** One iteration, toward a gap of at most `enough`. It refuses rows that are proven to conflict. */
  *improve(enough: number): Task<ConstrainedPoint> {
    const { problem, plan: { pace, cut } } = this;
    const { stiffness } = this.#penalty;
    const share = (this.#softest / this.#stiffness) ** pace.tightening;
    const reached = yield* this.#work(
      this.#change > 0 ? share * pace.aim * Math.max(this.#change, enough) : enough,
    );
    const { weights, multipliers, gap, hasGained, isBlurred } = reached;
    const reading = readingOf(cut, weights);
    const own = multipliers.subarray(0, problem.cut.rows.count);
    const blur = own.map((y, i) => isBlurred && y ? UNIT * stiffness[i] * reading.sizes[i] : 0);
    const point = problem.judge(weights, own, blur);
    // A point that is the best even without the rows needs no multipliers, nor their errors.
    if (point.isSwamped && !point.isInfeasible && problem.base.at(point.weights).gap() <= enough) {
      return problem.judge(point.weights, new Float64Array(own.length));
    }
    this.#change = this.#changeOf(multipliers, reading.sizes);
    if ((hasGained && gap > share * pace.accuracy * this.#change) || (yield)) {
      // Under multipliers that stay, any progress shows in the point itself.
      return { ...point, hasAdvanced: hasGained && (this.#change > 0 || point.isInfeasible) };
    }

    if (point.isInfeasible) yield* refuseConflict(this.action, problem, point);
    if ((point.isSwamped || !hasGained) && point.gap() > enough && this.#rescale(weights)) {
      this.#change = this.#begin(weights, new Float64Array(multipliers.length));
      return { ...point, hasAdvanced: true };
    }
    // Once the rows are met and only the penalised problem's own gap is left, stiffness gains nothing.
    const isSettled = !brokenRows(cut.rows, reading).includes(1) && point.gap() <= 2 * gap + enough;
    const { center } = this.#penalty;
    // Against too stiff a penalty, a point cannot even break a row by enough to give it a multiplier.
    const isNoise = isSettled && point.gap() > enough && (!hasGained || own.some((y) => y !== 0)) &&
      own.every((y, i) => Math.abs(y - center[i]) <= NOISE * blur[i]);
    const hasAdvanced = (isNoise && this.#soften(point)) || this.#stiffen(multipliers, isSettled);
    this.#change = this.#begin(weights, multipliers);
    return { ...point, hasAdvanced };
  }

  /**
   * Starts the stiffness afresh if the objective's scale here is far below that known so far, as an
   * exponential's can be. Returns whether it did.
   */
  #rescale(weights: Float64Array): boolean {
    const softest = this.plan.pace.first * scaleOf(this.problem.base, weights);
    if (softest > this.#softest / MISJUDGED) return false;
    this.#softest = this.#stiffness = softest;
    this.#stiffest = STIFFEST * softest;
    this.#error = this.#leastError = Infinity;
    return true;
  }

  /** Sets the next stiffness by how fast the rows' errors fall. Returns whether either has moved on. */
  #stiffen(multipliers: Float64Array, isSettled: boolean): boolean {
    const { center, stiffness } = this.#penalty;
    const errors = multipliers.map((y, i) =>
      (y - center[i]) / stiffness[i] * Math.sqrt(this.#units[i])
    );
    const error = Math.sqrt(dot(errors, errors));
    const before = this.#stiffness;
    const growth = isSettled ? 1 : this.plan.pace.growth(error / this.#error || FIRST_SHARE);
    this.#stiffness = Math.min(this.#stiffest, growth * before);
    const hasFallen = error > 0 && error < PROGRESS * this.#leastError;
    this.#error = error;
    this.#leastError = Math.min(this.#leastError, error || Infinity);
    return hasFallen || this.#stiffness > before;
  }

  /**
   * Lowers for good a stiffness that only magnifies rounding, and returns whether it could. It goes
   * below the first one only while that rounding swamps the objective, or is too large to excuse.
   */
  #soften(point: ConstrainedPoint): boolean {
    const isLarge = point.isSwamped || point.gap() > NOISY_GAP * Math.abs(point.objective);
    const least = isLarge ? this.#softest / STIFFEST : this.#softest;
    if (this.#stiffness <= least) return false;
    this.#stiffest = this.#stiffness = Math.max(least, this.#stiffness / SOFTENING);
    return true;
  }

  /** Takes a new penalty, and returns what its multipliers would change at the start. */
  #begin(weights: Float64Array, center: Float64Array): number {
    const { cut, subsolver } = this.plan;
    this.#penalty = new Penalty(
      cut.rows,
      center,
      this.#units.map((unit) => Math.min(unit * this.#stiffness, LARGEST)),
    );
    this.#work = subsolver(this.#penalty, weights);
    const { values, sizes } = readingOf(cut, weights);
    return this.#changeOf(this.#penalty.multipliersAt(values), sizes);
  }

  #changeOf(multipliers: Float64Array, sizes: Float64Array): number {
    const { rows, center } = this.#penalty;
    return sum(
      multipliers.map((y, i) => Math.abs(y - center[i]) * (sizes[i] + Math.abs(rows.side(i, y)))),
    );
  }
}

/** About how much the objective changes as one weight crosses its range. */
function scaleOf(base: BlockProblem, weights: Float64Array): number {
  const point = base.at(weights);
  const rooms = roomsOf(base.blocks);
  const used = [...weights.keys()].filter((i) => rooms[i] > 0);
  const sample = Int32Array.from(evenlySpaced(used, SAMPLED));
  const squares = gather(rooms, sample).map((room) => room * room / sample.length);
  const hessian = point.hessian();
  const diagonal = hessian.operator?.diagonal(sample) ??
    Float64Array.from(finish(hessian.gram(sample, 0)) ?? [], (row, k) => Math.abs(row[k]));
  const curvature = dot(diagonal, squares);
  const slope = absoluteDot(point.reduced, rooms) / used.length;
  return [curvature + slope, slope, Math.abs(point.objective)].find((size) =>
    size > 0 && size < Infinity
  ) ?? 1;
}
