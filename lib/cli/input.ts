import { oneOf } from "../common/options.ts";
import { quoteSome } from "../common/wording.ts";
import type { Target } from "../data/inputs.ts";
import type { Matrix } from "../data/matrix.ts";
import { defaultName } from "../data/names.ts";
import { readLibsvm } from "../data/readers/read_libsvm.ts";
import { readMatrix } from "../data/readers/read_matrix.ts";
import { readTable } from "../data/readers/read_table.ts";
import type { SparseMatrix } from "../data/sparse_matrix.ts";
import { Table } from "../data/table.ts";
import { pick, type Values } from "./arguments.ts";
import { flagOf, LIBSVM_FLAGS, TABLE_FLAGS } from "./flags.ts";

/** A file's data, and what the reader assumed about it. */
export interface Input {
  readonly X: Table | Matrix | SparseMatrix;
  /** The target, if the file keeps it apart from the columns. */
  readonly labels?: Float64Array;
  readonly notes: readonly string[];
}

const FORMAT_FLAGS = {
  table: TABLE_FLAGS,
  libsvm: LIBSVM_FLAGS,
  matrix: { encoding: TABLE_FLAGS.encoding },
};
/** The most columns that an error offers as the target. */
const MOST_OFFERED = 24;

/** Reads the file as the flags say. */
export async function readInput(file: string, values: Values): Promise<Input> {
  const options = readerOptions(values);
  if (values.format === "matrix") return { X: await readMatrix(file, options), notes: [] };
  if (values.format === "libsvm") {
    const { X, y } = await readLibsvm(file, options);
    return { X, labels: y, notes: [] };
  }
  const X = await readTable(file, options);
  return { X, notes: X.notes };
}

/** The options for the reader that `--format` names. The flags of another reader are refused. */
export function readerOptions(values: Values): Values {
  const { format = "table" } = values;
  oneOf(...Object.keys(FORMAT_FLAGS))(format, "--format");
  const own = pick(values, FORMAT_FLAGS[format as keyof typeof FORMAT_FLAGS]);
  const stray = Object.keys(pick(values, { ...TABLE_FLAGS, ...LIBSVM_FLAGS }))
    .find((option) => !(option in own));
  if (stray) throw new TypeError(`${flagOf(stray)} does not apply to --format ${format}`);
  const { missingIn, ...options } = own;
  if (!missingIn) return options;
  if (options.missingValues) throw new TypeError("Give --missing-values or --missing-in, not both");
  return { ...options, missingValues: missingIn };
}

/** What to fit: the file's own labels, or the column that `--target` names. */
export function targetOf({ X, labels }: Input, { target }: Values): Target {
  if (labels && target) throw new TypeError("--target does not apply to --format libsvm");
  if (labels || target) return labels ?? target as string;
  const names = X instanceof Table
    ? X.names
    : Array.from({ length: Math.min(X.columns, MOST_OFFERED + 1) }, (_, j) => defaultName(j));
  const offered = quoteSome(names, MOST_OFFERED);
  throw new TypeError(`Name the column to predict with --target: one of ${offered}`);
}
