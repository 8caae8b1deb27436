import { describe } from "../common/wording.ts";
import type { Data, Label } from "../data/inputs.ts";
import type { Result } from "../fitting/result.ts";
import { type Loader, parseSaved } from "../fitting/saving.ts";
import { loadAdaBoost } from "./ada_boost/mod.ts";
import { loadCoreVectorMachine } from "./core_vector_machine/fit.ts";
import { FAMILIES } from "./regression/families/table.ts";
import { loadSimplexRegression } from "./regression/simplex_regression.ts";
import { loadRobustKde } from "./robust_kde/fit.ts";
import { loadShapeDensity } from "./shape_density/mod.ts";

/** Every kind of model that can be saved, by the name that its file gives it. */
export const SAVED_MODELS: Readonly<Record<string, Loader>> = {
  ...Object.fromEntries(Object.values(FAMILIES).map(({ model, load }) => [model, load])),
  adaBoost: loadAdaBoost,
  coreVectorMachine: loadCoreVectorMachine,
  robustKde: loadRobustKde,
  shapeDensity: loadShapeDensity,
  simplexRegression: loadSimplexRegression,
};

/**
 * Restores a model from the text of `JSON.stringify(fit)`. It is of the class that was saved, which
 * the type argument may name, and it predicts the same, bit for bit. A cross-validation's text
 * gives its best fit.
 *
 * @example
 * ```ts
 * import { lasso, type LassoFit, loadModel } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const fit = await lasso([[1], [2], [3]], [2, 4, 7], { radius: 1 });
 * const loaded = loadModel<LassoFit>(JSON.stringify(fit));
 * assertEquals(loaded.predict([[4]]), fit.predict([[4]]));
 * ```
 */
export function loadModel<Model extends Result = Result & { predict(X: Data): ArrayLike<Label> }>(
  text: string,
): Model {
  const file = parseSaved(text);
  if (Object.hasOwn(SAVED_MODELS, file.model)) return SAVED_MODELS[file.model](file) as Model;
  throw new RangeError(
    `Cannot load the model: its kind ${describe(file.model)} is unknown to this version. ` +
      "Upgrade polycd",
  );
}
