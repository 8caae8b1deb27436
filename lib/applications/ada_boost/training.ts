// From the user's data to boosting problems, and from a solution to the fields of a fit.
import type { Run } from "../../common/run.ts";
import { countBelow, gather, range, sum, supportOf } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import type { Dataset } from "../../data/dataset.ts";
import type { Label } from "../../data/inputs.ts";
import { classTarget } from "../../data/target.ts";
import { binds } from "../../fitting/binding.ts";
import type { Folds } from "../../fitting/folds.ts";
import type { HeldOut } from "../../fitting/measures.ts";
import type { Solver } from "../../fitting/solver.ts";
import { inUnits } from "../../fitting/units.ts";
import { factored } from "../../fitting/used_rows.ts";
import { pointOf } from "../../polytopes/vertices.ts";
import type { Examples } from "./distribution.ts";
import { columnsOf, type Fields, type Votes } from "./fields.ts";
import { BoostProblem } from "./problem.ts";
import { continuation } from "./solver.ts";
import { Stumps } from "./stumps.ts";

/** The most rows times columns, over all folds. Each takes one or four bytes, even if it is 0. */
const MOST_CELLS = 5e8;

/** The steps in the picture of the margins. More make a saved fit larger. */
const QUANTILES = 200;

/** A dataset with its two classes. */
export interface Labelled {
  readonly dataset: Dataset;
  readonly classes: readonly [Label, Label];
  readonly signs: Float64Array;
  /** The row weights are `scale` times `weights`, which are at most 1. */
  readonly weights: Float64Array;
  readonly scale: number;
}

export function labelled(action: string, dataset: Dataset): Labelled {
  const ones = new Float64Array(dataset.matrix.rows).fill(1);
  const { scale, weights = ones } = factored(dataset.rowWeights);
  return { dataset, ...classTarget(action, dataset), weights, scale };
}

/** The solve at one radius. */
export interface Solution {
  readonly radius: number;
  /** The weight of each stump. */
  readonly x: Float64Array;
  readonly run: Run;
  /** Whether the solve converged in a ball that does not bind. */
  readonly isSlack: boolean;
}

/** AdaBoost on the rows that count, less some that are held out, at any radius. */
export class Training {
  readonly #examples: Examples;
  /** The objective at F = 0, in the user's weights. */
  readonly #offset: number;

  private constructor(private readonly data: Labelled, private readonly stumps: Stumps) {
    const { rows, signs } = stumps.sample;
    const weights = gather(data.weights, rows.subarray(0, signs.length));
    const logTotal = Math.log(sum(weights));
    this.#examples = { stumps, logShares: weights.map((weight) => Math.log(weight) - logTotal) };
    this.#offset = Math.log(data.scale) + logTotal;
  }

  /** The training on all rows, and then one for each fold. */
  static async of(
    { action, clock }: Solver,
    data: Labelled,
    { blocks, omitted }: Pick<Folds, "blocks" | "omitted"> = { blocks: [], omitted: [] },
  ): Promise<Training[]> {
    const { matrix } = data.dataset;
    refuseSize(action, matrix.rows * matrix.columns, omitted.length);
    const samples = [[], ...omitted].map((out) => {
      const heldOut = blocks[out[0]] ?? [];
      const weights = data.weights.slice();
      for (const block of out) for (const row of blocks[block]) weights[row] = 0;
      const used = supportOf(weights);
      return { rows: Int32Array.from([...used, ...heldOut]), signs: gather(data.signs, used) };
    });
    return (await clock.run(Stumps.of(matrix, samples))).map((stumps) =>
      new Training(data, stumps)
    );
  }

