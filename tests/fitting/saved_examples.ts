// One small fit of every kind that can be saved, and what is asked of it afterwards.
import * as polycd from "../../mod.ts";
import type { Data, Result } from "../../mod.ts";

const size = [1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6, 6.5, 7];
const age = [31, 12, 44, 15, 59, 26, null, 35, 8, 97, 23, 64];
const town = "Oslo Bergen Tromsø Oslo Oslo Bergen Tromsø Tromsø Bergen Oslo Bergen Tromsø".split(
  " ",
);
const price = [3.1, 5.9, 2.7, 6.4, 6.3, 9.6, 7.2, 8.1, 12.8, 10.2, 14.3, 11.4];
const sold = "no yes no no yes no yes no yes yes yes yes".split(" ");
const homes = { size, age, town }, missing = "drop";

/** By the name under which each is saved. */
export const EXAMPLES: Record<string, () => Promise<Result>> = {
  lasso: () => polycd.lasso({ ...homes, price }, "price", { radius: 4, missing }),
  logistic: () =>
    polycd.logistic({ ...homes, sold }, "sold", { radius: 2, standardize: true, missing }),
  poisson: () =>
    polycd.glm({ ...homes, price }, "price", {
      family: "poisson",
      offset: "size",
      lambda: 1,
      missing,
    }),
  multinomial: () =>
    polycd.glm(homes, "town", { family: "multinomial", radius: 1, ridge: 0.1, missing }),
  huber: () =>
    polycd.glm({ ...homes, price }, "price", { family: "huber", radius: 1, refit: true, missing }),
  simplexRegression: () =>
    polycd.simplexRegression(size.map((x, i) => [x, 3 * x, i % 5]), price, { p: 1.5 }),
  adaBoost: () => polycd.adaBoost({ ...homes, sold }, "sold", { radius: 3, missing }),
  coreVectorMachine: () =>
    polycd.coreVectorMachine({ ...homes, sold }, "sold", { cost: 5, bandwidth: 9, missing }),
  robustKde: () => polycd.robustKde({ size, age }, { bandwidth: 8, missing }),
  shapeDensity: () =>
    polycd.shapeDensity({ age }, { shape: "decreasing", degree: 5, support: [0, 100], missing }),
};

/** New rows for a kind of model. */
export function queryFor(model: string): Data {
  if (model === "simplexRegression") return [[2.2, 6, 1], [4, 13, 0], [6.1, 17, 4]];
  return { size: [2.2, 4, 6.1], age: [40, 9, 71], town: ["Tromsø", "Bergen", "Oslo"] };
}

const QUESTIONS = ["predict", "predictProbability", "score", "density", "logDensity", "cdf"];

/** A row of one number for each class becomes an array, as it is in JSON. */
const plain = (answer: unknown) => answer instanceof Float64Array ? [...answer] : answer;

/** What each of a fit's predicting methods gives for these rows. */
export function answersOf(fit: Result, query: Data): Record<string, unknown[]> {
  return Object.fromEntries(
    QUESTIONS.filter((name) => name in fit)
      .map((name) => [name, Array.from(Reflect.get(fit, name).call(fit, query), plain)]),
  );
}

/** A file that some release wrote, with the answers that it must always give. */
export interface Fixture {
  readonly query: Data;
  readonly answers: Record<string, unknown[]>;
  readonly file: { readonly format: number; readonly model: string };
}

const FOLDER = new URL("../fixtures/models/", import.meta.url);

/** All fixtures, by file name. */
export function fixtures(): [name: string, fixture: Fixture][] {
  return [...Deno.readDirSync(FOLDER)].map(({ name }) => name).sort()
    .map((name) => [name, JSON.parse(Deno.readTextFileSync(new URL(name, FOLDER)))]);
}

// As a script, it writes the fixtures that the present format lacks. It never replaces one.
if (import.meta.main) {
  const present = new Set(fixtures().map(([name]) => name));
  for (const [model, make] of Object.entries(EXAMPLES)) {
    const fit = await make(), file = JSON.parse(JSON.stringify(fit)), query = queryFor(model);
    const name = `${model.replace(/[A-Z]/g, "_$&").toLowerCase()}_${file.format}.json`;
    if (present.has(name)) continue;
    const fixture: Fixture = { query, answers: answersOf(fit, query), file };
    Deno.writeTextFileSync(new URL(name, FOLDER), `${JSON.stringify(fixture)}\n`);
  }
}
