import { readFileSync } from "node:fs";
import { oneOf } from "../common/options.ts";
import { lasso, logistic } from "../applications/regression/glm.ts";
import type { LinearFit } from "../applications/regression/linear_fit.ts";
import { lassoCv, logisticCv } from "../applications/regression/selection/cross_validation.ts";
import type { Result } from "../fitting/result.ts";
import { loadModel } from "../applications/saved_models.ts";
import { simplexRegression } from "../applications/regression/simplex_regression.ts";
import { pick, type Values } from "./arguments.ts";
import { locate } from "./files.ts";
import { CV_FLAGS, FIT_FLAGS, flagOf } from "./flags.ts";
import type { Input } from "./input.ts";

const MODELS = {
  lasso: { fit: lasso, crossValidate: lassoCv },
  logistic: { fit: logistic, crossValidate: logisticCv },
  simplex: { fit: simplexRegression, crossValidate: undefined },
};

/** What to show, and what to save. A cross-validation that ends early may have chosen nothing. */
export interface Fitted {
  readonly result: Result;
  readonly model?: LinearFit;
}

/** Fits the model that the flags ask for. */
export async function fitInput(
  { X, y, features }: Input,
  values: Values,
  signal: AbortSignal,
): Promise<Fitted> {
  const { model: name = "lasso", radius, start } = values;
  oneOf(...Object.keys(MODELS))(name, "--model");
  const { fit, crossValidate } = MODELS[name as keyof typeof MODELS];
  const { sparser, ...cvOptions } = pick(values, CV_FLAGS);
  const options = { ...pick(values, FIT_FLAGS), features, signal, progress: true };
  if (radius === undefined && crossValidate) {
    if (start) throw new TypeError("--start carries on one fit, so it needs --radius");
    const result = await crossValidate(X, y, { ...options, ...cvOptions });
    const model = sparser ? result.oneStandardError : result.best;
    return { result, model: result.curve.length > 0 ? model : undefined };
  }
  const [misplaced] = Object.keys(pick(values, CV_FLAGS));
  if (misplaced) {
    const reason = crossValidate ? "--radius turns off" : "--model simplex does not need";
    throw new TypeError(`${flagOf(misplaced)} is for cross-validation, which ${reason}`);
  }
  // The model checks its own options, as it must for any JavaScript caller.
  const result = await fit(X, y, { ...options, start: start && load(start) } as never);
  return { result, model: result };
}

function load(path: unknown): unknown {
  try {
    return loadModel(readFileSync(locate(path as string), "utf8"));
  } catch (error) {
    const message = `Cannot start from "${path}", which must be a file that --save wrote`;
    throw new Error(`${message}. ${(error as Error).message.split(". ")[0]}`, { cause: error });
  }
}
