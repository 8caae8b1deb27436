import { CANCELLED, noiseFloor, NOISY_GAP } from "../objectives/gap.ts";
import type { Bounded, Judged } from "../objectives/problem.ts";

/** A relative change of the objective that is too small to count as progress, or as a rise. */
export const NO_CHANGE = 1e-13;

/** An error that has grown by more than this factor since the start comes from the point, and not from the data. */
const RUNAWAY = 1e4;

/** Errors of the slopes can undo a proof once they are this many times that of the objective. */
const DWARFING = 1e4;

/** What is proven about a point. */
export interface Certificate<E extends Judged> {
  readonly point: E;
  /** An upper bound on f(x) − f*. */
  readonly gap: number;
  /** Whether that ends the solve. */
  readonly suffices: boolean;
  /** The rounding error that had to be allowed for, or 0. */
  readonly allowance: number;
  /** Whether the gap is one by curvature, which has allowed for the slopes' errors already. */
  readonly isRefined?: boolean;
}

/** Judges the points of one solve. */
export class Certifier<E extends Judged> {
  /** The first point, and the size of its objective and gap. */
  #start: { point: E; size: number } | undefined;

  constructor(
    private readonly problem: Bounded,
    private readonly tolerance: number,
    /** Whether to try `Rounding.gap`. It is costly, and only Newton's method gets near enough. */
    private readonly refines: boolean,
  ) {}

  /** The better of the point's own gap and its distance from the problem's lower bound. */
  certify(point: E, ownGap: number = point.gap()): Certificate<E> {
    const excess = Math.max(0, point.objective - this.problem.lowerBound);
    const gap = this.#isRefuted(point, ownGap) ? excess : Math.min(ownGap, excess);
    this.#start ??= { point, size: Math.abs(point.objective) + gap };
    return {
      point,
      gap,
      suffices: gap <= this.#enough(point) && !point.isInfeasible,
      allowance: 0,
    };
  }

  /** A certificate that suffices by allowing for rounding, if there is one. */
  allowForRounding({ point, gap: computed }: Certificate<E>): Certificate<E> | undefined {
    if (point.isInfeasible || point.isSwamped) return undefined;
    const rounding = point.rounding();
    if (!Number.isFinite(rounding.objective) || this.#hasRunAway(point, rounding.objective)) {
      return undefined;
    }
    const gap = this.refines ? Math.min(computed, rounding.gap) : computed;
    const allowance = Math.max(computed, rounding.objective);
    const isRefined = gap < computed;
    const proof = { point, gap, suffices: true, allowance, isRefined };
    if (gap <= Math.max(2 * rounding.objective, this.#enough(point))) return proof;
    // A gap that is mostly noise may as well have come out too small.
    const floor = rounding.floor ?? 0;
    if (!(gap <= floor)) return undefined;
    return isRefined ? proof : { ...proof, gap: this.certify(point, gap + floor).gap };
  }

  /**
   * The certificate to report. Where the objective has lost digits to cancellation, so has the gap,
   * and it is widened by that error. A solve that fell short may have been held up by errors in the
   * slopes, so its gap takes those in too. So does a gap of slopes that have cancelled.
   * It no longer suffices if that leaves nothing of the proof.
   */
  final(given: Certificate<E>): Certificate<E> {
    const { point, suffices } = given;
    const excess = Math.max(0, point.objective - this.problem.lowerBound);
    // The slopes of a perfect fit are all noise, and it needs no proof but its objective.
    const isPerfect = this.problem.lowerBound === 0 && excess <= this.problem.absoluteTolerance;
    const rounding = point.rounding();
    const least = given.allowance ? 0 : (rounding.remainder ?? 0) + CANCELLED * rounding.objective;
    const isClear = isPerfect ||
      (suffices && (given.isRefined || (given.gap > least && !rounding.isInDoubt)));
    const excused = suffices && !isClear ? Math.min(rounding.excused ?? 0, excess) : 0;
    const certificate = {
      ...given,
      gap: isPerfect ? excess : given.gap,
      allowance: Math.max(given.allowance, excused),
    };
    const error = 2 * rounding.objective + (isClear ? 0 : rounding.gapError ?? 0);
    if (!(error > NO_CHANGE * Math.abs(point.objective) && error < Infinity)) return certificate;
    const enough = this.#enough(point);
    // An objective that is mostly error may be further from the lower bound than it seems.
    const doubt = rounding.objective > Math.max(enough, NO_CHANGE * excess)
      ? rounding.objective
      : 0;
    const gap = Math.min(certificate.gap + error, excess + doubt);
    if (!suffices || gap <= enough) return { ...certificate, gap };
    // An error within the tolerance is a generous bound, and does not overturn the verdict.
    if (Math.max(certificate.gap, error) <= enough) return { ...certificate, gap: enough };
    const ofSlopes = error - 2 * rounding.objective;
    const isFrankWolfe = !this.refines || rounding.isFrankWolfe;
    const isLost = isFrankWolfe && ofSlopes > DWARFING * rounding.objective &&
      ofSlopes > noiseFloor(point.objective, rounding.objective, ofSlopes);
    return isLost || this.#hasRunAway(point, rounding.objective)
      ? { point, gap, suffices: false, allowance: 0 }
      : { ...certificate, gap, allowance: Math.max(certificate.allowance, error) };
  }

  /** Whether the start lies far below what a gap claims for the optimum, so that the slopes are noise. */
  #isRefuted({ objective }: E, gap: number): boolean {
    const start = this.#start;
    if (!start || start.point.isInfeasible || this.problem.lowerBound === -Infinity) return false;
    const rise = objective - gap - start.point.objective;
    return rise > start.size && rise > 2 * start.point.rounding().objective;
  }

  /** Whether the solve has gone so far out that its objective has lost the digits that it had at the start. */
  #hasRunAway(point: E, error: number): boolean {
    const { point: start, size } = this.#start!;
    // The objective may end at 0, so an error is also measured against the start.
    return error > NOISY_GAP * Math.max(Math.abs(point.objective), size) &&
      error > RUNAWAY * start.rounding().objective;
  }

  #enough({ objective }: E): number {
    return Math.max(this.tolerance * Math.abs(objective), this.problem.absoluteTolerance);
  }
}

/** The one test for keeping a step: f is no higher at `next` than at `point`, but for rounding. */
export function isNoHigher(next: Judged, point: Judged): boolean {
  const rise = next.objective - point.objective;
  return rise <= NO_CHANGE * Math.abs(point.objective) || rise <= 2 * point.rounding().objective;
}
