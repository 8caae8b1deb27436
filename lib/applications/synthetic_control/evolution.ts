// Differential evolution, which needs neither convexity nor derivatives. The variant moves each
// point toward one of the best, by a random multiple of the difference between two others.
import type { Random } from "../../common/random.ts";
import type { Task } from "../../common/task.ts";

/** A larger population misses fewer basins, and costs more in each generation. */
const POINTS_PER_DIMENSION = 10;
const POPULATION = { least: 40, most: 150 };
/** The share of the population that leads. Less is greedier. */
const ELITE = 0.3;
/** The chance that a coordinate of a trial is new. */
const CROSSOVER = 0.9;
/** The search ends after this many generations in a row that gain less than a relative `GAIN`. */
const PATIENCE = 40;
const GAIN = 1e-5;
const MOST_GENERATIONS = 400;

/**
 * Looks for a low `loss` over [0, 1]^dimension, beginning with the point of all ones. `loss` takes
 * a generation at a time, and keeps what it needs of the best. The search ends at `enough`.
 */
export function* evolve(
  dimension: number,
  loss: (points: readonly Float64Array[]) => Task<Float64Array>,
  enough: number,
  random: Random,
): Task<void> {
  const size = Math.min(
    POPULATION.most,
    Math.max(POPULATION.least, POINTS_PER_DIMENSION * dimension),
  );
  const points: Float64Array[] = Array.from(
    { length: size },
    (_, k) => new Float64Array(dimension).map(() => k === 0 ? 1 : random.uniform()),
  );
  const losses = yield* loss(points);
  let record = Infinity;
  let lastGain = 0;
  for (let generation = 0; generation < MOST_GENERATIONS; generation++) {
    const ranked = [...points.keys()].sort((a, b) => losses[a] - losses[b] || a - b);
    if (losses[ranked[0]] < record * (1 - GAIN)) {
      record = losses[ranked[0]];
      lastGain = generation;
    }
    if (losses[ranked[0]] <= enough || generation - lastGain >= PATIENCE || (yield)) return;

    const trials = points.map((point) => {
      const leader = points[ranked[random.below(Math.ceil(ELITE * size))]];
      return trialOf(point, leader, points[random.below(size)], points[random.below(size)], random);
    });
    // A trial that ties takes over, so that the population drifts across plateaus.
    (yield* loss(trials)).forEach((value, k) => {
      if (value > losses[k]) return;
      points[k] = trials[k];
      losses[k] = value;
    });
  }
}

function trialOf(
  point: Float64Array,
  leader: Float64Array,
  a: Float64Array,
  b: Float64Array,
  random: Random,
): Float64Array {
  const factor = 0.5 + 0.5 * random.uniform();
  const trial = new Float64Array(point);
  for (let i = 0; i < point.length; i++) {
    if (random.uniform() >= CROSSOVER) continue;
    const moved = point[i] + factor * (leader[i] - point[i] + a[i] - b[i]);
    // A step past a side of the box goes half of the way there.
    if (moved < 0) trial[i] = point[i] / 2;
    else trial[i] = moved > 1 ? (point[i] + 1) / 2 : moved;
  }
  return trial;
}
