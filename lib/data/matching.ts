// Finds a model's features among the columns of new data.
import { range } from "../common/vectors.ts";
import { count, quoteSome } from "../common/wording.ts";
import { SelectedColumns } from "../matrix/selection.ts";
import { type Coding, Encoding } from "./encoding.ts";
import { withDerived } from "./formula/derived.ts";
import type { Call } from "./formula/syntax.ts";
import { type Frame, fromStored, withIndicators } from "./frame.ts";
import { defaultName, defaultPlace, findColumns } from "./names.ts";
import { expressionOf, inputFinder, variablesOf } from "./saved_encoding.ts";

/** New data with a column for each of some variables. */
export interface Located {
  readonly frame: Frame;
  readonly variables: readonly Coding[];
  /** The frame's column for each of them, by name. */
  readonly places: ReadonlyMap<string, number>;
}

/** Finds the variables of the `needed` features in new data, or computes them as the formula does. */
export function locate(
  action: string,
  encoding: Encoding,
  data: Frame,
  needed: readonly number[],
): Located {
  const codings = needed.map((k) => encoding.feature(k)).flatMap((own) => own.parts ?? [own]);
  const variables = [...new Map(codings.map((own) => [own.name, own])).values()];
  const { layout, layout: { width, derived, interactions, units = {}, dayFirst = {} } } = encoding;
  const inputsOf = inputFinder(layout);
  const inputs = derived?.length || Object.keys(interactions ?? {}).length
    ? new Encoding({ features: [...new Set(variablesOf(layout).flatMap(inputsOf))], width })
    : encoding;
  const frame = inBaseOf(action, encoding, withIndicators(data, inputs.features));
  const wanted = [...new Set(variables.flatMap(({ name }) => inputsOf(name)))];
  const numbers = inputs === encoding ? needed : wanted.map(inputs.finder());
  const found = new Map(
    match(action, inputs, frame, numbers).map((place, m) => [wanted[m], place]),
  );

  const isDerived = new Set(derived);
  const computed = variables.map(({ name }) => name).filter((name) => isDerived.has(name));
  const calls = computed.map((name) => expressionOf(name) as Call);
  const notation = {
    units: new Map(Object.entries(units)),
    dayFirst: new Map(Object.entries(dayFirst)),
    isLearnt: true,
  };
  return {
    frame: withDerived(frame, calls, (name) => found.get(name)!, notation),
    variables,
    places: new Map([...found, ...computed.map((name, m) => [name, frame.columns + m] as const)]),
  };
}

/**
 * The frame's column for each of the `needed` features. Columns are matched by name where both
 * sides have names of their own, and then the other features need not be there.
 */
function match(
  action: string,
  encoding: Encoding,
  frame: Frame,
  needed: readonly number[],
): readonly number[] {
  const { width, features, featureCount } = encoding;
  const nameOf = (k: number) => features?.[k] ?? defaultName(k);
  const byName = () => findColumns(action, frame, needed.map(nameOf));
  const present = new Set(frame.names);
  if (frame.names) {
    const hasDefaultNames = width !== undefined || frame.stored?.encoding.width !== undefined;
    const hasAll = frame.columns >= featureCount &&
      (features ?? encoding.names).every((name) => present.has(name));
    if (!hasDefaultNames || hasAll) return byName();
  }
  if (frame.columns === width) return needed.map((k) => defaultPlace(nameOf(k)));
  if (frame.columns === featureCount) return needed;
  if (needed.length > 0 && needed.every((k) => present.has(nameOf(k)))) return byName();

  const list = features && !width ? ` (${quoteSome(features, 8)})` : "";
  const needs = `the model takes ${count(width ?? featureCount, "column")}${list}`;
  if (frame.flat) {
    throw new TypeError(
      `Cannot ${action}: X is a flat vector, which is one column, but ${needs}. ` +
        "Put a single row in an array: [row].",
    );
  }
  const isShortFile = frame.stored?.encoding.details.indexBase && frame.columns < (width ?? 0);
  const advice = isShortFile ? `. Read the file with { columns: ${width} }` : "";
  throw new TypeError(
    `Cannot ${action}: X has ${count(frame.columns, "column")}, but ${needs}${advice}`,
  );
}

/**
 * The frame, with its columns numbered as in the model's LIBSVM file. A file without the index 0 is
 * read as counting from 1, which is wrong if its first column merely happens to be empty.
 */
function inBaseOf(action: string, encoding: Encoding, frame: Frame): Frame {
  const trained = encoding.details.indexBase;
  const base = frame.stored?.encoding.details.indexBase;
  if (!trained || !base || base.stated || base.first === trained.first) return frame;
  if (base.first === 0) {
    if (trained.stated) return frame;
    throw new RangeError(
      `Cannot ${action}: X is from a file that has the index 0, but the model's file had none and ` +
        "was taken to count from 1. If both count from 0, read the training file with " +
        "{ firstIndex: 0 } and fit again. If only this one does, read it with { firstIndex: 0 }",
    );
  }
  const { matrix } = frame.stored!;
  const last = matrix.columns - 1;
  // A file that reaches the model's last column when counted from 1 cannot count from 0.
  const reachesLast = matrix.read(last, new Float64Array(matrix.rows)).some((entry) => entry !== 0);
  if (matrix.columns !== encoding.width || reachesLast) return frame;
  // Every column moves up by one, and the empty last column becomes the first.
  const rotated = new SelectedColumns(
    matrix,
    range(matrix.columns).map((j) => j > 0 ? j - 1 : last),
  );
  return fromStored({ matrix: rotated, encoding: frame.stored!.encoding });
}