  /** Solves from a warm start, which is scaled into the ball if need be. */
  async solve(solver: Solver, radius: number, x?: Float64Array, stage?: string): Promise<Solution> {
    const problem = new BoostProblem(this.#examples, radius, solver.method === "auto");
    const { vertices } = problem;
    const { point, run } = await inUnits(
      solver,
      { offset: this.#offset },
      (solver) =>
        solver.solve(problem, vertices.weightsOf(x), {
          auto: (settings) => continuation(problem, settings),
          stage,
        }),
    );
    const isSlack = radius > 0 && run.status === "converged" && !binds(vertices, point);
    return { radius, x: pointOf(vertices, point.weights), run, isSlack };
  }

  /** The log-odds 2F of the rows that are held out. */
  heldOut(x: Float64Array): HeldOut {
    const { rows, signs } = this.stumps.sample;
    const held = rows.subarray(signs.length);
    return {
      scores: this.stumps.times(x).heldOut.map((vote) => 2 * vote),
      target: gather(this.data.signs, held),
      weights: gather(this.data.weights, held),
    };
  }

  /** Earlier votes as a warm start, each at the nearest threshold that these data have. */
  startFrom(action: string, { stumps, intercept }: Votes): Float64Array {
    const columns = columnsOf(`${action} from "start"`, stumps, this.data.dataset.encoding);
    const families = new Map(this.stumps.families.map((family) => [family.column, family]));
    const x = new Float64Array(this.stumps.count);
    x[0] = intercept;
    stumps.forEach(({ threshold, weight }, k) => {
      const family = families.get(columns[k]);
      if (family) x[family.first + nearest(family.thresholds, threshold)] += weight;
    });
    return x;
  }

  fields({ radius, x, isSlack }: Solution): Fields {
    const { dataset, classes } = this.data;
    const { signs } = this.stumps.sample;
    const used = Array.from(supportOf(x)).filter((stump) => stump > 0);
    const stumps = used.map((stump) => {
      const { column, first, thresholds } = this.stumps.familyOf(stump);
      const feature = dataset.encoding.names[column];
      return { feature, threshold: thresholds[stump - first], weight: x[stump] };
    });
    const votes = this.stumps.times(x).labelled;
    const shares = this.#examples.logShares.map(Math.exp);
    // Adding 0 turns a negative zero, which JSON lacks, into 0.
    return {
      encoding: dataset.encodingFor(used.map((stump) => this.stumps.familyOf(stump).column)),
      classes,
      radius: radius + 0,
      isSlack,
      intercept: x[0] + 0,
      stumps: stumps.sort((a, b) => Math.abs(b.weight) - Math.abs(a.weight)),
      margins: quantilesOf(votes.map((vote, i) => vote * signs[i] + 0), shares),
      error: sum(shares.filter((_, i) => votes[i] > 0 !== signs[i] > 0)),
      classShares: [-1, 1].map((sign) => sum(shares.filter((_, i) => signs[i] === sign))),
      rows: signs.length,
      dropped: dataset.dropped,
      target: dataset.targetName,
    };
  }
}

function refuseSize(action: string, cells: number, folds: number): void {
  if (cells * (1 + folds) <= MOST_CELLS) return;
  const copies = folds > 0 ? `, once more for each of ${count(folds, "fold")}` : "";
  const orElse = folds > 0 ? '. Or use fewer "folds", or pass a "radius"' : "";
  throw new RangeError(
    `Cannot ${action}: X has ${count(cells, "cell")}${copies}, and the limit is ` +
      `${count(MOST_CELLS, "cell")}. Use fewer rows, or choose columns with "features"${orElse}`,
  );
}

/** The place of the entry of an ascending vector that is nearest to `value`. */
function nearest(sorted: Float64Array, value: number): number {
  const above = Math.min(countBelow(sorted, value), sorted.length - 1);
  return above > 0 && value - sorted[above - 1] <= sorted[above] - value ? above - 1 : above;
}

function quantilesOf(values: Float64Array, shares: Float64Array): number[] {
  const order = range(values.length).sort((i, j) => values[i] - values[j]);
  let k = 0;
  let reached = shares[order[0]];
  return Array.from({ length: QUANTILES + 1 }, (_, step) => {
    while (reached < step / QUANTILES && k + 1 < order.length) {
      k++;
      reached += shares[order[k]];
    }
    return values[order[k]];
  });
}
