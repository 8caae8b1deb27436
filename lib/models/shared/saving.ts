import {
  checkOptions,
  finite,
  kind,
  listOf,
  nonNegative,
  oneOf,
  type Rule,
  type Rules,
  wholeNumber,
} from "../../common/options.ts";
import type { HistoryEntry, Run } from "../../common/run.ts";
import { describe } from "../../common/wording.ts";
import type { Data, Label } from "../../data/inputs.ts";
import type { Result } from "./result.ts";

/** The number of the saved format. A change to any model's fields needs a new one and a migration. */
const FORMAT = 1;

/** Completes "Cannot …" for a file that fails a check. */
export const DAMAGED = "load the model, which is damaged";

const loaders = new Map<string, (fields: unknown, run: Run) => Result>();

/** A rule for an object with just these fields, all present but the `optional` ones. */
export function fieldsOf<T>(rules: Rules<T>, ...optional: (keyof T)[]): Rule {
  const required = Object.keys(rules).filter((name) => !optional.includes(name as keyof T));
  return (value, subject) => {
    kind("an object", isRecord)(value, subject);
    const missing = required.find((name) => Reflect.get(value as object, name) === undefined);
    if (missing) throw new TypeError(`${subject} lacks the field "${missing}"`);
    const stray = Object.keys(value as object).find((name) => !Object.hasOwn(rules, name));
    if (stray !== undefined) throw new TypeError(`${subject} has a stray field ${describe(stray)}`);
    checkOptions(DAMAGED, value, rules);
  };
}

/** The rule for the two labels of a classifier. */
export const classesRule: Rule = kind("two different labels", (value) => {
  const isLabel = (label: unknown) => ["number", "string", "boolean"].includes(typeof label);
  return Array.isArray(value) && value.length === 2 && value.every(isLabel) &&
    value[0] !== value[1];
});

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

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
