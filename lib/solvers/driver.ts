import type { HistoryEntry, Run, Status } from "../common/run.ts";
import { withThreads } from "../kernels/threads.ts";
import type { Point, Problem } from "../objectives/problem.ts";
import { Axes } from "../polytopes/axes.ts";
import { certify } from "./certificate.ts";
import type { Clock } from "./clock.ts";
import type { Iteration } from "./method.ts";

/** When a solve ends, and who hears of its progress. */
export interface Controls {
  /** Completes "Cannot …" in an error message. */
  readonly action: string;
  readonly clock: Clock;
  /** The clock's reading when this solve began. */
  readonly began: number;
  readonly tolerance: number;
  readonly maxIterations: number;
  /** The iterations without a better objective or gap after which a solve has stalled. */
  readonly patience: number;
  readonly onProgress?: (entry: HistoryEntry) => void;
}

/** The best point of a solve, and how it went. */
export interface Outcome<P extends Point> {
  readonly point: P;
  readonly run: Run;
}

/** A relative fall of the objective that is too small to count as progress. */
const SETTLED = 1e-13;

/** The one loop of every method: evaluate afresh, certify, record, decide, iterate. */
export async function drive<P extends Point>(
  problem: Problem<P>,
  start: Float64Array,
  iterate: Iteration<P>,
  { action, clock, began, tolerance, maxIterations, patience, onProgress }: Controls,
): Promise<Outcome<P>> {
  const history: HistoryEntry[] = [];
  let best: { point: P; gap: number } | undefined;
  let weights = start, leastGap = Infinity, lastProgress = 0;

  for (let iteration = 0;; iteration++) {
    const { point, fell, gap, floor } = withThreads(clock.threads, () => {
      const point = problem.at(weights), record = best?.point.objective ?? Infinity;
      const fell = point.objective < record - SETTLED * Math.abs(point.objective);
      const plain = certify(problem, point, false);
      const isEnough = fell || plain.gap <= tolerance * Math.abs(point.objective);
      return { point, fell, ...(isEnough ? plain : certify(problem, point, true)) };
    });
    const { objective } = point;
    if (!Number.isFinite(objective) || !Number.isFinite(gap)) throw notFinite(action, iteration);

    const seconds = clock.seconds - began;
    history.push({ iteration, seconds, objective, gap, support: supportSize(problem, weights) });
    onProgress?.({ ...history[iteration] });

    const converged = gap <= Math.max(tolerance * Math.abs(objective), floor);
    // Between objectives that rounding cannot tell apart, the smaller gap decides.
    const ties = best && objective <= best.point.objective + SETTLED * Math.abs(objective);
    if (!best || converged || fell || (ties && gap <= best.gap)) best = { point, gap };
    if (fell || gap < 0.999 * leastGap) lastProgress = iteration;
    leastGap = Math.min(leastGap, gap);

    await clock.breathe();
    let status: Status | undefined = converged ? "converged" : clock.stop;
    if (iteration >= maxIterations) status ??= "max-iterations";
    if (iteration - lastProgress >= patience) status ??= "stalled";
    if (status) {
      const { point, gap } = best, seconds = clock.seconds - began;
      const run = {
        objective: point.objective,
        gap,
        status,
        iterations: iteration,
        seconds,
        history,
      };
      return { point, run };
    }
    weights = await clock.run(iterate(point, gap));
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
