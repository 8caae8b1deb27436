// Mixture weights against R's mixsqp, on 20,000 rows and 200 components. One plain function scores
// the weights of both. Each time is that of the whole call, with the matrix already in memory.
import { Random } from "../lib/common/random.ts";
import { Matrix, mixtureWeights } from "../mod.ts";
import { printTable, rscript, seconds } from "./support.ts";

const ROWS = 20_000;
const COLUMNS = 200;

const normal = (x: number, sd: number) => Math.exp(-((x / sd) ** 2) / 2) / sd;

/** Each gives the likelihood of row i under component j. */
const PROBLEMS: Record<string, (random: Random) => (i: number, j: number) => number> = {
  // After mixsqp's own simulatemixdata: normals about 0, on a geometric grid of spreads.
  "normal scales"(random) {
    const x = Array.from({ length: ROWS }, (_, i) => [1, 1, 3, 6][i % 4] * random.normal());
    const widest = 2 * Math.max(...x.map(Math.abs));
    const spread = (j: number) => j && 0.1 * (10 * widest) ** ((j - 1) / (COLUMNS - 2));
    return (i, j) => normal(x[i], Math.hypot(1, spread(j)));
  },
  "normal means"(random) {
    const x = Array.from({ length: ROWS }, (_, i) => [-3, 0, 0, 4][i % 4] + 1.2 * random.normal());
    return (i, j) => normal(x[i] - (-8 + 17 * j / (COLUMNS - 1)), 1);
  },
  // Of full rank, and most components keep some weight.
  "independent columns": (random) => () => Math.exp(2 * random.normal()),
};

/** The mean negative log-likelihood, and its Frank-Wolfe gap. `L` is stored by columns. */
function score(L: Float64Array, weights: ArrayLike<number>): { objective: number; gap: number } {
  const x = Array.from(weights, (weight) => Math.max(0, weight));
  const total = x.reduce((a, b) => a + b);
  const fitted = new Float64Array(ROWS);
  const ratios = new Float64Array(COLUMNS);
  L.forEach((entry, at) => fitted[at % ROWS] += entry * x[Math.floor(at / ROWS)] / total);
  L.forEach((entry, at) => ratios[Math.floor(at / ROWS)] += entry / fitted[at % ROWS] / ROWS);
  return {
    objective: -fitted.reduce((sum, z) => sum + Math.log(z), 0) / ROWS,
    gap: Math.max(0, Math.max(...ratios) - 1),
  };
}

const MIXSQP = `library(mixsqp)
  L <- matrix(L, ${ROWS})
  set.seed(1)
  solve <- function() suppressWarnings(mixsqp(L, control = list(verbose = FALSE)))$x
  times <- numeric(3)
  for (k in 1:3) times[k] <- system.time(x <- solve())[["elapsed"]]
  cat(min(times), x)`;

export async function benchMixture(): Promise<void> {
  const records = [];
  for (const [problem, make] of Object.entries(PROBLEMS)) {
    const entry = make(new Random(1));
    const L = new Float64Array(ROWS * COLUMNS).map((_, at) =>
      entry(at % ROWS, Math.floor(at / ROWS))
    );
    const matrix = Matrix.build(ROWS, COLUMNS, (column, j) => {
      column.set(L.subarray(j * ROWS, (j + 1) * ROWS));
    });
    const solve = () => mixtureWeights(matrix, { threads: 1 });
    const ours = score(L, (await solve()).weights);
    const time = await seconds(solve);
    const [peerTime, ...peerWeights] = await rscript(MIXSQP, { L }) ?? [];
    const theirs = peerTime === undefined ? undefined : score(L, peerWeights);
    records.push({
      problem,
      "polycd (s)": time,
      "polycd gap": ours.gap,
      ...theirs && {
        "mixsqp (s)": peerTime,
        "mixsqp gap": theirs.gap,
        "excess": theirs.objective - ours.objective,
        "time ratio": time / peerTime,
      },
    });
  }
  printTable("Mixture weights, 20,000 × 200, one thread", records);
  console.log(
    "excess" in records[0]
      ? "Gaps are per row. Excess: mixsqp's objective less polycd's. Ratio: polycd's time to mixsqp's."
      : "Skipped mixsqp. Install it with: apt install r-cran-mixsqp",
  );
}
