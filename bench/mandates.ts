// Portfolios under mandates against CVXPY, on synthetic daily returns of 500 assets. Times are processor time
// on one thread, from the returns to the weights. CVXPY's quicker solver counts.
import process from "node:process";
import { Random } from "../lib/common/random.ts";
import { Matrix, portfolio, type PortfolioOptions } from "../mod.ts";
import { geometricMean, printTable, runPeer } from "./support.ts";

const [ASSETS, PERIODS, SECTORS] = [500, 2520, 10];
const DAYS = 252;

/** A solver's answer counts if it is this near to the best, relatively. */
const ACCURATE = 1e-4;

/** The assets follow the market, a sector and their own noise. The last column is their index. */
export function indexedReturns(): Float64Array[] {
  const random = new Random(1);
  const series = () => new Float64Array(PERIODS).map(() => random.normal());
  const [market, ...sectors] = Array.from({ length: SECTORS + 1 }, series);
  const index = series().map((own) => 0.001 * own);
  const assets = Array.from({ length: ASSETS }, (_, j) => {
    const mean = 4e-4 + 2e-4 * random.normal();
    const beta = 0.01 * (1 + 0.3 * random.normal());
    const noise = 0.015 * Math.exp(0.4 * random.normal());
    const share = 2 * random.uniform() / ASSETS;
    return series().map((own, t) => {
      const value = mean + beta * market[t] + 0.005 * sectors[j % SECTORS][t] + noise * own;
      index[t] += share * value;
      return value;
    });
  });
  return [...assets, index];
}

const groups = Object.fromEntries(Array.from({ length: SECTORS }, (_, k) => [`sector ${k}`, {
  assets: Array.from({ length: ASSETS / SECTORS }, (_, i) => k + SECTORS * i),
  ...{ lower: 0.08, upper: 0.11 },
}]));
const shorts = { lower: -0.02, upper: 0.03, gross: 1.6 };
const trades = { current: Array(ASSETS).fill(1 / ASSETS), turnover: 0.8 };
const benchmark = `x${ASSETS + 1}`;

export const MANDATES: Record<string, PortfolioOptions> = {
  "sectors": { groups, upper: 0.03 },
  "free shorts": { lower: -1 },
  "130/30": shorts,
  "turnover": trades,
  "all limits": { groups, ...shorts, ...trades },
  "tracking": { groups, ...trades, benchmark },
};
export const GOALS: Record<string, PortfolioOptions> = {
  "least": {},
  "target": { targetReturn: 0.15 },
  "ratio": { goal: "max-sharpe" },
};

/** The ratio is the usual program in y = w / excess, whose limits scale with k = Σ y. */
const cvxpy = (options: PortfolioOptions) =>
  `import json, time, warnings, numpy as np, cvxpy as cp
warnings.simplefilter("ignore")
o = json.loads('${JSON.stringify(options)}')
R = np.fromfile("R").reshape(${ASSETS + 1}, -1)
mean = ${DAYS} * R[:-1].mean(1)
R = R[:-1] - R[-1] * ("benchmark" in o)
for solver in ["CLARABEL", "OSQP"]:
    began = time.process_time()
    S, excess = ${DAYS} * np.cov(R), ${DAYS} * R.mean(1)
    w = cp.Variable(len(S))
    k = cp.Variable(nonneg=True) if "goal" in o else 1
    rows = [cp.sum(w) == k, w >= o.get("lower", 0) * k]
    if "goal" in o: rows += [excess @ w == 1]
    if "targetReturn" in o: rows += [mean @ w == o["targetReturn"]]
    if "upper" in o: rows += [w <= o["upper"] * k]
    if "gross" in o: rows += [cp.norm1(w) <= o["gross"] * k]
    if "turnover" in o: rows += [cp.norm1(w - np.array(o["current"]) * k) <= o["turnover"] * k]
    for g in o.get("groups", {}).values():
        rows += [cp.sum(w[g["assets"]]) >= g["lower"] * k, cp.sum(w[g["assets"]]) <= g["upper"] * k]
    value = cp.Problem(cp.Minimize(cp.quad_form(w, cp.psd_wrap(S))), rows).solve(solver=solver)
    print(time.process_time() - began, value)`;

export async function benchMandates(): Promise<void> {
  const columns = indexedReturns();
  const R = new Float64Array(columns.length * PERIODS);
  columns.forEach((column, j) => R.set(column, j * PERIODS));
  const records = [];
  for (const [mandate, limits] of Object.entries(MANDATES)) {
    const width = ASSETS + Number("benchmark" in limits);
    const returns = Matrix.build(PERIODS, width, (out, j) => out.set(columns[j]));
    for (const [goal, aim] of Object.entries(GOALS)) {
      const options = { ...limits, ...aim, periodsPerYear: DAYS, threads: 1 };
      const { status, objective } = await portfolio(returns, options);
      const began = process.cpuUsage();
      await portfolio(returns, options);
      const { user, system } = process.cpuUsage(began);
      const time = (user + system) / 1e6;
      const [clarabel, value, osqp, rough] = await runPeer("python", cvxpy(options), { R }) ?? [];
      const theirs = Math.abs(rough / value - 1) <= ACCURATE ? Math.min(clarabel, osqp) : clarabel;
      records.push({
        ...{ mandate, goal, status, "polycd (s)": time },
        ...{ "CVXPY (s)": theirs, "×": theirs / time, "its excess": value / objective - 1 },
      });
    }
  }
  printTable("Mandates on 500 assets over 2,520 periods, one thread", records);
  const speedup = geometricMean(records.map((record) => record["×"]));
  console.log(
    Number.isNaN(speedup)
      ? "Skipped CVXPY. Put a python that has it on PATH."
      : `Geometric mean: ${speedup.toFixed(1)} ×. Its excess: Clarabel's objective, relative.`,
  );
}
