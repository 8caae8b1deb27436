/** Every kind of case, by name. */
import { stress } from "./checks.ts";
import { stressFarValues } from "./far_values.ts";
import { models } from "./models.ts";
import { stressSelection } from "./selection.ts";
import { stressStudy } from "./studies.ts";
import { awkwardData, type Troubles } from "./troubles.ts";

/** Runs one case and returns how it ended, or throws what is wrong. */
type Case = (t: Troubles) => Promise<string>;

export const CASES: Record<string, Case> = {};
for (const [name, model] of Object.entries(models)) {
  CASES[name] = (t) => stress(model(t, awkwardData(t)), t);
}
for (const kind of ["path", "cv"] as const) {
  CASES[kind] = (t) => stressSelection(kind, t);
  const others = ["gamma", "tweedie", "trials"] as const;
  CASES[`${kind}OfAmounts`] = (t) => stressSelection(kind, t, others[t.seed % others.length]);
  CASES[`${kind}OfCox`] = (t) => stressSelection(kind, t, "cox");
}
CASES.study = stressStudy;
CASES.farValues = stressFarValues;
