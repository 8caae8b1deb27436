import { FAMILIES } from "../applications/regression/families/table.ts";
import { glm, glmCv, simplexRegression } from "../applications/regression/mod.ts";
import { oneOf } from "../common/options.ts";
import type { Data, Target } from "../data/inputs.ts";
import type { Result } from "../fitting/result.ts";
import { pick, type Values } from "./arguments.ts";
import { locate } from "./files.ts";
import { CV_FLAGS, DATA_FLAGS, FIT_FLAGS, flagOf, SOLVE_FLAGS } from "./flags.ts";
import { openModel } from "./saved_model.ts";

/** The family of each model in an ℓ1 ball. */
const MODELS: Readonly<Record<string, string>> = Object.fromEntries(
  Object.entries(FAMILIES).map(([family, { model }]) => [model, family]),
);

/** What to show, and what to save. A cross-validation that ends early may have chosen nothing. */
export interface Fitted {
  readonly result: Result;
  readonly model?: Result;
}

/** Fits the model that the flags ask for. The model checks its options, as for any caller. */
export async function fitInput(
  X: Data,
  y: Target,
  values: Values,
  signal: AbortSignal,
): Promise<Fitted> {
  const options = { ...modelOptions(values), signal, progress: true };
  const { sparser, groups, time, ...cvOptions } = pick(values, CV_FLAGS);
  const bound = ["radius", "lambda"].find((option) => option in values);
  const isSimplex = values.model === "simplex";
  if (!bound && !isSimplex) {
    if (values.start) {
      throw new TypeError("--start carries on one fit, so it needs --radius or --lambda");
    }
    if (groups || time) {
      const { folds: count } = cvOptions;
      if ((groups && time) || typeof count === "string") {
        throw new TypeError("Give only one of --groups, --time and a column as --folds");
      }
      cvOptions.folds = { groups, time, count };
    }
    const result = await glmCv(X, y, { ...options, ...cvOptions });
    const model = sparser ? result.oneStandardError : result.best;
    return { result, model: result.curve.length > 0 ? model : undefined };
  }

  const [misplaced] = Object.keys(pick(values, CV_FLAGS)).map(flagOf);
  const ridges = Array.isArray(values.ridge) && values.ridge.length > 1 && "A list for --ridge";
  if (misplaced || ridges) {
    const reason = isSimplex ? "--model simplex does not need" : `--${bound} turns off`;
    throw new TypeError(`${misplaced ?? ridges} is for cross-validation, which ${reason}`);
  }
  const start = values.start && (await openModel(locate(values.start as string))).model;
  const result = await (isSimplex ? simplexRegression : glm)(X, y, { ...options, start } as object);
  return { result, model: result };
}

function modelOptions(values: Values): Values {
  const options = pick(values, { ...FIT_FLAGS, ...DATA_FLAGS, ...SOLVE_FLAGS });
  if (Array.isArray(options.ridge) && options.ridge.length === 1) [options.ridge] = options.ridge;
  const { model, family } = values as Record<string, string | undefined>;
  if (model === undefined || model === "simplex") return options;
  oneOf(...Object.keys(MODELS), "simplex")(model, "--model");
  if (family === undefined || family === MODELS[model]) {
    return { ...options, family: MODELS[model] };
  }
  throw new TypeError(`--model ${model} and --family ${family} disagree. Give one of them`);
}
