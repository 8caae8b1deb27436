// Figures 1 and 2, each with a table that sets the paper's words beside our numbers.
import { convergencePlot, type Figure, lasso, leastSquaresData } from "../../mod.ts";
import { mixtureData, robustKde } from "../../mod.ts";
import { AUTO, type Budget, cell, gapText, optimalityGap, race, runsOf } from "./race.ts";
import type { Row } from "./tables.ts";

export interface Experiment {
  readonly plot: Figure;
  readonly rows: Row[];
}

/**
 * PolyCD against PolyCDwA at n = d = 1000, r = 50, SNR 10, always at the paper's size. Its text says
 * that PolyCD uses line search but cites the gradient rule, so both run.
 */
export async function figure1(budget: Budget): Promise<Experiment> {
  const { X, y } = leastSquaresData({ rows: 1000, columns: 1000, nonzeros: 50, snr: 10 });
  // The tolerance ends PolyCDwA's curve before it is all rounding error.
  const sweeps = { maxIterations: 50, tolerance: 1e-6, timeLimit: Infinity };
  const result = await race(
    (options) => lasso(X, y, { radius: 50, intercept: false, ...options }),
    [
      { label: "PolyCD, gradient", options: { method: "polycd", step: "gradient", ...sweeps } },
      { label: "PolyCD", options: { method: "polycd", ...sweeps } },
      { label: "PolyCDwA", options: { method: "polycdwa", ...sweeps } },
    ],
    budget,
  );
  const { optimum } = result;
  const runs = runsOf(result);
  const rows = Object.entries(runs).map(([method, { history }]) => {
    const gaps = history.map(({ objective }) => optimalityGap(objective, optimum));
    const first = gaps.findIndex((gap) => gap <= 1e-6);
    return {
      method,
      "gap at sweep 15": gapText(gaps[15] ?? gaps.at(-1)),
      sweeps: gaps.length - 1,
      "last gap": gapText(gaps.at(-1)!),
      "first sweep under 1e-6": first < 0 ? "none" : String(first),
      paper: method === "PolyCDwA" ? "1e-6 to 1e-7 within 15 sweeps" : "above 1e-2 at sweep 50",
    };
  });
  const title = "Least squares, n = d = 1000, r = 50, SNR 10";
  return { rows, plot: convergencePlot(runs, { y: "optimality", optimum, title }) };
}

const CLAIMS: Record<string, string> = {
  PolyCDwA: "the best objective, much the fastest",
  AFW: "about 1e-3 after 100 iterations",
  FISTA: "1e-1 to 1e-2 after 100 iterations",
};

/** Robust KDE with σ = 1 and μ = 0.4. The paper does not say where it starts, and that matters. */
export async function figure2(
  size: number,
  from: "equal weights" | "one vertex",
  budget: Budget,
): Promise<Experiment> {
  const { points, isOutlier } = mixtureData({ rows: size });
  const vertex = new Float64Array(size);
  vertex[isOutlier.indexOf(false)] = 1;
  const start = from === "one vertex" ? { weights: vertex } : undefined;
  const result = await race(
    (options) => robustKde(points, { bandwidth: 1, huber: 0.4, start, ...options }),
    [
      AUTO,
      {
        label: "PolyCDwA",
        options: { method: "polycdwa", maxIterations: 30 },
        improvement: { below: 1e-8, over: 1 },
      },
      { label: "AFW", options: { method: "afw", maxIterations: 100 } },
      { label: "FISTA", options: { method: "fista", maxIterations: 100 } },
    ],
    budget,
  );
  const rows = Object.entries(result.finishes).map(([method, { fit, seconds, gap, isCapped }]) => ({
    method,
    "time, gap": cell(seconds, gap, isCapped),
    iterations: fit.iterations,
    paper: CLAIMS[method] ?? "–",
  }));
  const title = `Robust KDE, n = ${size.toLocaleString("en-US")}, from ${from}`;
  const axes = { x: "seconds", y: "optimality", optimum: result.optimum } as const;
  return { rows, plot: convergencePlot(runsOf(result), { ...axes, title }) };
}
