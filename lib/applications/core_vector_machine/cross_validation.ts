// Chooses the cost and the bandwidth by cross-validation.
import type { Status } from "../../common/run.ts";
import { range, select, sum, weighted } from "../../common/vectors.ts";
import { choose, meanOverFolds, worstStatus } from "../../fitting/choosing.ts";
import type { Folds } from "../../fitting/folds.ts";
import { meanOver, MEASURES } from "../../fitting/measures.ts";
import { ascending } from "../../fitting/radius_options.ts";
import type { Solver } from "../../fitting/solver.ts";
import type { Selection } from "./fields.ts";
import { KernelCache } from "./kernel_cache.ts";
import { type Sample, scoresAt, solveSample, subsample } from "./sample.ts";

/** What a cross-validation tries: every cost with every bandwidth. */
export interface Search extends Pick<Folds, "omitted" | "kind" | "classShares"> {
  readonly costs: readonly number[];
  readonly bandwidths: readonly number[];
  readonly measure: Selection["measure"];
  readonly cacheBytes: number;
  /** The block of each row of the sample. */
  readonly foldOf: Int32Array;
}

export interface Chosen {
  readonly cost: number;
  readonly bandwidth: number;
  readonly selection: Selection;
  /** The worst ending of a fit within the folds. */
  readonly status: Status;
}

/**
 * The best candidate. Of equally good ones, that with the least held-out squared slack wins. If the
 * search is stopped before two folds have finished, it is the widest kernel with the least cost.
 */
export async function crossValidate(
  solver: Solver,
  sample: Sample,
  given: Search,
): Promise<Chosen> {
  const costs = ascending(given.costs);
  const bandwidths = ascending(given.bandwidths).reverse();
  const search = { ...given, costs, bandwidths };
  const folds = search.omitted.length;
  const finished: FoldScores[] = [];
  for (let fold = 0; fold < folds; fold++) {
    const scores = await scoreFold(solver, sample, search, fold);
    if (!scores) break;
    finished.push(scores);
  }

  const candidates = bandwidths.flatMap((bandwidth) => costs.map((cost) => ({ cost, bandwidth })));
  const weights = finished.map(({ weight }) => weight);
  const curve = finished.length < 2 ? [] : candidates.map((candidate, k) => (
    { ...candidate, ...meanOverFolds(finished.map(({ scores }) => scores[k]), weights) }
  ));
  const { measure, kind, classShares } = search;
  const judged = curve.map((point, k) => (
    { ...point, tieBreak: meanOverFolds(finished.map(({ slacks }) => slacks[k]), weights) }
  ));
  const { best } = choose(judged, { higherIsBetter: measure === "auc" });
  const statuses = finished.map(({ status }) => status);
  if (finished.length < folds) statuses.push(solver.clock.stop!);
  return {
    ...candidates[best],
    selection: { measure, folds, kind, classShares, finished: finished.length, curve },
    status: worstStatus(statuses),
  };
}

interface FoldScores {
  /** The measure of each candidate on the held-out rows, whose weights sum to `weight`. */
  readonly scores: readonly number[];
  /** The mean squared violation of the margin there. */
  readonly slacks: readonly number[];
  readonly weight: number;
  readonly status: Status;
}

/** The costs share a kernel, and each is a warm start for the next. Nothing, if it is stopped. */
async function scoreFold(
  solver: Solver,
  sample: Sample,
  { costs, bandwidths, measure, cacheBytes, omitted, foldOf }: Search,
  fold: number,
): Promise<FoldScores | undefined> {
  const rows = range(foldOf.length);
  const training = subsample(sample, select(rows, (i) => !omitted[fold].includes(foldOf[i])));
  const heldOut = subsample(sample, select(rows, (i) => foldOf[i] === fold));
  const stage = `fold ${fold + 1} of ${omitted.length}`;
  const scores: number[] = [];
  const slacks: number[] = [];
  const statuses: Status[] = [];
  for (const bandwidth of bandwidths) {
    const cache = new KernelCache(training.points, bandwidth, cacheBytes);
    let start: Float64Array | undefined;
    for (const cost of costs) {
      const { point, run } = await solveSample(solver, training, cache, { cost, start, stage });
      if (solver.clock.stop) return undefined;
      start = point.weights;
      statuses.push(run.status);
      const signedWeights = weighted(point.weights, training.signs);
      const { points, signs: target, rowWeights: weights } = heldOut;
      const own = scoresAt(points, cache.kernel, signedWeights, run.objective);
      scores.push(MEASURES[measure].of({ scores: own, target, weights }));
      slacks.push(meanOver(weights, (i) => Math.max(0, 1 - target[i] * own[i]) ** 2));
    }
  }
  return { scores, slacks, weight: sum(heldOut.rowWeights), status: worstStatus(statuses) };
}
