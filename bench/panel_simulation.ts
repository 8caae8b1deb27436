// Simulated panels with a known effect, and how often a synthetic control's intervals cover it.
import { Random } from "../lib/common/random.ts";
import { type StudyOptions, syntheticControl } from "../mod.ts";

/** Each unit has a level, loadings on three common random walks, and noise. */
export interface Scenario {
  readonly donors: number;
  readonly times: number;
  /** The first time under treatment of each treated unit. */
  readonly starts: readonly number[];
  readonly estimator?: StudyOptions["estimator"];
  /** The correlation of a unit's noise from one time to the next, which clusters it by unit. */
  readonly correlation?: number;
  /** Whether the units' noise differs in size, by up to a factor of four. */
  readonly isUnequal?: boolean;
  /** The factor on the treated units' noise. */
  readonly treatedNoise?: number;
  /** Whether the treated are a mixture of three donors, noise aside. Else they are like any unit. */
  readonly isMixture?: boolean;
}

const EFFECT = 2;
const FACTORS = 3;

export const COLUMNS = { unit: "unit", time: "time", outcome: "outcome" };

/** The donors come first, and the treated units are numbered on from them. */
export function simulatedPanel(scenario: Scenario, seed: number) {
  const { donors, times, starts, correlation = 0, treatedNoise = 1 } = scenario;
  const random = new Random(seed);
  const walks = Array.from({ length: FACTORS }, () => {
    let position = 0;
    return Array.from({ length: times }, () => position += random.normal());
  });
  const signals: number[][] = [];
  const panel: Record<"unit" | "time" | "outcome" | "treatment", number[]> = {
    unit: [],
    time: [],
    outcome: [],
    treatment: [],
  };
  for (let u = 0; u < donors + starts.length; u++) {
    const level = 2 * random.normal();
    const loadings = walks.map(() => random.uniform());
    signals.push(
      walks[0].map((_, t) =>
        u >= donors && scenario.isMixture
          ? (signals[0][t] + signals[1][t] + signals[2][t]) / 3
          : walks.reduce((total, walk, f) => total + loadings[f] * walk[t], level)
      ),
    );
    const size = (scenario.isUnequal ? 4 ** (random.uniform() - 0.5) : 1) *
      (u < donors ? 1 : treatedNoise);
    let noise = random.normal();
    for (let t = 0; t < times; t++) {
      noise = correlation * noise + Math.sqrt(1 - correlation ** 2) * random.normal();
      const isTreated = u >= donors && t >= starts[u - donors];
      panel.unit.push(u);
      panel.time.push(t);
      panel.outcome.push(signals[u][t] + size * noise + (isTreated ? EFFECT : 0));
      panel.treatment.push(Number(isTreated));
    }
  }
  return panel;
}

function fitOf(scenario: Scenario, seed: number) {
  const options = { ...COLUMNS, treatment: "treatment", estimator: scenario.estimator, threads: 1 };
  return syntheticControl(simulatedPanel(scenario, seed), options);
}

export interface Coverage {
  readonly covered: number;
  readonly medianWidth: number;
}

function coverageOf(intervals: readonly { lower: number; upper: number }[]): Coverage {
  const widths = Float64Array.from(intervals, ({ lower, upper }) => upper - lower).sort();
  const covering = intervals.filter(({ lower, upper }) => lower <= EFFECT && EFFECT <= upper);
  return { covered: covering.length / intervals.length, medianWidth: widths[widths.length >> 1] };
}

/** Over the panels of the seeds from 1, the conformal intervals of the last time. */
export async function conformalCoverage(
  scenario: Scenario,
  level: number,
  panels: number,
): Promise<Coverage> {
  const intervals = [];
  for (let seed = 1; seed <= panels; seed++) {
    const fit = await fitOf(scenario, seed);
    intervals.push((await fit.intervals({ level })).toRecords().at(-1)!);
  }
  return coverageOf(intervals);
}

/** The same for the 95% interval of the whole effect, from its placebo standard error. */
export async function placeboCoverage(
  scenario: Scenario,
  replications: number,
  panels: number,
): Promise<Coverage> {
  const intervals = [];
  for (let seed = 1; seed <= panels; seed++) {
    const { effect, standardError } = await (await fitOf(scenario, seed)).placebo({
      replications,
      seed,
    });
    intervals.push({
      lower: effect - 1.96 * standardError!,
      upper: effect + 1.96 * standardError!,
    });
  }
  return coverageOf(intervals);
}
