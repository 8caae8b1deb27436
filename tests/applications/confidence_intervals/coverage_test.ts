// A quick version of `deno task bench coverage`.
import { assert } from "@std/assert";
import { coverageOf, SCENARIOS } from "../../../bench/coverage.ts";

const REPLICATIONS = 150;

/** Three standard errors of a share of 95%. */
const CHANCE = 3 * Math.sqrt(0.95 * 0.05 / REPLICATIONS);

for (const scenario of SCENARIOS) {
  Deno.test(`95% intervals cover: ${scenario.name}`, async () => {
    const { coverage, naive } = await coverageOf(scenario, REPLICATIONS);
    assert(coverage >= 0.95 - CHANCE && coverage < 1, `They covered ${coverage}`);
    if (scenario.naive) assert(naive < 0.95 - CHANCE, `The naive ones covered ${naive}`);
  });
}
