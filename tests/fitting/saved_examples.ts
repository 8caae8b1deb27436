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
const homes = { size, age, town };
const missing = "drop";

/** With every feature of an encoding: a unit, gaps, codes, like levels and an empty column. */
const raw = {
  size: size.map((x) => `${x} m`),
  age: age.with(2, "#N/A"),
  town: town.with(0, "OSLO").with(3, null),
  floor: size.map((_, i) => 10 * (i % 2)),
  pool: size.map(() => null),
};
const reading = { categorical: ["floor"], levels: "all", missing: "impute" };

const zeroBased = new TextEncoder().encode("1 0:1 2:1\n2 1:1\n4 2:2\n3 0:2 1:1\n");

/** By the names of their fixtures. Between them they have every kind of model and every field. */
export const EXAMPLES: Record<string, () => Promise<Result>> = {
  lasso: () => polycd.lasso({ ...homes, price }, "price", { radius: 4, missing }),
  lassoOfRawTable: () => polycd.lasso(raw, price, { radius: 12, standardize: false, ...reading }),
  lassoOfFormula: () =>
    polycd.lasso(
      { ...raw, age, town, price, day: size.map((_, i) => `${3 + 2 * i}/0${1 + i % 3}/2024`) },
      "log(price) ~ ns(log(size), 3) + age * town + factor(floor) + month(day) + words(town)",
      { lambda: 0, ridge: 0.1, missing: "impute" },
    ),
  lassoOfLibsvm: async () => {
    const { X, y } = await polycd.readLibsvm(zeroBased);
    return await polycd.lasso(X, y, { radius: 2 });
  },
  logistic: () =>
    polycd.logistic({ ...homes, sold }, "sold", { radius: 2, standardize: true, missing }),
  logisticOfEarlierClass: () =>
    polycd.logistic({ ...homes, sold }, "sold", { radius: 2, positiveClass: "no", missing }),
  poisson: () =>
    polycd.glm({ ...homes, size: size.map(Math.log), price }, "price", {
      family: "poisson",
      offset: "size",
      lambda: 1,
      missing,
    }),
  gamma: () => polycd.glm({ ...homes, price }, "price", { family: "gamma", lambda: 0.01, missing }),
  tweedie: () =>
    polycd.glm({ ...homes, price: price.with(2, 0) }, "price", {
      family: "tweedie",
      power: 1.3,
      exposure: "size",
      radius: 0.5,
      missing,
    }),
  cox: () =>
    polycd.glm({ ...homes, sold, months: price.map(Math.round) }, "months", {
      family: "cox",
      event: "sold",
      lambda: 0.05,
      missing,
    }),
  logisticOfTrials: () =>
    polycd.logistic({ ...homes, price }, size, { trials: "price", radius: 1, missing }),
  multinomial: () =>
    polycd.glm(homes, "town", { family: "multinomial", radius: 1, ridge: 0.1, missing }),
  huber: () =>
    polycd.glm({ ...homes, price }, "price", { family: "huber", radius: 1, refit: true, missing }),
  simplexRegression: () =>
    polycd.simplexRegression(size.map((x, i) => [x, 3 * x, i % 5]), price, { p: 1.5 }),
  separatedLogistic: () =>
    polycd.logistic({ size }, size.map((x) => x > 4), { radius: 1, refit: true }),
  multinomialOfRareClass: () =>
    polycd.glm({ size }, town.with(0, "Bodø"), { family: "multinomial", radius: 1 }),
  boundedSimplexRegression: () =>
    polycd.simplexRegression({ size, age }, price, { lower: 0.1, upper: { size: 0.8 }, missing }),
  validatedAdaBoost: () => polycd.adaBoost(raw, sold, { folds: 2, ...reading }),
  validatedCoreVectorMachine: () =>
    polycd.coreVectorMachine(raw, sold, { cost: [1, 5], folds: 2, standardize: true, ...reading }),
  standardizedRobustKde: () => polycd.robustKde({ size, age }, { standardize: true, missing }),
  adaBoost: () => polycd.adaBoost({ ...homes, sold }, "sold", { radius: 3, missing }),
  coreVectorMachine: () =>
    polycd.coreVectorMachine({ ...homes, sold }, "sold", {
      cost: 5,
      bandwidth: 9,
      standardize: false,
      missing,
    }),
  robustKde: () => polycd.robustKde({ size, age }, { bandwidth: 8, standardize: false, missing }),
  shapeDensity: () =>
    polycd.shapeDensity({ age }, { shape: "decreasing", degree: 5, support: [0, 100], missing }),
};

