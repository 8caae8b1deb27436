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
import { withRemedy } from "../common/remedy.ts";
import { describe } from "../common/wording.ts";
import type { Result } from "./result.ts";
import { DAMAGED, fieldsOf } from "./saved_fields.ts";

/** The number of the saved format. A change to the fields of a released format needs a new one. */
const FORMAT = 3;

/** A saved model of a format that this version reads. Its `fit` and `run` are not yet checked. */
export interface SavedFile {
  readonly format: number;
  readonly model: string;
  readonly fit: unknown;
  readonly run: unknown;
}

/** Checks the file of one kind of model, and restores the model. */
export type Loader = (file: SavedFile) => Result;

/** Turns the unchecked fields of one format into those of the next. */
export type Migration = (fit: Record<string, unknown>) => Record<string, unknown>;

const runRule = fieldsOf<Run>(
  {
    objective: finite,
    gap: nonNegative,
    allowance: nonNegative,
    solver: kind("a name", (value) => typeof value === "string"),
    status: oneOf("converged", "max-iterations", "time-limit", "interrupted", "stalled"),
    iterations: wholeNumber(0),
    seconds: nonNegative,
    history: listOf(fieldsOf<Omit<HistoryEntry, "weights">>({
      iteration: wholeNumber(0),
      seconds: nonNegative,
      objective: finite,
      gap: nonNegative,
      support: wholeNumber(0),
    })),
  },
  "allowance",
  "solver",
);

/**
 * The loader of one kind of model. `restore` gets fields that have passed `rule`. A file of format
 * 1 first goes through `fromFormat1`, which adds the required fields that it lacks.
 */
export function loader<Fields>(
  rule: Rule,
  restore: (fields: Fields, run: Run) => Result,
  fromFormat1: Migration = (fit) => fit,
): Loader {
  return ({ format, fit, run }) => {
    runRule(run, `Cannot ${DAMAGED}: "run"`);
    const fields = format === 1 && isRecord(fit) ? fromFormat1(fit) : fit;
    rule(fields, `Cannot ${DAMAGED}: "fit"`);
    try {
      return restore(fields as Fields, { solver: "unrecorded", ...run as Partial<Run> } as Run);
    } catch (cause) {
      // Fields that pass one by one may still be refused together, by code that fits use too.
      if (!(cause instanceof RangeError) || cause.message.startsWith("Cannot load")) throw cause;
      throw new RangeError(`Cannot load the model, which may be damaged. ${cause.message}`, {
        cause,
      });
    }
  };
}

/** What a model's `toJSON` returns. */
export function saved(model: string, result: Run, fit: object): object {
  const { objective, gap, allowance, solver, status, iterations, seconds, history } = result;
  return {
    format: FORMAT,
    model,
    fit,
    run: {
      objective,
      gap,
      ...allowance && { allowance },
      solver,
      status,
      iterations,
      seconds,
      history: history.map(({ weights: _weights, ...entry }) => entry),
    },
  };
}

/** Reads the text of a saved fit, or of a cross-validation, which holds one as its `best`. */
export function parseSaved(text: string): SavedFile {
  const whole = parseJson(text);
  const { format, model, fit, run } = isRecord(whole.best) ? whole.best : whole;
  if (typeof format === "number" && format > FORMAT) {
    throw new RangeError(
      `Cannot load the model: it has format ${format}, and this version of polycd reads up to ` +
        `format ${FORMAT}. Upgrade polycd`,
    );
  }
  if ((format === 1 || format === 2 || format === FORMAT) && typeof model === "string") {
    return { format, model, fit, run };
  }
  const problem =
    'Cannot load the model: it has no valid "format" and "model", so it is not a saved fit';
  const fix = "Save one fit that predicts, or a cross-validation, with JSON.stringify";
  throw withRemedy(new TypeError(`${problem}. ${fix}`), { problem });
}

/** The fields of the object that `text` holds; none if it holds something else. */
function parseJson(text: string): Record<string, unknown> {
  const isText = (value: unknown) => typeof value === "string";
  kind("the text of JSON.stringify(fit)", isText)(text, "Cannot load the model: the argument");
  try {
    const value = JSON.parse(text.replace(/^\uFEFF/, ""));
    return isRecord(value) ? value : {};
  } catch (cause) {
    const problem = `Cannot load the model: ${describe(text)} is not JSON, or is cut short`;
    const fix = "Pass the whole content of the file, not its path";
    throw withRemedy(new TypeError(`${problem}. ${fix}`, { cause }), { problem });
  }
}
