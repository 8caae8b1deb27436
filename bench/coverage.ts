// How often 95% confidence intervals cover a known effect, in seeded simulations.
import { Random } from "../lib/common/random.ts";
import { confidenceIntervals, type ConfidenceIntervalsOptions, lasso } from "../mod.ts";
import { printTable } from "./support.ts";

/** The coefficient of the first column, in every scenario. */
const EFFECT = 0.5;

const ROWS = 600;

/** The rows, and the controls that outnumber them. */
const WIDE = { rows: 200, controls: 300 };

interface Draw {
  readonly X: number[][];
  readonly y: number[];
  readonly options?: ConfidenceIntervalsOptions;
}

export interface Scenario {
  readonly name: string;
  draw(random: Random): Draw;
  /** What an analyst might do instead, and whose intervals should fail. */
  readonly naive?: (draw: Draw) => Draw | Promise<Draw>;
}

const classical = (draw: Draw): Draw => (
  { ...draw, options: { ...draw.options, errors: "classical" } }
);

const unclustered = (draw: Draw): Draw => (
  { ...draw, options: { ...draw.options, cluster: undefined } }
);

/** Least squares on the first column and whatever a lasso of the target takes beside it. */
async function afterOneLasso({ X, y, options }: Draw): Promise<Draw> {
  const lambda = Math.sqrt(2 * Math.log(X[0].length) / X.length);
  const { coefficients } = await lasso(X, y, { lambda, penaltyFactors: { x1: 0 } });
  const chosen = X.map((row) => row.filter((_, j) => j === 0 || coefficients[j] !== 0));
  return { X: chosen, y, options: { ...options, select: false } };
}

/** A source of standard normal values for row i, of which half the variance is its cluster's. */
function noiseOf(random: Random, clusters?: number): (i: number) => number {
  if (!clusters) return () => random.normal();
  const shared = random.fillNormal(new Float64Array(clusters));
  return (i) => (shared[i % clusters] + random.normal()) / Math.SQRT2;
}

/** A target from its score, the first column and a standard normal value. */
type Target = (score: number, x: number, noise: number, random: Random) => number;

/** Three correlated columns. */
function tall(target: Target, options: ConfidenceIntervalsOptions = {}, clusters?: number) {
  return (random: Random): Draw => {
    const [own, noise] = [0, 1].map(() => noiseOf(random, clusters));
    const X = Array.from({ length: ROWS }, (_, i) => {
      const control = random.normal();
      return [0.8 * own(i) + 0.6 * control, control, random.normal()];
    });
    const y = X.map(([x, control], i) => target(EFFECT * x - 0.3 * control, x, noise(i), random));
    const cluster = clusters ? X.map((_, i) => i % clusters) : undefined;
    return { X, y, options: { ...options, cluster } };
  };
}

/** Control j moves the first column by 1 / j², and the target by less, so one lasso may miss it. */
function wide(spread: (x: number) => number, clusters?: number) {
  return (random: Random): Draw => {
    const [own, noise] = [0, 1].map(() => noiseOf(random, clusters));
    const y: number[] = [];
    const X = Array.from({ length: WIDE.rows }, (_, i) => {
      const controls = Array.from({ length: WIDE.controls }, () => random.normal());
      const confounding = controls.reduce((total, z, j) => total + z / (j + 1) ** 2, 0);
      const free = own(i);
      const x = confounding + free;
      y.push(EFFECT * x + 0.3 * confounding + controls[9] + spread(free) * noise(i));
      return [x, ...controls];
    });
    const cluster = clusters ? X.map((_, i) => i % clusters) : undefined;
    return { X, y, options: { select: true, cluster } };
  };
}

const exponential = (random: Random) => -Math.log(1 - random.uniform());

function count(mean: number, random: Random): number {
  let events = 0;
  for (let time = exponential(random); time < mean; time += exponential(random)) events++;
  return events;
}

/** A lognormal factor of mean 1. */
const frailty = (noise: number) => Math.exp(0.7 * noise - 0.7 ** 2 / 2);

