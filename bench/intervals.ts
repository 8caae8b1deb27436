// Confidence intervals on a million rows, against statsmodels.
import process from "node:process";
import { Random } from "../lib/common/random.ts";
import { confidenceIntervals, type ConfidenceIntervalsOptions, Matrix } from "../mod.ts";
import { printTable, runPeer } from "./support.ts";

const [ROWS, COLUMNS, CLUSTERS] = [1_000_000, 20, 1000];

interface Case {
  readonly name: string;
  readonly target: "numbers" | "classes" | "counts" | "costs";
  readonly options: ConfidenceIntervalsOptions;
  /** The call of statsmodels, on y and on X with its constant. */
  readonly peer: string;
}

export async function benchIntervals(): Promise<void> {
  const random = new Random(1);
  const values = random.fillNormal(new Float64Array(ROWS * COLUMNS));
  const columns = Array.from(
    { length: COLUMNS },
    (_, j) => values.subarray(j * ROWS, (j + 1) * ROWS),
  );
  const X = Matrix.from(Object.fromEntries(columns.map((column, j) => [`x${j + 1}`, column])));
  const scores = columns[0].map((x, i) => 0.5 * x - 0.3 * columns[1][i]);
  const costs = scores.map((score) => -Math.exp(score) * Math.log(1 - random.uniform()));
  const targets = {
    numbers: scores.map((score) => score + random.normal()),
    classes: scores.map((score) => Number(score + 1.6 * random.normal() > 0)),
    counts: costs.map(Math.round),
    costs,
  };
  const cluster = scores.map(() => random.below(CLUSTERS));
  const robust = "cov_type='HC1'";
  const cases: Case[] = [
    {
      name: "least squares, classical",
      target: "numbers",
      options: { errors: "classical" },
      peer: "OLS(y, X).fit()",
    },
    {
      name: "least squares, robust",
      target: "numbers",
      options: {},
      peer: `OLS(y, X).fit(${robust})`,
    },
    {
      name: "least squares, clustered",
      target: "numbers",
      options: { cluster },
      peer: "OLS(y, X).fit(cov_type='cluster', cov_kwds={'groups': groups})",
    },
    {
      name: "two classes, robust",
      target: "classes",
      options: { family: "binomial" },
      peer: `Logit(y, X, check_rank=False).fit(${robust}, disp=0)`,
    },
    {
      name: "counts, robust",
      target: "counts",
      options: { family: "poisson" },
      peer: `Poisson(y, X, check_rank=False).fit(${robust}, disp=0)`,
    },
    {
      name: "Gamma, classical",
      target: "costs",
      options: { family: "gamma", errors: "classical" },
      peer: "GLM(y, X, sm.families.Gamma(sm.families.links.Log())).fit()",
    },
  ];

  const records = [];
  for (const { name, target, options, peer } of cases) {
    const y = targets[target];
    let [least, error] = [Infinity, NaN];
    for (let repeat = 0; repeat < 2; repeat++) {
      const began = process.cpuUsage();
      error =
        (await confidenceIntervals(X, y, { ...options, threads: 1 })).toRecords()[0].standardError;
      const { user, system } = process.cpuUsage(began);
      least = Math.min(least, (user + system) / 1e6);
    }
    const [theirs, theirError] = await peerRun(peer, { values, y, cluster }) ?? [];
    records.push({
      case: name,
      polycd: least,
      statsmodels: theirs,
      ratio: theirs && theirs / least,
      "errors differ by": theirError && Math.abs(theirError / error - 1),
    });
  }
  printTable("Intervals for 1,000,000 × 20, in seconds of processor time on one thread", records);
}

/** The peer's least time in two runs, and its first standard error. Nothing if it is not installed. */
function peerRun(call: string, vectors: Record<string, Float64Array>) {
  const script = [
    "import time, numpy, statsmodels.api as sm",
    `X = sm.add_constant(numpy.fromfile('values').reshape(${COLUMNS}, -1).T)`,
    "y, groups = numpy.fromfile('y'), numpy.fromfile('cluster').astype(int)",
    "times = []",
    "for repeat in range(2):",
    "    began = time.process_time()",
    `    fit = sm.${call}`,
    "    fit.conf_int(), fit.pvalues",
    "    times.append(time.process_time() - began)",
    "print(min(times), fit.bse[1])",
  ];
  return runPeer("python3", script.join("\n"), vectors);
}