/** New rows for an example. */
export function queryFor(example: string): Data {
  if (["simplexRegression", "lassoOfLibsvm"].includes(example)) {
    return [[2.2, 6, 1], [4, 13, 0], [6.1, 17, 4]];
  }
  const town = ["Tromsø", "Bergen", "Oslo"];
  const day = example === "lassoOfFormula" && { day: ["03/01/2025", "01/02/2025", "01/03/2025"] };
  return { size: [2.2, 4, 6.1], age: [40, 9, 71], town, floor: [0, 10, 0], ...day };
}

/** The same rows with a gap in every column of the first, but for the one that is an offset. */
export function withGaps(query: Data): Data {
  if (Array.isArray(query)) return query.with(0, query[0].map(() => null));
  const blank = ([name, cells]) => [name, name === "size" ? cells : cells.with(0, null)];
  return Object.fromEntries(Object.entries(query).map(blank));
}

const QUESTIONS = ["predict", "predictProbability", "score", "density", "logDensity", "cdf"];

/** A row of one number for each class becomes an array, as it is in JSON. */
const plain = (answer: unknown) => answer instanceof Float64Array ? [...answer] : answer;

/** What each of a fit's predicting methods gives for these rows. */
export function answersOf(fit: Result, query: Data, options?: object): Record<string, unknown[]> {
  const ask = (name: string, ...rest: unknown[]) => [
    name,
    Array.from(Reflect.get(fit, name).call(fit, query, ...rest, options), plain),
  ];
  return Object.fromEntries([
    ...QUESTIONS.filter((name) => name in fit).map((name) => ask(name)),
    ..."survival" in fit ? [ask("survival", [0, 6, 10.5, 99])] : [],
  ]);
}

/** A file that some release wrote, with the answers that it must always give. */
export interface Fixture {
  readonly query: Data;
  readonly answers: Record<string, unknown[]>;
  /** From format 2 on: the answers for `withGaps(query)`, when it is imputed. */
  readonly imputed?: Record<string, unknown[]>;
  readonly file: { readonly format: number; readonly model: string };
}

const FOLDER = new URL("../fixtures/models/", import.meta.url);

/** The name of an example's fixture in a format. */
export function fixtureName(example: string, format: number): string {
  return `${example.replace(/[A-Z]/g, "_$&").toLowerCase()}_${format}.json`;
}

/** All fixtures, by file name. */
export function fixtures(): [name: string, fixture: Fixture][] {
  return [...Deno.readDirSync(FOLDER)].map(({ name }) => name).sort()
    .map((name) => [name, JSON.parse(Deno.readTextFileSync(new URL(name, FOLDER)))]);
}

// As a script, it writes the fixtures that the present format lacks. It never replaces one.
if (import.meta.main) {
  const present = new Set(fixtures().map(([name]) => name));
  for (const [example, make] of Object.entries(EXAMPLES)) {
    const fit = await make();
    const file = JSON.parse(JSON.stringify(fit));
    const name = fixtureName(example, file.format);
    if (present.has(name)) continue;
    const query = queryFor(example);
    const imputed = answersOf(fit, withGaps(query), { missing: "impute" });
    const fixture: Fixture = { query, answers: answersOf(fit, query), imputed, file };
    Deno.writeTextFileSync(new URL(name, FOLDER), `${JSON.stringify(fixture)}\n`);
  }
}