const even: Target = (score, _, noise) => score + noise;
const uneven: Target = (score, x, noise) => score + Math.abs(x) * noise;
const label: Target = (score, _x, _noise, random) =>
  Number(random.uniform() < 1 / (1 + Math.exp(-score)));
const counts: Target = (score, _x, _noise, random) => count(3 * Math.exp(score), random);
const bursts: Target = (score, _, noise, random) =>
  count(3 * Math.exp(score) * frailty(noise), random);

const cost: Target = (score, _x, _noise, random) =>
  Math.exp(score) * (exponential(random) + exponential(random)) / 2;

/** A Poisson number of exponential claims has Tweedie's distribution with the power 1.5. */
const claims: Target = (score, _x, _noise, random) => {
  const root = Math.exp(score / 2);
  return Array.from({ length: count(root, random) }).reduce<number>(
    (total) => total + root * exponential(random),
    0,
  );
};

export const SCENARIOS: readonly Scenario[] = [
  { name: "least squares, classical", draw: tall(even, { errors: "classical" }) },
  { name: "least squares, unequal variances", draw: tall(uneven), naive: classical },
  { name: "least squares, 100 clusters", draw: tall(even, {}, 100), naive: unclustered },
  { name: "two classes", draw: tall(label, { family: "binomial" }) },
  { name: "counts, classical", draw: tall(counts, { family: "poisson", errors: "classical" }) },
  { name: "counts, overdispersed", draw: tall(bursts, { family: "poisson" }), naive: classical },
  {
    name: "counts, 100 clusters",
    draw: tall(bursts, { family: "poisson" }, 100),
    naive: unclustered,
  },
  { name: "Gamma, classical", draw: tall(cost, { family: "gamma", errors: "classical" }) },
  { name: "Gamma", draw: tall(cost, { family: "gamma" }) },
  { name: "Tweedie", draw: tall(claims, { family: "tweedie" }) },
  { name: "selection", draw: wide(() => 1), naive: afterOneLasso },
  { name: "selection, unequal variances", draw: wide(Math.abs), naive: afterOneLasso },
  { name: "selection, 50 clusters", draw: wide(() => 1, 50), naive: afterOneLasso },
];

/** With fewer clusters the intervals fall short, and these show by how much. */
const FEWER_CLUSTERS: readonly Scenario[] = [30, 10].flatMap((clusters) => [
  { name: `least squares, ${clusters} clusters`, draw: tall(even, {}, clusters) },
  { name: `counts, ${clusters} clusters`, draw: tall(bursts, { family: "poisson" }, clusters) },
]);

/** The shares of the replications in which the intervals, and the naive ones, hold the effect. */
export async function coverageOf(
  { draw, naive }: Scenario,
  replications: number,
): Promise<{ coverage: number; naive?: number }> {
  const covers = async ({ X, y, options }: Draw) => {
    const result = await confidenceIntervals(X, y, { ...options, of: ["x1"], threads: 1 });
    const [{ lower, upper }] = result.toRecords();
    return Number(Number.isFinite(lower) && lower <= EFFECT && EFFECT <= upper);
  };
  let [ours, others] = [0, 0];
  for (let seed = 1; seed <= replications; seed++) {
    const data = draw(new Random(seed));
    ours += await covers(data);
    if (naive) others += await covers(await naive(data));
  }
  return { coverage: ours / replications, naive: naive && others / replications };
}

export async function benchCoverage(full: boolean): Promise<void> {
  const replications = full ? 4000 : 1000;
  const records = [];
  for (const scenario of [...SCENARIOS, ...FEWER_CLUSTERS]) {
    records.push({ scenario: scenario.name, ...await coverageOf(scenario, replications) });
  }
  const error = Math.sqrt(0.95 * 0.05 / replications).toFixed(3);
  printTable(
    `Coverage of 95% intervals in ${replications} draws (standard error ${error})`,
    records,
  );
}
