// Single fits: a lambda against its radius, and Huber's loss against least squares at one radius.
import { assertEquals } from "@std/assert";
import { Random } from "../lib/common/random.ts";
import { glm, type GlmOptions, leastSquaresData, type Matrix } from "../mod.ts";
import { printTable, seconds } from "./support.ts";

const SHAPES = [[10_000, 100], [1000, 1000], [200, 5000]];

/** The lambdas that are timed, as shares of the least that keeps every coefficient at 0. */
const DEPTHS = [0.05, 0.01];

/** A target of each family from one that is roughly normal. Every 20th of Huber's is far off. */
function targetsOf(y: Float64Array) {
  const random = new Random(1);
  const scale = Math.sqrt(y.reduce((total, value) => total + value * value, 0) / y.length);
  const z = y.map((value) => value / scale);
  return {
    gaussian: z,
    huber: z.map((value, i) => i % 20 === 0 ? value + 30 * random.normal() : value),
    binomial: z.map((value) => Number(value > 0)),
    poisson: z.map((value) => Math.floor(Math.exp(1 + value / 2))),
    multinomial: z.map((value) => Number(value > -0.5) + Number(value > 0.5)),
  };
}

/** The least time of each fit. They take turns, so that a change of load hits all. */
async function timesOf(X: Matrix, y: Float64Array, fits: GlmOptions[]): Promise<number[]> {
  const least = fits.map(() => Infinity);
  for (let turn = 0; turn < 3; turn++) {
    for (const [k, options] of fits.entries()) {
      const fit = async () => (await glm(X, y, { ...options, threads: 1 })).status;
      const time = await seconds(async () => assertEquals(await fit(), "converged"), 1);
      least[k] = Math.min(least[k], time);
    }
  }
  return least;
}

export async function benchFamilies(full: boolean): Promise<void> {
  const lines = [];
  for (const [rows, columns] of SHAPES) {
    const { X, y } = leastSquaresData({ rows, columns, nonzeros: 20, snr: 10 });
    for (const depth of full ? DEPTHS : DEPTHS.slice(0, 1)) {
      for (const [name, target] of Object.entries(targetsOf(y))) {
        const family = name as GlmOptions["family"];
        const lambda = depth * (await glm(X, target, { family, radius: 0 })).lambda;
        const fit = await glm(X, target, { family, lambda });
        const { radius } = fit;
        const [byLambda, byRadius, leastSquares] = await timesOf(X, target, [
          { family, lambda },
          { family, radius },
          { radius },
        ]);
        lines.push({
          "data": `${rows} × ${columns}`,
          depth,
          "family": name,
          "nonzeros": fit.sparseCoefficients().values.length,
          "by radius (s)": byRadius,
          "lambda / radius": byLambda / byRadius,
          "/ least squares": byRadius / leastSquares,
        });
      }
    }
  }
  printTable("Single fits on the paper's design, one thread", lines);
}
