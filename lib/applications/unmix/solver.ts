import type { Run, Status } from "../../common/run.ts";
import type { Task } from "../../common/task.ts";
import { addScaled, dot, sum } from "../../common/vectors.ts";
import { byteSize, count, describe } from "../../common/wording.ts";
import { simplexSolverOf, tallyOf } from "../../fitting/simplex_fits.ts";
import type { Solver } from "../../fitting/solver.ts";
import type { Input } from "../../solvers/simplex_least_squares/batch.ts";
import type { SimplexFit } from "../../solvers/simplex_least_squares/tally.ts";
import type { Mixtures } from "./mixtures.ts";
import { ACTION } from "./side.ts";

/** Every sample's answer. The weights are stored sample after sample. */
export interface Unmixed {
  readonly run: Run;
  readonly weights: Float64Array;
  readonly objectives: Float64Array;
  readonly gaps: Float64Array;
  readonly rmse: Float64Array;
  /** The squared length of each sample. */
  readonly squares: Float64Array;
  readonly statuses: Status[];
}

/** The most weights in all: 4 GB. */
const MOST_WEIGHTS = 5e8;

/** Fits every sample. After a stop, those that were not reached get equal weights. */
export function* unmixAll(solver: Solver, mixtures: Mixtures): Task<Unmixed> {
  const { components, samples, hasGaps, rowWeights } = mixtures;
  const width = components.length;
  const rows = components[0].length;
  if (samples * width > MOST_WEIGHTS) {
    throw new RangeError(
      `Cannot ${ACTION}: the weights of ${count(samples, "sample")} on ` +
        `${count(width, "component")} need ${byteSize(8 * samples * width)}, and the limit is ` +
        `${byteSize(8 * MOST_WEIGHTS)}. Unmix the samples in parts`,
    );
  }
  const weights = new Float64Array(samples * width);
  const objectives = new Float64Array(samples);
  const gaps = new Float64Array(samples);
  const squares = new Float64Array(samples);
  const statuses: Status[] = [];
  /** The weight of the rows that each sample has. */
  const totals = new Float64Array(samples).fill(rowWeights ? sum(rowWeights) : rows);

  const pose = (k: number, input: Omit<Input, "excluded">) => {
    mixtures.readSample(k, input.target);
    if (hasGaps) totals[k] = maskGaps(mixtures, k, input);
    squares[k] = dot(input.target, input.target);
  };
  const receive = (k: number, fit: SimplexFit) => {
    weights.set(fit.weights, k * width);
    objectives[k] = fit.objective;
    gaps[k] = fit.gap;
    statuses.push(fit.status);
  };
  const tally = tallyOf(
    solver,
    (fits) => `${fits.toLocaleString("en-US")} of ${count(samples, "sample")}`,
  );
  const problems = { columns: components, count: samples, isWeighted: hasGaps, pose, receive };
  const reached = yield* simplexSolverOf(solver).solve(problems, tally);

  const equal = new Float64Array(width).fill(1 / width);
  const mean = components.reduce(
    (all, one) => addScaled(all, 1 / width, one),
    new Float64Array(rows),
  );
  const input = { target: new Float64Array(rows), rowWeights: new Float64Array(rows).fill(1) };
  const status = solver.clock.stop!;
  for (let k = reached; k < samples; k++) {
    pose(k, input);
    let objective = 0;
    for (let i = 0; i < rows; i++) {
      objective += input.rowWeights[i] * (mean[i] - input.target[i]) ** 2;
    }
    receive(k, { weights: equal, objective, gap: objective, status });
    tally.add(0, objective, objective, width, status);
  }
  const rmse = objectives.map((objective, k) => Math.sqrt(objective / totals[k]));
  return { run: tally.run, weights, objectives, gaps, rmse, squares, statuses };
}

/** Gives a sample's missing values the weight 0, and returns the weight of its other rows. */
function maskGaps(
  mixtures: Mixtures,
  k: number,
  { target, rowWeights: mask }: Omit<Input, "excluded">,
): number {
  let total = 0;
  for (let i = 0; i < target.length; i++) {
    mask[i] = Number.isNaN(target[i]) ? 0 : 1;
    if (mask[i] === 0) target[i] = 0;
    else total += mixtures.rowWeights?.[i] ?? 1;
  }
  if (total > 0) return total;
  throw new RangeError(
    `Cannot ${ACTION}: every value of the sample ${describe(mixtures.sampleName(k))} is missing. ` +
      'Leave it out with the option "exclude"',
  );
}
