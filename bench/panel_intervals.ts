// What a synthetic control's intervals cost, and how often they cover. The data are simulated.
import process from "node:process";
import { syntheticControl } from "../mod.ts";
import {
  COLUMNS,
  conformalCoverage,
  placeboCoverage,
  type Scenario,
  simulatedPanel,
} from "./panel_simulation.ts";
import { printTable } from "./support.ts";

/** The processor time of one run, in the best of five batches after one that warms up. */
async function processorMilliseconds(run: () => Promise<unknown>, batch: number): Promise<number> {
  const times = [];
  for (let round = 0; round <= 5; round++) {
    const began = process.cpuUsage();
    for (let k = 0; k < batch; k++) await run();
    const { user, system } = process.cpuUsage(began);
    times.push((user + system) / 1000 / batch);
  }
  return Math.min(...times.slice(1));
}

export async function benchConformal(): Promise<void> {
  const panel = simulatedPanel({ donors: 50, times: 100, starts: [80] }, 1);
  const rows = [];
  for (const own of [{}, { estimator: "augmented", ridge: 100 } as const]) {
    const study = () =>
      syntheticControl(panel, { ...COLUMNS, ...own, treated: 50, from: 80, threads: 1 });
    const fit = await study();
    let solves = 0;
    const { status } = await fit.intervals({
      onProgress: ({ iteration }) => solves += Math.sign(iteration),
    });
    if (status !== "converged") throw new Error(`The intervals ended as ${status}`);
    const single = await processorMilliseconds(study, 100);
    const all = await processorMilliseconds(() => fit.intervals(), 5);
    const estimator = own.estimator ?? "sc";
    rows.push({
      estimator,
      "one fit, ms": single,
      "intervals, ms": all,
      "in fits": all / single,
      solves,
    });
  }
  printTable(
    "95% intervals for 20 of 100 times, with 50 donors. The target is under 2,000 fits",
    rows,
  );
}

const SINGLE: Scenario = { donors: 20, times: 42, starts: [39], isMixture: true };
const CONFORMAL: Record<string, Partial<Scenario>> = {
  "independent noise": {},
  "unequal variances": { isUnequal: true, treatedNoise: 2 },
  "noise correlated 0.6 in time": { correlation: 0.6 },
  "50 donors, 19 times before": { donors: 50, times: 22, starts: [19] },
  "three treated units": { starts: [39, 39, 39] },
  "augmented": { estimator: "augmented" },
  "no mixture matches (not assumed)": { isMixture: false },
  "the same, augmented": { isMixture: false, estimator: "augmented" },
};

const STAGGERED: Scenario = { donors: 30, times: 16, starts: [8, 8, 12, 12], estimator: "sdid" };
const PLACEBO: Record<string, Partial<Scenario>> = {
  "independent noise": {},
  "unequal variances": { isUnequal: true },
  "noise correlated 0.6 in time": { correlation: 0.6 },
  "sc": { estimator: "sc" },
  "augmented": { estimator: "augmented" },
  "10 donors": { donors: 10 },
  "10 donors, one treated unit": { donors: 10, starts: [12] },
  "treated twice as noisy (not assumed)": { treatedNoise: 2 },
};

/** With `full`, each share has a standard error of about 0.01 or less. */
export async function benchPanelCoverage(full: boolean): Promise<void> {
  const panels = full ? 1000 : 150;
  const [conformal, placebo]: object[][] = [[], []];
  for (const [scenario, own] of Object.entries(CONFORMAL)) {
    conformal.push({ scenario, ...await conformalCoverage({ ...SINGLE, ...own }, 0.9, panels) });
  }
  printTable(
    `90% conformal intervals at the third time under treatment, in ${panels} panels`,
    conformal,
  );
  for (const [scenario, own] of Object.entries(PLACEBO)) {
    placebo.push({ scenario, ...await placeboCoverage({ ...STAGGERED, ...own }, 50, panels) });
  }
  printTable(`95% intervals from 50 placebos of two cohorts, in ${panels} panels`, placebo);
}
