// Who is treated in each placebo.
import { Random } from "../../common/random.ts";
import { count } from "../../common/wording.ts";
import type { Assignment } from "./estimate.ts";
import type { Group, Panel } from "./panel.ts";

/** As many as the authors of "sdid" draw: a standard error is then good to about 5%. */
const DEFAULT_REPLICATIONS = 200;

/** Each keeps its effect at every time. These many give a p-value to two digits, down to 0.001. */
const MOST_REPLICATIONS = 100_000;

interface PlaceboPlan {
  readonly planned: number;
  /** Whether they are a random sample of all that are possible. */
  readonly isSample: boolean;
  /** One cohort's part in a run of placebos. All at once would cost the square of the cohorts. */
  readonly assignments: (cohort: number, first: number, end: number) => Assignment[];
}

/**
 * For each cohort, groups of as many units as it has: all that are possible, or `replications`
 * drawn at random. `amongDonors` leaves the treated units out, and one placebo's groups then share
 * the donors that are left. Otherwise there is one cohort, and all units take part, as in a
 * permutation test.
 */
export function placeboAssignments(
  action: string,
  cohorts: readonly Panel[],
  amongDonors: boolean,
  replications: number | undefined,
  seed: number,
): PlaceboPlan {
  const [{ units, treated, donors }] = cohorts;
  const sizes = cohorts.map(({ treated }) => treated.length);
  const size = sizes.reduce((a, b) => a + b);
  if (amongDonors && donors.length <= size) {
    throw new RangeError(
      `Cannot ${action}: the placebos of "sdid" and of a "treatment" need more donors than treated ` +
        `units, and the study has ${count(donors.length, "donor")} for ${size}. Add donors`,
    );
  }
  const pool = [...(amongDonors ? donors : units).keys()];
  const most = replications ?? (size === 1 && !amongDonors ? Infinity : DEFAULT_REPLICATIONS);
  const possible = multinomial(pool.length, sizes) - (amongDonors ? 0 : 1);
  const isSample = possible > most;
  const planned = Math.round(Math.min(possible, most));
  if (planned > MOST_REPLICATIONS) {
    throw new RangeError(
      `Cannot ${action}: that is ${count(planned, "placebo")}, and the limit is ` +
        `${count(MOST_REPLICATIONS, "placebo")}. Ask for fewer "replications"`,
    );
  }
  const placebos: Group[][] = [];
  const seen = new Set(amongDonors ? [] : [String(treated)]);
  for (const groups of isSample ? draws(pool, sizes, new Random(seed)) : splits(pool, sizes)) {
    if (seen.has(String(groups))) continue;
    seen.add(String(groups));
    if (placebos.push(groups) === most) break;
  }
  const assignments = (c: number, first: number, end: number) =>
    placebos.slice(first, end).map((groups) => {
      const { treated, donors } = cohorts[c];
      const own = groups.map((group) => amongDonors ? group.map((j) => donors[j]) : group);
      return { treated: own[c], excluded: own.flat().concat(amongDonors ? treated : []) };
    });
  return { planned: placebos.length, isSample, assignments };
}

/** The number of ways to take groups of these sizes from n units. */
function multinomial(n: number, sizes: readonly number[]): number {
  let ways = 1;
  for (const size of sizes) for (let i = 1; i <= size; i++) ways = ways * n-- / i;
  return ways;
}

/** Every way to take groups of these sizes from the pool. */
function* splits(pool: Group, [size, ...others]: readonly number[]): Generator<Group[]> {
  if (size === undefined) return yield [];
  for (const group of subsets(pool, size)) {
    const left = others.length > 0 ? pool.filter((u) => !group.includes(u)) : [];
    for (const rest of splits(left, others)) yield [group, ...rest];
  }
}

function* subsets(pool: Group, size: number, first = 0): Generator<Group> {
  if (size === 0) return yield [];
  for (let k = first; k + size <= pool.length; k++) {
    for (const rest of subsets(pool, size - 1, k + 1)) yield [pool[k], ...rest];
  }
}

function* draws(pool: Group, sizes: readonly number[], random: Random): Generator<Group[]> {
  while (true) {
    const order = random.permutation(pool.length);
    let taken = 0;
    yield sizes.map((size) => Array.from(order.slice(taken, taken += size).sort(), (k) => pool[k]));
  }
}
