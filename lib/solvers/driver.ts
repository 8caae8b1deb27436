import type { HistoryEntry, Run, Status } from "../common/run.ts";
import { withThreads } from "../kernels/threads.ts";
import type { Point, Problem } from "../objectives/problem.ts";
import { Axes } from "../polytopes/axes.ts";
import { type Allowance, byLowerBound, type Certificate, certify, SETTLED } from "./certificate.ts";
import type { Clock } from "./clock.ts";
import type { Iteration } from "./method.ts";

/** When a solve ends, and who hears of its progress. */
export interface Controls<P extends Point> {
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
  readonly opening?: Iteration<P>;
  readonly onProgress?: (entry: HistoryEntry) => void;
}

/** The best point of a solve, and how it went. */
export interface Outcome<P extends Point> {
  readonly point: P;
  readonly run: Run;
}

interface Certified<P extends Point> extends Certificate {
  readonly point: P;
  /** Whether the certificate allows for rounding. */
  readonly hasSettled: boolean;
}

/** The one loop of every method: evaluate afresh, certify, record, decide, iterate. */
export async function drive<P extends Point>(
  problem: Problem<P>,
  start: Float64Array,
  iterate: Iteration<P>,
  { action, clock, tolerance, maxIterations, patience, allowance, opening, onProgress }: Controls<
    P
  >,
): Promise<Outcome<P>> {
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
    const opener = iteration === 0 && problem.lowerBound !== undefined ? opening : undefined;
    let latest = opener
      ? { point: reached, hasSettled: false, ...byLowerBound(problem, reached) }
      : certified(reached, false);
    if (!Number.isFinite(objective + latest.gap)) throw notFinite(action, iteration);

    const rise = objective - leastObjective, slight = SETTLED * Math.abs(objective);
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
    const support = supportSize(problem, point.weights), seconds = clock.seconds - began;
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

function supportSize({ vertices }: Problem, weights: Float64Array): number {
  const origin = vertices instanceof Axes ? vertices.origin : undefined;
  let size = 0;
  for (let i = 0; i < weights.length; i++) if (weights[i] !== 0 && i !== origin) size++;
  return size;
}

function notFinite(action: string, iteration: number): RangeError {
  const place = iteration === 0 ? "the starting point" : `iteration ${iteration}`;
  return new RangeError(
    `Cannot ${action}: the objective or its gradient is not finite at ${place}. ` +
      "Rescale the data if it overflows, or start where the objective is defined",
  );
}
