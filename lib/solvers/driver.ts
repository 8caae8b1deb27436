import type { HistoryEntry, Run, Status } from "../common/run.ts";
import { withThreads } from "../kernels/threads.ts";
import type { Certifiable, Evaluation } from "../objectives/problem.ts";
import {
  type Allowance,
  byLowerBound,
  type Certificate,
  certify,
  NO_CHANGE,
} from "./certificate.ts";
import type { Clock } from "./clock.ts";
import type { Iteration } from "./method.ts";

/** When a solve ends, and who hears of its progress. */
export interface Controls<P extends Evaluation> {
  /** Completes "Cannot …" in an error message. */
  readonly action: string;
  readonly clock: Clock;
  readonly tolerance: number;
  readonly maxIterations: number;
  /** The iterations without a better objective or gap after which a solve has stalled. */
  readonly patience: number;
  /** What the certificate allows for once the objective has stopped falling. */
  readonly allowance: Allowance;
  /** The first iteration, if it needs no certificate of the start but the lower bound. */
  readonly firstIteration?: Iteration<P>;
  /** The number of vertices in use, for the history. */
  readonly supportSize: (weights: Float64Array) => number;
  readonly onProgress?: (entry: HistoryEntry) => void;
}

/** The best point of a solve, and how it went. */
export interface Outcome<P extends Evaluation> {
  readonly point: P;
  readonly run: Run;
}

interface Certified<P extends Evaluation> extends Certificate {
  readonly point: P;
  /** Whether the certificate allows for rounding. */
  readonly hasSettled: boolean;
}

/** The one loop of every method: evaluate afresh, certify, record, decide, iterate. */
export async function drive<P extends Evaluation>(
  problem: Certifiable<P>,
  start: Float64Array,
  iterate: Iteration<P>,
  controls: Controls<P>,
): Promise<Outcome<P>> {
  const { action, clock, tolerance, maxIterations, patience, allowance, onProgress } = controls;
  const began = clock.seconds, history: HistoryEntry[] = [];
  const suffices = ({ point, gap, floor }: Certified<P>) =>
    gap <= Math.max(tolerance * Math.abs(point.objective), floor);
  const certified = (point: P, hasSettled: boolean): Certified<P> =>
    withThreads(
      clock.threads,
      () => ({ point, hasSettled, ...certify(problem, point, hasSettled ? allowance : "none") }),
    );
  let best: Certified<P> | undefined;
  let weights = start, leastObjective = Infinity, leastGap = Infinity, lastProgress = 0;

  for (let iteration = 0;; iteration++) {
    const reached = withThreads(clock.threads, () => problem.at(weights)), { objective } = reached;
    const opener = iteration === 0 && problem.lowerBound > -Infinity
      ? controls.firstIteration
      : undefined;
    let latest = opener
      ? { point: reached, hasSettled: false, ...byLowerBound(problem, reached) }
      : certified(reached, false);
    if (!Number.isFinite(objective + latest.gap)) throw notFinite(action, iteration);

    const rise = objective - leastObjective, slight = NO_CHANGE * Math.abs(objective);
    if (!best || rise < -slight || suffices(latest)) {
      [best, lastProgress] = [latest, iteration];
    } else {
      // The objective has settled, so allow for rounding. Within it, the smaller gap decides.
      if (rise > slight && !best.hasSettled) best = certified(best.point, true);
      if (rise <= Math.max(slight, best.floor)) {
        latest = certified(latest.point, true);
        if (latest.gap <= best.gap || suffices(latest)) best = latest;
      }
    }
    if (latest.gap < 0.999 * leastGap) lastProgress = iteration;
    leastObjective = Math.min(leastObjective, objective);
    leastGap = Math.min(leastGap, latest.gap);

    const { point, gap } = suffices(best) ? best : latest;
    const support = controls.supportSize(point.weights), seconds = clock.seconds - began;
    history.push({ iteration, seconds, objective: point.objective, gap, support });
    onProgress?.({ ...history[iteration] });

    await clock.breathe();
    let status: Status | undefined = suffices(best) ? "converged" : clock.stop;
    if (iteration >= maxIterations) status ??= "max-iterations";
    if (iteration - lastProgress >= patience) status ??= "stalled";
    if (status) {
      const ending = { status, iterations: iteration, seconds: clock.seconds - began, history };
      return {
        point: best.point,
        run: { objective: best.point.objective, gap: best.gap, ...ending },
      };
    }
    weights = await clock.run((opener ?? iterate)(point, gap));
  }
}

function notFinite(action: string, iteration: number): RangeError {
  const place = iteration === 0 ? "the starting point" : `iteration ${iteration}`;
  return new RangeError(
    `Cannot ${action}: the objective or its gradient is not finite at ${place}. ` +
      "Rescale the data if it overflows, or start where the objective is defined",
  );
}
