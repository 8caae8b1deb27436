// A problem on blocks with linear rows. Its proof is weak duality: for any multipliers y, no point that
// meets the rows is below the least of the Lagrangian f + yᵀ(Ax − side) on the blocks, and the
// Frank-Wolfe gap of the Lagrangian bounds that least.
import { once } from "../../common/once.ts";
import { absoluteDot, addScaled, dot, maxAbs } from "../../common/vectors.ts";
import { noiseFloor } from "../../objectives/gap.ts";
import { UNIT } from "../../objectives/composite_problem.ts";
import type { Bounded, Evaluation } from "../../objectives/problem.ts";
import { shortfall, SUM_ERROR } from "../../polytopes/bounds.ts";
import type { Rows } from "../../polytopes/rows.ts";
import { absoluteDotsOf, dotsOf, pointOf, type Vertices } from "../../polytopes/vertices.ts";
import { BlockPoint, type BlockProblem } from "../blocks/problem.ts";

/** The share of a row's terms by which it may be broken: a tenth of what users are promised. */
export const FEASIBLE = 1e-10;

/** Where the vertices in a coordinate cancel, this share of them counts toward its terms. */
export const CANCELLED = 1e-4;

/** A weight below this share of the largest may be one that a row is pressing to 0. */
const VANISHING = 1e-9;

/** The share of the objective, or of its slopes, beyond which the multipliers' errors excuse no gap. */
const MOST_NOISE = 1e-8;

/** The factor by which a penalty of the usual stiffness magnifies the errors of the slopes. */
const MAGNIFIED = 100;

/** Rows on the point Σ λᵢvᵢ of some weights. */
export interface Cut {
  readonly rows: Rows;
  readonly vertices: Vertices;
}

/** A point with the multipliers that prove it. One is positive where its row presses on `upper`. */
export interface ConstrainedPoint extends Evaluation {
  readonly multipliers: Float64Array;
  readonly isInfeasible: boolean;
}

/** What the rows make of a point. */
export interface Reading {
  readonly values: Float64Array;
  /** The sizes of each row's terms, added up. */
  readonly sizes: Float64Array;
}

/** `x` is the point of the weights, which may be known to more digits than they hold. */
export function readingOf(
  { rows, vertices }: Cut,
  weights: Float64Array,
  x: Float64Array = pointOf(vertices, weights),
): Reading {
  const terms = addScaled(x.map(Math.abs), CANCELLED, vertices.magnitudes(weights));
  return { values: rows.times(x), sizes: rows.times(terms, true) };
}

/** For each row, 1 if it is broken and 0 if it is met. */
export function brokenRows(rows: Rows, { values, sizes }: Reading): Float64Array {
  return values.map((value, i) => Number(!(rows.excess(i, value) <= FEASIBLE * sizes[i])));
}

/** Judges points, and keeps the best lower bound that any of them has proven. */
export class ConstrainedProblem implements Bounded {
  readonly lowerBound: number;
  readonly absoluteTolerance: number;
  #proven = -Infinity;

  constructor(readonly base: BlockProblem, readonly cut: Cut) {
    this.lowerBound = base.lowerBound;
    this.absoluteTolerance = base.absoluteTolerance;
  }

