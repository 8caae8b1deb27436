import { type HistoryEntry, KEPT_ITERATIONS, type Run, type Status } from "../common/run.ts";
import type { Task } from "../common/task.ts";
import { withThreads } from "../kernels/threads.ts";
import type { Bounded, Judged } from "../objectives/problem.ts";
import { type Certificate, Certifier, isNoHigher, NO_CHANGE } from "./certificate.ts";
import type { Clock } from "./clock.ts";

/** The share by which the gap must fall to count as progress. Less would let a crawl go on. */
const GAP_PROGRESS = 1e-3;

/** When a solve ends, and who hears of its progress. */
export interface Controls<P extends Judged> {
  /** Completes "Cannot …" in an error message. */
  readonly action: string;
  /** The name of what runs. */
  readonly solver: string;
  readonly clock: Clock;
  readonly tolerance: number;
  readonly maxIterations: number;
  /** The iterations without a better objective or gap after which a solve has stalled. */
  readonly patience: number;
  /** Whether a gap that is lost in rounding may be refined by the curvature. */
  readonly refines: boolean;
  /** The number of vertices in use, for the history. */
  readonly supportSize: (point: P) => number;
  /** A copy of the weights of the vertices, if the history is to keep them. */
  readonly weightsOf?: (point: P) => Float64Array;
  readonly onProgress?: (entry: HistoryEntry) => void;
}

/** The best point of a solve, and how it went. */
export interface Outcome<P extends Judged> {
  readonly point: P;
  readonly run: Run;
}

/** The one loop of every method: reach a point, certify it, record, decide. */
export async function drive<P extends Judged>(
  problem: Bounded,
  start: Task<P>,
  next: (point: P, gap: number) => Task<P>,
  controls: Controls<P>,
): Promise<Outcome<P>> {
  const { action, solver, clock, tolerance, refines, maxIterations, patience } = controls;
  const began = clock.seconds;
  const history: HistoryEntry[] = [];
  const certifier = new Certifier<P>(problem, tolerance, refines);
  const incumbent = new Incumbent(certifier);
  const threaded = <T>(work: () => T) => withThreads(clock.threads, work);
  let step = start;
  let previous: P | undefined;

  for (let iteration = 0;; iteration++) {
    let reached = await clock.run(step);
    // Rounding may carry a step to where f or its slope is infinite. It then counts as no gain.
    if (reached.objective === Infinity && previous) reached = previous;
    let latest = threaded(() => certifier.certify(reached));
    if (!Number.isFinite(reached.objective + latest.gap)) {
      if (!previous) throw notFinite(action);
      latest = threaded(() => certifier.certify(previous!));
    }
    const best = threaded(() => incumbent.consider(latest, clock.stop !== undefined));
    const final = () => threaded(() => certifier.final(best));
    const claim = best.suffices ? final() : undefined;
    const proof = claim?.suffices ? claim : undefined;

    const { point, gap } = proof ?? latest;
    const support = controls.supportSize(point);
    const seconds = clock.seconds - began;
    const weights = iteration <= KEPT_ITERATIONS ? controls.weightsOf?.(point) : undefined;
    const state = { objective: point.objective, gap, support, ...weights && { weights } };
    history.push({ iteration, seconds, ...state });
    controls.onProgress?.({ ...history[iteration] });

    await clock.breathe();
    let status: Status | undefined = proof ? "converged" : clock.stop;
    if (iteration >= maxIterations) status ??= "max-iterations";
    if (incumbent.idle >= patience) status ??= "stalled";
    if (status) {
      const { point, gap, allowance } = claim ?? final();
      const effort = { iterations: iteration, seconds: clock.seconds - began, history };
      return {
        point,
        run: { objective: point.objective, gap, allowance, solver, status, ...effort },
      };
    }
    previous = point;
    step = next(point, gap);
  }
}

/** The best point so far. Among points whose objectives differ only by rounding, the gap decides. */
class Incumbent<P extends Judged> {
  /** The iterations since the objective or the gap last fell. */
  idle = 0;
  #best: Certificate<P> | undefined;
  #lowest: P | undefined;
  #leastGap = Infinity;
  /** The points whose gap is more than rounding explains, which are not tried twice. */
  #unproven: WeakSet<P> | undefined;

  constructor(private readonly certifier: Certifier<P>) {}

  /**
   * Takes in the result of an iteration, and returns the best. An iteration that gains nothing shows
   * that the objective has settled, so that rounding may be allowed for, unless it `wasCut` short.
   */
  consider(latest: Certificate<P>, wasCut: boolean): Certificate<P> {
    const { point, gap } = latest;
    if (point.isInfeasible) return this.#considerInfeasible(latest);
    if (this.#best?.point.isInfeasible) this.#best = this.#lowest = undefined;
    const lowest = this.#lowest ?? point;
    const fall = lowest.objective - point.objective;
    const hasFallen = !this.#best || fall > NO_CHANGE * Math.abs(point.objective);
    const hasNarrowed = gap < (1 - GAP_PROGRESS) * this.#leastGap;
    this.idle = hasFallen || hasNarrowed || point.hasAdvanced ? 0 : this.idle + 1;
    this.#leastGap = Math.min(this.#leastGap, gap);
    if (fall >= 0) this.#lowest = point;

    // Multipliers move a point toward its rows, where its objective may well be higher.
    const isBetter = point.hasAdvanced && hasNarrowed;
    if (isBetter) this.#lowest = point;
    let best = hasFallen || isBetter || latest.suffices ? latest : this.#best!;
    if (best !== latest) {
      const rivals = isNoHigher(point, lowest) ? [latest, best] : [best];
      rivals.sort((a, b) => a.gap - b.gap);
      best = (wasCut ? undefined : this.#firstWithinRounding(rivals)) ?? rivals[0];
    }
    this.#best = best;
    return best;
  }

  /** A point that breaks a constraint gives way only to one that meets them all with a smaller gap. */
  #considerInfeasible(latest: Certificate<P>): Certificate<P> {
    const best = this.#best;
    this.idle = !best || latest.point.hasAdvanced ? 0 : this.idle + 1;
    return this.#best = best && !best.point.isInfeasible && best.gap <= latest.gap ? best : latest;
  }

  #firstWithinRounding(rivals: Certificate<P>[]): Certificate<P> | undefined {
    for (const rival of rivals) {
      if (this.#unproven?.has(rival.point)) continue;
      const proven = this.certifier.allowForRounding(rival);
      if (proven) return proven;
      (this.#unproven ??= new WeakSet()).add(rival.point);
    }
  }
}

function notFinite(action: string): RangeError {
  return new RangeError(
    `Cannot ${action}: the objective or its gradient is not finite at the starting point. ` +
      "Rescale the data if it overflows, or start where the objective is defined",
  );
}
