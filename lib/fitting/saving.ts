import {
  finite,
  isRecord,
  kind,
  listOf,
  nonNegative,
  oneOf,
  type Rule,
  wholeNumber,
} from "../common/options.ts";
import type { HistoryEntry, Run } from "../common/run.ts";
import { describe } from "../common/wording.ts";
import type { Data, Label } from "../data/inputs.ts";
import type { Result } from "./result.ts";
import { DAMAGED, fieldsOf } from "./saved_fields.ts";

/** The number of the saved format. A change to any model's fields needs a new one and a migration. */
const FORMAT = 1;

const loaders = new Map<string, (fields: unknown, run: Run) => Result>();

const runRule = fieldsOf<Run>({
  objective: finite,
  gap: nonNegative,
  status: oneOf("converged", "max-iterations", "time-limit", "interrupted", "stalled"),
  iterations: wholeNumber(0),
  seconds: nonNegative,
  history: listOf(fieldsOf<HistoryEntry>({
    iteration: wholeNumber(0),
    seconds: nonNegative,
    objective: finite,
    gap: nonNegative,
    support: wholeNumber(0),
  })),
});

/** Lets `loadModel` restore a kind of model: `restore` gets fields that have passed `rule`. */
export function registerModel<Fields>(
  model: string,
  rule: Rule,
  restore: (fields: Fields, run: Run) => Result,
): void {
  loaders.set(model, (fields, run) => {
    rule(fields, `Cannot ${DAMAGED}: "fit"`);
    return restore(fields as Fields, run);
  });
}

/** What a model's `toJSON` returns. */
export function saved(model: string, result: Run, fit: object): object {
  const { objective, gap, status, iterations, seconds, history } = result;
  return {
    format: FORMAT,
    model,
    fit,
    run: { objective, gap, status, iterations, seconds, history },
  };
}

/**
 * Restores a model from the text of `JSON.stringify(fit)`. It is of the class that was saved, which
 * the type argument may name, and it predicts the same, bit for bit.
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
  const isText = (value: unknown) => typeof value === "string";
  kind("the text of JSON.stringify(fit)", isText)(text, "Cannot load the model: the argument");
  let file: unknown;
  try {
    file = JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch (cause) {
    throw new TypeError(
      `Cannot load the model: ${describe(text)} is not JSON, or is cut short. ` +
        "Pass the whole content of the file, not its path",
      { cause },
    );
  }
  const { format, model, fit, run } = isRecord(file) ? file : {} as never;
  if (typeof format === "number" && format > FORMAT) {
    throw new RangeError(
      `Cannot load the model: it has format ${format}, and this version of polycd reads up to ` +
        `format ${FORMAT}. Upgrade polycd`,
    );
  }
  if (format !== FORMAT || typeof model !== "string") {
    throw new TypeError(
      'Cannot load the model: it has no valid "format" and "model", so it is not a saved fit. ' +
        "Save one fit that predicts, such as a cross-validation's best, with JSON.stringify",
    );
  }
  const load = loaders.get(model);
  if (!load) {
    throw new RangeError(
      `Cannot load the model: its kind ${
        describe(model)
      } is unknown to this version. Upgrade polycd`,
    );
  }
  runRule(run, `Cannot ${DAMAGED}: "run"`);
  return load(fit, run as Run) as Model;
}
