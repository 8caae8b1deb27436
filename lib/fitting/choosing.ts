// Choosing one of several candidate models from their scores.
import { isStopped, type Run, type Status } from "../common/run.ts";
import { argMin } from "../common/vectors.ts";

/** The score of one candidate. */
export interface Score {
  readonly mean: number;
  /** Absent for a criterion, such as the BIC, that has none. */
  readonly standardError?: number;
}

/** The weighted mean of the folds' scores and its standard error, as cv.glmnet has them. */
export function meanOverFolds(
  scores: ArrayLike<number>,
  weights: ArrayLike<number>,
): Required<Score> {
  const folds = scores.length;
  let total = 0;
  for (let f = 0; f < folds; f++) total += weights[f];
  let mean = 0;
  for (let f = 0; f < folds; f++) mean += weights[f] / total * scores[f];
  // An exponential loss can overflow on a held-out row.
  if (mean === Infinity) return { mean, standardError: Infinity };
  // `hypot` keeps the squares of very large or very small scores in range.
  let deviation = 0;
  for (let f = 0; f < folds; f++) {
    deviation = Math.hypot(deviation, Math.sqrt(weights[f] / total) * (scores[f] - mean));
  }
  return { mean, standardError: deviation / Math.sqrt(folds - 1) };
}

/** Places in a curve. */
export interface Choice {
  readonly best: number;
  /** The first candidate within one standard error of the best. */
  readonly oneStandardError: number;
}

/** A candidate's score, and for a measure that has plateaus, a smooth loss that tells them apart. */
export interface Candidate extends Score {
  readonly tieBreak?: Score;
}

/** Scores that differ by less than this share were only summed in another order. */
const TIE = 1e-13;

/**
 * Chooses among candidates that are listed from the simplest on. Equally good ones are judged by
 * their `tieBreak`, and then the simplest wins. A score of NaN never does. An empty curve gives the
 * place 0.
 */
export function choose(curve: readonly Candidate[], { higherIsBetter = false } = {}): Choice {
  const sign = higherIsBetter ? -1 : 1;
  const losses = curve.map(({ mean }) => Number.isNaN(mean) ? Infinity : sign * mean);
  const amongEquals = (place: number, last: number, rule: keyof Choice) => {
    if (!curve[place]?.tieBreak) return place;
    const equals = [...losses.keys()].filter((k) =>
      k <= last && Math.abs(losses[k] - losses[place]) <= TIE * Math.abs(losses[place])
    );
    return equals[choose(equals.map((k) => curve[k].tieBreak!))[rule]] ?? place;
  };
  const best = amongEquals(argMin(losses), Infinity, "best");
  const bar = losses[best] + (curve[best]?.standardError || 0);
  const first = Math.max(0, losses.findIndex((loss) => loss <= bar));
  return { best, oneStandardError: amongEquals(first, best, "oneStandardError") };
}

/**
 * A card's warning if the best value of a parameter is the largest or the smallest one tried.
 * `option` takes the values. A value of 0, or the only one tried, has nothing beyond it.
 */
export function edgeWarnings(
  parameter: string,
  best: number,
  tried: readonly number[],
  { option = parameter, edges = ["smallest", "largest"] }: {
    readonly option?: string;
    readonly edges?: readonly ("smallest" | "largest")[];
  } = {},
): string[] {
  const isEdge = {
    smallest: best > 0 && tried.every((value) => value >= best),
    largest: tried.every((value) => value <= best),
  };
  if (tried.every((value) => value === best)) return [];
  return edges.filter((edge) => isEdge[edge]).map((edge) =>
    `The best ${parameter} is the ${edge} one tried. Pass "${option}" with values that go further.`
  );
}

/** A card's warnings on a search: that it was stopped, or else those on its `edges`. */
export function searchWarnings({ status }: Run, edges: string[]): string[] {
  if (!isStopped(status)) return edges;
  return ["The search was stopped early, so this is only the best of the candidates tried."];
}

/** The run of a whole search: the certificate and history of the `chosen` solve, the rest of `all`. */
export function runOfSearch(chosen: Run, all: readonly Run[], seconds: number): Run {
  const status = worstStatus(all.map((run) => run.status));
  const iterations = all.reduce((total, run) => total + run.iterations, 0);
  return { ...chosen, status, iterations, seconds };
}

/** From the worst to the best. */
const STATUSES: readonly Status[] = [
  "interrupted",
  "time-limit",
  "stalled",
  "max-iterations",
  "converged",
];

/** The status of a search that is made of solves with these statuses. */
export function worstStatus(statuses: readonly Status[]): Status {
  return STATUSES.find((status) => statuses.includes(status)) ?? "converged";
}
