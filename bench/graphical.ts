// graphicalModel beside R's glasso at p = 200: deno run -A bench/graphical.ts
//
// Both get the same covariance matrix. glasso gets the penalty that matches the radius, and the
// loosest of its thresholds that makes it as accurate as polycd promises to be.
import { graphicalModel } from "../mod.ts";
import { Random } from "../lib/common/random.ts";
import { geometricMean, printTable, rscript, seconds } from "./support.ts";

const P = 200;

/** The excess objective that both must reach: polycd's default tolerance. */
const ACCURACY = 1e-7;

/** Ways to draw one row. */
const DESIGNS: Record<string, (random: Random, p: number) => Float64Array> = {
  chain(random, p) {
    const row = random.fillNormal(new Float64Array(p));
    for (let j = 1; j < p; j++) row[j] = 0.7 * row[j - 1] + Math.sqrt(0.51) * row[j];
    return row;
  },
  network(random, p) {
    const row = random.fillNormal(new Float64Array(p));
    const parents = new Random(7);
    for (let j = 1; j < p; j++) row[j] += 0.5 * (row[parents.below(j)] - row[parents.below(j)]);
    return row;
  },
  factors(random, p) {
    const market = random.normal();
    const sectors = random.fillNormal(new Float64Array(10));
    return new Float64Array(p).map((_, j) => market + sectors[j % 10] + random.normal());
  },
};

const CASES: [design: string, rows: number, radius: number][] = [
  ["chain", 400, 100],
  ["chain", 400, 400],
  ["chain", 100, 800],
  ["network", 400, 60],
  ["network", 400, 250],
  ["network", 100, 600],
  ["factors", 400, 100],
  ["factors", 400, 500],
  ["factors", 100, 1500],
];

function correlationOf(rows: Float64Array[]): Float64Array[] {
  const columns = Array.from(rows[0], (_, j) => {
    const column = rows.map((row) => row[j]);
    const mean = column.reduce((a, b) => a + b) / rows.length;
    const length = Math.hypot(...column.map((x) => x - mean));
    return column.map((x) => (x - mean) / length);
  });
  return columns.map((a) =>
    Float64Array.from(columns, (b) => a.reduce((s, x, i) => s + x * b[i], 0))
  );
}

/** One function scores both: the penalised objective, less that of glasso run to the end. */
const PEER = `
library(glasso)
S <- matrix(S, ${P}); ours <- matrix(ours, ${P})
fit <- function(thr) glasso(S, rho, thr = thr, penalize.diagonal = FALSE)$wi
score <- function(K) {
  K <- (K + t(K)) / 2
  sum(S * K) - 2 * sum(log(diag(chol(K)))) + rho * (sum(abs(K)) - sum(diag(K)))
}
best <- min(score(fit(1e-9)), score(ours))
for (thr in 10^-seq(2, 9, 0.5)) if ((excess <- score(fit(thr)) - best) <= ${ACCURACY}) break
time <- function(thr) min(replicate(3, system.time(fit(thr))[["elapsed"]]))
cat(score(ours) - best, excess, thr, time(thr), time(1e-4))`;

/** Prints the accuracy and the time of both, and the ratios of the times. */
export async function benchGraphical(): Promise<void> {
  const records = [];
  for (const [design, n, radius] of CASES) {
    const random = new Random(1);
    const S = correlationOf(Array.from({ length: n }, () => DESIGNS[design](random, P)));
    const solve = () => graphicalModel(S, { radius, covariance: true, threads: 1 });
    const fit = await solve();
    const time = await seconds(solve);
    const flat = (rows: readonly Float64Array[]) =>
      Float64Array.from(rows.flatMap((row) => [...row]));
    const peer = await rscript(PEER, {
      S: flat(S),
      ours: flat(fit.precision),
      rho: Float64Array.of(fit.lambda),
    });
    if (!peer) return console.log("Skipped glasso. To install it: apt install r-cran-glasso");
    const [excess, peerExcess, threshold, peerTime, defaultTime] = peer;
    records.push({
      design,
      n,
      lambda: fit.lambda,
      edges: fit.edges.length,
      status: fit.status,
      excess,
      "glasso excess": peerExcess,
      "glasso thr": threshold,
      seconds: time,
      "glasso seconds": peerTime,
      ratio: time / peerTime,
      "ratio at default thr": time / defaultTime,
    });
  }
  printTable(`Graphical model at p = ${P}; a ratio below 1 means that polycd is faster`, records);
  console.log(
    `Geometric mean of the ratios: ${geometricMean(records.map(({ ratio }) => ratio)).toFixed(2)}`,
  );
}
