// Who is treated in each placebo.
import { Random } from "../../common/random.ts";
import { count } from "../../common/wording.ts";
import type { Assignment } from "./estimate.ts";
import type { Group } from "./panel.ts";
import type { Design } from "./study.ts";

/** As many as the authors of "sdid" draw: a standard error is then good to about 5%. */
const DEFAULT_REPLICATIONS = 200;

/** Each keeps its effect at every time. These many give a p-value to two digits, down to 0.001. */
const MOST_REPLICATIONS = 100_000;

/**
 * Groups of as many units as are treated: all the others, or `replications` drawn at random. For
 * "sc" they come from all units, as in a permutation test. For "sdid" the treated take no part.
 */
export function placeboAssignments(
  action: string,
  { panel: { units, treated, donors }, estimator }: Design,
  replications: number | undefined,
  seed: number,
): { assignments: Assignment[]; isSample: boolean } {
  const size = treated.length;
  const isSdid = estimator === "sdid";
  if (isSdid && donors.length <= size) {
    throw new RangeError(
      `Cannot ${action}: the placebos of "sdid" need more donors than treated units, and the ` +
        `study has ${count(donors.length, "donor")} for ${size}. Add donors`,
    );
  }
  const pool = isSdid ? donors : [...units.keys()];
  const most = replications ?? (size === 1 && !isSdid ? Infinity : DEFAULT_REPLICATIONS);
  const possible = binomial(pool.length, size) - (isSdid ? 0 : 1);
  const isSample = possible > most;
  if (Math.min(possible, most) > MOST_REPLICATIONS) {
    throw new RangeError(
      `Cannot ${action}: that is ${
        count(Math.round(Math.min(possible, most)), "placebo")
      }, and the limit is ` +
        `${count(MOST_REPLICATIONS, "placebo")}. Ask for fewer "replications"`,
    );
  }
  const assignments: Assignment[] = [];
  const seen = new Set([String(treated)]);
  for (const group of isSample ? draws(pool, size, new Random(seed)) : subsets(pool, size)) {
    if (seen.has(String(group))) continue;
    seen.add(String(group));
    assignments.push({ treated: group, excluded: isSdid ? [...group, ...treated] : group });
    if (assignments.length === most) break;
  }
  return { assignments, isSample };
}

function binomial(n: number, k: number): number {
  let ways = 1;
  for (let i = 1; i <= k; i++) ways = ways * (n - k + i) / i;
  return ways;
}

function* subsets(pool: Group, size: number, first = 0): Generator<Group> {
  if (size === 0) return yield [];
  for (let k = first; k + size <= pool.length; k++) {
    for (const rest of subsets(pool, size - 1, k + 1)) yield [pool[k], ...rest];
  }
}

function* draws(pool: Group, size: number, random: Random): Generator<Group> {
  while (true) {
    const places = random.permutation(pool.length).subarray(0, size).sort();
    yield Array.from(places, (k) => pool[k]);
  }
}
