// The cost of one step of the paper's method in AdaBoost and the graphical model, beside that of a
// full gradient. A step is a slope, a line search and a move. The data are synthetic.
import { BoostProblem } from "../lib/applications/ada_boost/problem.ts";
import { Stumps } from "../lib/applications/ada_boost/stumps.ts";
import { covarianceOfData } from "../lib/applications/graphical_model/covariance.ts";
import { Estimate } from "../lib/applications/graphical_model/estimate.ts";
import { PrecisionProblem } from "../lib/applications/graphical_model/problem.ts";
import { SymmetricAlgebra } from "../lib/applications/graphical_model/symmetric.ts";
import { Random } from "../lib/common/random.ts";
import { finish } from "../lib/common/task.ts";
import { range } from "../lib/common/vectors.ts";
import { type Dataset, prepare } from "../lib/data/dataset.ts";
import type { Point } from "../lib/objectives/problem.ts";
import { printTable, seconds } from "./support.ts";

const ROWS = 2000;
const COLUMNS = 400;
const STEPS = 30;

/** Columns that share one factor, and labels that follow it. */
function factorData(): { dataset: Dataset; signs: Float64Array } {
  const random = new Random(1);
  const factor = random.fillNormal(new Float64Array(ROWS));
  const X = Array.from(
    factor,
    (f) => random.fillNormal(new Float64Array(COLUMNS)).map((e) => f + e),
  );
  return { dataset: prepare("time a step", X, undefined), signs: factor.map(Math.sign) };
}

/** The seconds of one step, on a walk from `point` toward vertices that attract. */
async function stepSeconds(point: Point): Promise<number> {
  const vertices = new Random(2).permutation(point.weights.length);
  const walker = point.walker(vertices);
  let k = 0;
  const walk = () => {
    for (let steps = 0; steps < STEPS; k++) {
      const slope = walker.slope(k);
      if (slope >= 0) continue;
      walker.move(k, walker.bestStep(k, slope, 0));
      steps++;
    }
  };
  return await seconds(walk) / STEPS;
}

function record(model: string, step: number, gradient: number): object {
  return { model, "step ms": 1e3 * step, "gradient ms": 1e3 * gradient, ratio: gradient / step };
}

export async function benchSteps(): Promise<void> {
  const { dataset, signs } = factorData();
  const [stumps] = finish(Stumps.of(dataset.matrix, [{ rows: range(ROWS), signs }]));
  const logShares = signs.map(() => -Math.log(ROWS));
  const boosting = new BoostProblem({ stumps, logShares }, 10, false);
  const origin = () => boosting.at(boosting.vertices.weightsOf());
  const records = [
    record("AdaBoost", await stepSeconds(origin()), await seconds(() => origin().slopes())),
  ];

  const algebra = new SymmetricAlgebra(COLUMNS);
  const correlations = finish(covarianceOfData("time a step", dataset, algebra)).correlations!;
  for (const radius of [0.5, COLUMNS]) {
    const setting = { algebra, correlations, semiAxes: correlations.map(() => radius / 2) };
    const start = new Estimate(setting, algebra.identity());
    const problem = new PrecisionProblem(start, 0);
    const step = await stepSeconds(problem.at(problem.offer(start)));
    const gradient = await seconds(() => new Estimate(setting, correlations.slice()).inverse);
    records.push(record(`graphical, radius ${radius}`, step, gradient));
  }
  printTable(
    `One step of "polycdwa" at ${ROWS} × ${COLUMNS}; a gradient costs "ratio" steps`,
    records,
  );
}
