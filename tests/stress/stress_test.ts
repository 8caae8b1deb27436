/** Every model, method and option together. For a longer hunt, set STRESS_RUNS and STRESS_SEED. */
import fc from "fast-check";
import { models, selections, troubles } from "./cases.ts";
import { stressModel, stressSelection } from "./checks.ts";

const numRuns = Number(Deno.env.get("STRESS_RUNS") ?? 6);
const seed = Number(Deno.env.get("STRESS_SEED") ?? 1);

for (const [cases, stress] of [[models, stressModel], [selections, stressSelection]] as const) {
  for (const name of Object.keys(cases)) {
    Deno.test(`${name} gives a true certificate or a clear error on awkward data`, () => {
      return fc.assert(fc.asyncProperty(troubles, (t) => stress(name, t)), { numRuns, seed });
    });
  }
}
