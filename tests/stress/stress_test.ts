/** A few cases of every kind. `deno task stress` runs any number. */
import fc from "fast-check";
import { CASES } from "./cases.ts";
import { troubles } from "./troubles.ts";

for (const [name, run] of Object.entries(CASES)) {
  Deno.test(`${name} solves what it must, and proves nothing false, on awkward data`, () => {
    const property = fc.asyncProperty(troubles, async (t) => void await run(t));
    return fc.assert(property, { numRuns: 20, seed: 1 });
  });
}
