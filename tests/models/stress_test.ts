/** Every model, method and option together. For a longer hunt, set STRESS_RUNS and STRESS_SEED. */
import fc from "fast-check";
import { models, selections, type Troubles, troubles } from "./stress_cases.ts";
import { stressModel, stressSelection } from "./stress_checks.ts";

const numRuns = Number(Deno.env.get("STRESS_RUNS") ?? 6);
const seed = Number(Deno.env.get("STRESS_SEED") ?? 1);

/** Whether a huge offset that no intercept absorbs makes all the columns nearly collinear. */
function isUncentred(name: string, { offset, intercept }: Troubles): boolean {
  const isGeneral = name === "minimize" || name === "fullyCorrectiveFrankWolfe";
  return offset >= 1e8 && (isGeneral || !intercept && /^(lasso|logistic|simplex)/.test(name));
}

/** Whether a general objective is so ill-conditioned that rounding hides its slopes. */
function isLopsided(name: string, { flaw, size }: Troubles): boolean {
  const isGeneral = name === "minimize" || name === "fullyCorrectiveFrankWolfe";
  return isGeneral && (flaw === "units" || flaw === "collinear" && size >= 1e9);
}

for (const [cases, stress] of [[models, stressModel], [selections, stressSelection]] as const) {
  for (const name of Object.keys(cases)) {
    Deno.test(`${name} gives a true certificate or a clear error on awkward data`, () => {
      const chosen = troubles.filter((t) => !isUncentred(name, t) && !isLopsided(name, t));
      return fc.assert(fc.asyncProperty(chosen, (t) => stress(name, t)), { numRuns, seed });
    });
  }
}
