import { oneOf } from "../common/options.ts";
import { describe } from "../common/wording.ts";
import type { Data, Target } from "../data/inputs.ts";
import { defaultName, findColumn } from "../data/names.ts";
import { readLibsvm } from "../data/readers/read_libsvm.ts";
import { readMatrix } from "../data/readers/read_matrix.ts";
import { readTable } from "../data/readers/read_table.ts";
import type { FileSource } from "../data/readers/source.ts";
import { pick, type Values } from "./arguments.ts";
import { flagOf, LIBSVM_FLAGS, TABLE_FLAGS } from "./flags.ts";

/** What to fit, and what the reader assumed about the file. */
export interface Input {
  readonly X: Data;
  readonly y: Target;
  readonly features?: readonly string[];
  readonly notes: readonly string[];
}

const FORMAT_FLAGS = { table: TABLE_FLAGS, libsvm: LIBSVM_FLAGS, matrix: {} };

/** Reads the file as the flags say. */
export async function readInput(file: FileSource, values: Values): Promise<Input> {
  const { format = "table", target } = values as Record<string, string | undefined>;
  oneOf(...Object.keys(FORMAT_FLAGS))(format, "--format");
  const options = pick(values, FORMAT_FLAGS[format as keyof typeof FORMAT_FLAGS]);
  const stray = Object.keys(pick(values, { ...TABLE_FLAGS, ...LIBSVM_FLAGS }))
    .find((option) => !(option in options)) ?? (format === "libsvm" && target && "target");
  if (stray) throw new TypeError(`${flagOf(stray)} does not apply to --format ${format}`);

  if (format === "libsvm") {
    const { X, y } = await readLibsvm(file, options);
    return { X, y, features: featuresOf(numbered(X.columns), values), notes: [] };
  }
  const X = format === "matrix" ? await readMatrix(file) : await readTable(file, options);
  const [names, notes] = "notes" in X ? [X.names, X.notes] : [numbered(X.columns), []];
  if (target === undefined) {
    const list = names.slice(0, 24).map(describe).join(", ") + (names.length > 24 ? ", …" : "");
    throw new TypeError(`Name the column to predict with --target: one of ${list}`);
  }
  return { X, y: target, features: featuresOf(names, values), notes };
}

function numbered(length: number): string[] {
  return Array.from({ length }, (_, j) => defaultName(j));
}

/** The chosen features, or all columns that have no other role, less the excluded ones. */
function featuresOf(names: readonly string[], values: Values): string[] | undefined {
  const { features, exclude } = values as Record<string, string[] | undefined>;
  if (!exclude) return features;
  const exact = (name: unknown) => names[findColumn("choose the columns", names, name as string)];
  const roles = features ? [] : [values.target, values.rowWeights].filter(Boolean);
  const dropped = new Set([...roles, ...exclude].map(exact));
  const kept = (features?.map(exact) ?? names).filter((name) => !dropped.has(name));
  if (kept.length === 0) throw new RangeError("--exclude leaves no column to fit with");
  return kept;
}
