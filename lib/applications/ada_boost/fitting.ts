// From the user's data to a boosting problem, and from its solution to the fields of a fit.
import type { Run } from "../../common/run.ts";
import { gather, range, sum, supportOf } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import type { Dataset } from "../../data/dataset.ts";
import { classTarget } from "../../data/target.ts";
import { countBelow, Stumps } from "./stumps.ts";
import { BoostProblem } from "./problem.ts";
import { pointOf } from "../../polytopes/vertices.ts";
import type { Solver } from "../../fitting/solver.ts";
import { inUnits } from "../../fitting/units.ts";
import { factored } from "../../fitting/used_rows.ts";
import { columnsOf, type Fields } from "./fields.ts";
import { growingBall } from "./continuation.ts";

/** The most rows times columns. Each takes one to four bytes, even in a sparse matrix. */
const MOST_CELLS = 5e8;

const QUANTILES = 200;

type Votes = Pick<Fields, "stumps" | "intercept">;

export async function boost(
  solver: Solver,
  dataset: Dataset,
  radius: number,
  start: Votes = { stumps: [], intercept: 0 },
): Promise<{ run: Run; fields: Fields }> {
  const { action, clock } = solver, { matrix, encoding, dropped, targetName: target } = dataset;
  if (matrix.rows * matrix.columns > MOST_CELLS) {
    throw new RangeError(
      `Cannot ${action}: X has ${count(matrix.rows * matrix.columns, "cell")}, and the limit is ` +
        `${count(MOST_CELLS, "cell")}. Use fewer rows, or choose columns with "features"`,
    );
  }
  const labels = classTarget(action, dataset);
  const { scale, weights = new Float64Array(matrix.rows).fill(1) } = factored(dataset.rowWeights);
  const used = supportOf(weights), total = sum(weights), signs = gather(labels.signs, used);
  const logShares = gather(weights, used).map((weight) => Math.log(weight) - Math.log(total));
  const columns = columnsOf(`${action} from "start"`, start.stumps, encoding);
  const stumps = await clock.run(Stumps.of(matrix, used, signs));

  const problem = new BoostProblem({ stumps, signs, logShares }, radius, solver.method === "auto");
  const first = problem.vertices.weightsOf(coefficientsOf(stumps, start, columns));
  const { point, run } = await inUnits(
    solver,
    { offset: Math.log(scale) + Math.log(total), scale: 1 },
    (solver) =>
      solver.solve(problem, first, { auto: (settings) => growingBall(problem, settings) }),
  );

  const { margins } = point, shares = logShares.map(Math.exp);
  const isWrong = (i: number) => signs[i] * margins[i] > 0 !== signs[i] > 0;
  const fields = {
    encoding,
    classes: labels.classes,
    radius: radius + 0,
    ...votesOf(stumps, pointOf(problem.vertices, point.weights), encoding.names),
    margins: quantilesOf(margins, shares),
    error: sum(shares.filter((_, i) => isWrong(i))),
    rows: used.length,
    dropped,
    target,
  };
  return { run, fields };
}

/** Earlier votes as coefficients, each at the nearest threshold that these data have. */
function coefficientsOf(stumps: Stumps, votes: Votes, columns: readonly number[]): Float64Array {
  const x = new Float64Array(stumps.count);
  const families = new Map(stumps.families.map((family) => [family.column, family]));
  x[0] = votes.intercept;
  votes.stumps.forEach(({ threshold, weight }, k) => {
    if (!families.has(columns[k])) return;
    const { first, thresholds: known } = families.get(columns[k])!;
    const isPast = (cut: number) => threshold - known[cut] > known[cut + 1] - threshold;
    x[first + countBelow(known.length - 1, isPast)] += weight;
  });
  return x;
}

function votesOf(stumps: Stumps, x: Float64Array, names: readonly string[]): Votes {
  const votes = Array.from(supportOf(x).filter((stump) => stump > 0), (stump) => {
    const { column, first, thresholds } = stumps.familyOf(stump);
    return { feature: names[column], threshold: thresholds[stump - first], weight: x[stump] };
  });
  votes.sort((a, b) => Math.abs(b.weight) - Math.abs(a.weight));
  return { intercept: x[0] + 0, stumps: votes };
}

function quantilesOf(values: Float64Array, shares: Float64Array): number[] {
  const order = range(values.length).sort((i, j) => values[i] - values[j]);
  let k = 0, reached = shares[order[0]];
  return Array.from({ length: QUANTILES + 1 }, (_, step) => {
    while (reached < step / QUANTILES && k + 1 < order.length) reached += shares[order[++k]];
    return values[order[k]] + 0;
  });
}