  /** The point to offer for some weights and multipliers. `blur` is the error of each multiplier. */
  judge(given: Float64Array, multipliers: Float64Array, blur?: Float64Array): ConstrainedPoint {
    const { base, cut: { rows } } = this;
    const reading = readingOf(this.cut, given);
    const { objective } = base.at(given);
    const residuals = reading.values.map((value, i) => value - rows.side(i, multipliers[i]));
    const unsettled = absoluteDot(multipliers, residuals);
    const { weights, isInfeasible } = this.#offer(given, reading, multipliers);
    const offered = weights === given ? objective : base.at(weights).objective;
    const errors = multipliers.map((y, i) => UNIT * Math.abs(y) + (blur?.[i] ?? 0));
    const error = UNIT * absoluteDot(multipliers, reading.sizes);
    const lagrangian = this.#lagrangian(given, multipliers, offered, errors, error);
    const isSwamped = this.#isSwamped(given, reading, errors);

    // What a broken row lets the objective gain is in the gap, lest it seem closed.
    const besides = Math.max(0, offered - objective) + unsettled + (isSwamped ? error : 0);
    const own = lagrangian.gap() + besides;
    const gap = isInfeasible ? own : Math.min(own, Math.max(0, offered - this.#proven) + unsettled);
    const rounding = once(() => lagrangian.rounding());
    const bound = objective + dot(multipliers, residuals) - lagrangian.gap();
    if (bound > this.#proven && (isInfeasible || offered !== objective)) {
      this.#proven = Math.max(this.#proven, bound - rounding().objective - rounding().gapError!);
    }
    // Where the optimum is 0, what the rows leave unsettled is noise once it is below the slopes' errors.
    const floor = () => {
      const { objective, floor = 0, gapError = 0 } = rounding();
      const isNoise = unsettled <= gapError ||
        (offered === 0 && unsettled <= maxAbs(lagrangian.f.errors().slopes!));
      return floor + (isNoise ? noiseFloor(offered, objective, unsettled) : 0);
    };
    // Rows can only raise the optimum, so a gap without them holds too.
    const refined = () => {
      const relaxed = base.at(weights).rounding();
      const without = relaxed.gap + (relaxed.isInDoubt ? relaxed.gapError! : 0);
      return Math.min(gap, rounding().gap + besides, without);
    };
    return {
      ...{ weights, multipliers, isInfeasible, isSwamped },
      objective: offered,
      gap: () => gap,
      rounding: () => Object.create(rounding(), { gap: { get: refined }, floor: { get: floor } }),
    };
  }

  /**
   * Whether the multipliers' `errors` are large beside the objective at this very point. It may be 0,
   * so its slopes and the errors of both are measures too.
   */
  #isSwamped(weights: Float64Array, { sizes }: Reading, errors: Float64Array): boolean {
    const point = this.base.at(weights);
    const noise = dot(errors, sizes);
    if (!(noise > Math.max(MOST_NOISE * Math.abs(point.objective), this.absoluteTolerance))) {
      return false;
    }
    const spread = maxAbs(this.#spreadOf(errors));
    if (!(spread > MOST_NOISE * maxAbs(point.reduced))) return false;
    const own = point.f.errors();
    return noise > own.objective && !(own.slopes && spread <= MAGNIFIED * maxAbs(own.slopes));
  }

  /** What errors in the multipliers do to each slope. */
  #spreadOf(errors: Float64Array): Float64Array {
    return absoluteDotsOf(this.cut.vertices, this.cut.rows.transposed(errors, true));
  }

  /**
   * Its gap counts as noise beside the objective that is `offered`, which may be exactly 0. The
   * multipliers have `errors`, and their terms add `error` to that of the objective.
   */
  #lagrangian(
    weights: Float64Array,
    multipliers: Float64Array,
    offered: number,
    errors: Float64Array,
    error: number,
  ): BlockPoint {
    const { base, cut: { rows, vertices } } = this;
    const { f } = base.at(weights);
    const tilts = dotsOf(vertices, rows.transposed(multipliers));
    const slopes = addScaled(tilts.slice(), 1, f.slopes());
    // Any multipliers give a bound, so only the rounding of their terms counts in one by curvature.
    const tilt = () => ({
      slopes: tilts,
      errors: this.#spreadOf(multipliers.map((y) => UNIT * Math.abs(y))),
    });
    return new BlockPoint(base.blocks, weights, {
      ...f,
      objective: offered,
      slopes: () => slopes,
      errors: () => {
        const own = f.errors();
        const spread = this.#spreadOf(errors);
        return {
          objective: own.objective + error,
          slopes: own.slopes ? addScaled(spread, 1, own.slopes) : spread,
          gainOn: own.gainOn && ((face) => own.gainOn!({ ...face, tilt: tilt() })),
        };
      },
    });
  }

  /** The weights within their bounds, and without any remnant that alone keeps a row off its side. */
  #offer(
    given: Float64Array,
    reading: Reading,
    multipliers: Float64Array,
  ): { weights: Float64Array; isInfeasible: boolean } {
    const { base, base: { blocks }, cut, cut: { rows, vertices } } = this;
    const isOutside = given.some((weight, i) =>
      weight < blocks.lower[i] || weight > blocks.upper[i]
    );
    const weights = isOutside ? this.#inside(given.slice()) : given;
    const broken = brokenRows(rows, isOutside ? readingOf(cut, weights) : reading);
    const isInfeasible = broken.includes(1);

    // Multipliers only ever shrink the terms of a row whose side is 0, which never seems reached.
    const isOff = (y: number, i: number) =>
      y !== 0 && Math.abs(reading.values[i]) > FEASIBLE * reading.sizes[i] && rows.side(i, y) === 0;
    const off = isInfeasible ? broken : multipliers.map((y, i) => Number(isOff(y, i)));
    const hasZeroSides = off.every((is, i) => !is || rows.lower[i] === 0 || rows.upper[i] === 0);
    if (!off.includes(1) || !hasZeroSides) return { weights, isInfeasible };
    const involved = absoluteDotsOf(vertices, rows.transposed(off, true));
    const least = VANISHING * maxAbs(weights);
    const kept = weights.map((weight, i) => involved[i] && weight < least ? 0 : weight);
    if (!isInfeasible && kept.every((weight, i) => weight === weights[i])) {
      return { weights, isInfeasible };
    }
    const swept = this.#inside(kept);
    const rival = isInfeasible ? Infinity : base.at(weights).objective;
    const isMet = !brokenRows(rows, readingOf(cut, swept)).includes(1);
    return isMet && base.at(swept).objective < rival
      ? { weights: swept, isInfeasible: false }
      : { weights, isInfeasible };
  }

  /** Clips weights, and has one in each block make up the sum if it has the room. */
  #inside(weights: Float64Array): Float64Array {
    const { blocks } = this.base;
    blocks.tidy(weights);
    const isWhole = blocks.list.every(({ from, to }) =>
      Math.abs(shortfall(weights.subarray(from, to))) <= SUM_ERROR
    );
    return isWhole ? weights : blocks.movedInside(weights);
  }
}
