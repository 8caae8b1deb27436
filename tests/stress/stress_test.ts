/** A few cases of every kind. `deno task stress` runs any number. */
import fc from "fast-check";
import { CASES } from "./cases.ts";
import { troubles, troublesOf } from "./troubles.ts";

for (const [name, run] of Object.entries(CASES)) {
  Deno.test(`${name} solves what it must, and proves nothing false, on awkward data`, () => {
    const property = fc.asyncProperty(troubles, async (t) => void await run(t));
    return fc.assert(property, { numRuns: 20, seed: 1 });
  });
}

Deno.test("the cases that once failed pass", async () => {
  const failures = {
    poisson: [8247, 150894],
    minimize: [5514, 117578, 146546],
    portfolio: [2228, 71348, 85168],
    syntheticControl: [1290],
    path: [7002, 113728],
  };
  for (const [name, seeds] of Object.entries(failures)) {
    for (const seed of seeds) await CASES[name](troublesOf(seed));
  }
});
