// Capped portfolios of least variance against R's quadprog, on synthetic daily returns of 2,000
// assets. Each time is that of the whole call on one thread, with its input already in memory.
import { Random } from "../lib/common/random.ts";
import { dot, range } from "../lib/common/vectors.ts";
import { storedOf } from "../lib/data/stored.ts";
import { efficientFrontier, Matrix, portfolio } from "../mod.ts";
import { printTable, rscript, seconds } from "./support.ts";

const ASSETS = 2000;

/** Ten years of trading days. quadprog needs more periods than assets. */
const PERIODS = 2520;

const SECTORS = 20;

/** Each asset follows the market, its sector and its own noise, with unlike loadings. */
export function stockReturns(periods: number): Matrix {
  const random = new Random(1);
  const series = () => new Float64Array(periods).map(() => random.normal());
  const market = series();
  const sectors = Array.from({ length: SECTORS }, series);
  return Matrix.build(periods, ASSETS, (column, j) => {
    const own = new Random(j + 2);
    const mean = 4e-4 + 2e-4 * own.normal();
    const beta = 0.01 * (1 + 0.3 * own.normal());
    const noise = 0.015 * Math.exp(0.4 * own.normal());
    for (let t = 0; t < periods; t++) {
      column[t] = mean + beta * market[t] + 0.005 * sectors[j % SECTORS][t] + noise * own.normal();
    }
  });
}

/** The sample covariance, by columns. */
function covarianceOf(returns: Matrix): Float64Array {
  const { matrix } = storedOf(returns)!;
  const lower = matrix.gram(range(ASSETS), 0, matrix.moments().means);
  return lower.map((_, at) => {
    const [i, j] = [at % ASSETS, Math.floor(at / ASSETS)];
    return lower[Math.max(i, j) * ASSETS + Math.min(i, j)] / (returns.rows - 1);
  });
}

/** quadprog's faster form, whose constraints are sparse: the sum, and two bounds for each weight. */
const quadprog = (upper: number) =>
  `library(quadprog)
  n <- ${ASSETS}
  S <- matrix(S, n)
  A <- matrix(0, n, 2 * n + 1); A[, 1] <- 1; A[1, -1] <- rep(c(1, -1), each = n)
  I <- matrix(0L, n + 1, 2 * n + 1); I[, 1] <- c(n, 1:n); I[1, -1] <- 1L; I[2, -1] <- c(1:n, 1:n)
  b <- c(1, rep(0, n), rep(-${upper}, n))
  time <- system.time(fit <- solve.QP.compact(S, numeric(n), A, I, b, meq = 1))[["elapsed"]]
  cat(time, fit$solution)`;

/** One race. quadprog is given the covariance, and is not charged for making it. */
export async function raceQuadprog(upper: number): Promise<object> {
  const returns = stockReturns(PERIODS);
  const S = covarianceOf(returns);
  const column = (j: number) => S.subarray(j * ASSETS, (j + 1) * ASSETS);
  const covariance = Matrix.build(ASSETS, ASSETS, (out, j) => out.set(column(j)));
  const options = { upper, threads: 1, shrinkage: 0 };
  const fromReturns = await seconds(() => portfolio(returns, options));
  const fromCovariance = await seconds(() =>
    portfolio(covariance, { ...options, covariance: true })
  );
  const { weights } = await portfolio(returns, options);
  const [time, ...solution] = await rscript(quadprog(upper), { S }) ?? [];
  const theirs = Float64Array.from(solution);
  const variance = (w: Float64Array) => dot(w, w.map((_, j) => dot(column(j), w)));
  return {
    cap: upper,
    held: weights.filter(Boolean).length,
    "returns (s)": fromReturns,
    "covariance (s)": fromCovariance,
    ...time !== undefined && {
      "quadprog (s)": time,
      "× returns": time / fromReturns,
      "× covariance": time / fromCovariance,
      "its excess": variance(theirs) / variance(weights) - 1,
    },
  };
}

/** The time of each goal on some periods, and on ten times as many. */
export async function scaleWithPeriods(periods: number): Promise<object[]> {
  const tables = [periods, 10 * periods].map(stockReturns);
  const options = { upper: 0.01, threads: 1, shrinkage: 0 };
  const goals = {
    "least variance": (returns: Matrix) => portfolio(returns, options),
    "target return": (returns: Matrix) => portfolio(returns, { ...options, targetReturn: 7e-4 }),
    "best Sharpe ratio": (returns: Matrix) =>
      portfolio(returns, { ...options, goal: "max-sharpe" }),
    "frontier of 30": (returns: Matrix) => efficientFrontier(returns, options),
  };
  const records = [];
  for (const [goal, solve] of Object.entries(goals)) {
    const few = await seconds(() => solve(tables[0]), 2);
    const many = await seconds(() => solve(tables[1]), 2);
    records.push({
      goal,
      [`${periods} (s)`]: few,
      [`${10 * periods} (s)`]: many,
      ratio: many / few,
    });
  }
  return records;
}

export async function benchPortfolio(): Promise<void> {
  const races = [await raceQuadprog(0.01), await raceQuadprog(0.002)];
  printTable("Least variance of 2,000 assets over 2,520 periods, one thread", races);
  console.log(
    "its excess" in races[0]
      ? "×: quadprog's time over polycd's, from each input. Its excess: relative, in variance."
      : "Skipped quadprog. Install it with: apt install r-cran-quadprog",
  );
  printTable("Ten times the periods, with weights capped at 1%", await scaleWithPeriods(500));
}
