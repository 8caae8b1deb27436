// New rows are read in the light of the model: its categories stay text, and its LIBSVM file lends
// its width and its first index.
import { count } from "../common/wording.ts";
import type { Encoding } from "../data/encoding.ts";
import { findColumn } from "../data/names.ts";
import { readLibsvmWithin } from "../data/readers/read_libsvm.ts";
import { inputFinder } from "../data/saved_encoding.ts";
import { Table } from "../data/table.ts";
import type { Values } from "./arguments.ts";
import type { CsvColumn } from "./csv.ts";
import { type Input, readerOptions, readInput } from "./input.ts";

/** New rows, and the columns that `--keep` copies into the predictions. */
export interface NewInput extends Input {
  readonly kept: readonly CsvColumn[];
}

export async function readNewRows(
  file: string,
  encoding: Encoding,
  given: Values,
): Promise<NewInput> {
  const values: Values = { format: encoding.details.indexBase ? "libsvm" : "table", ...given };
  const keep = (values.keep ?? []) as string[];
  if (keep.length > 0 && values.format !== "table") {
    throw new TypeError(`--keep does not apply to --format ${values.format}`);
  }
  if (values.format === "libsvm") return { ...await readSparse(file, encoding, values), kept: [] };

  const input = await readInput(file, values);
  const { X: table } = input;
  if (!(table instanceof Table)) return { ...input, kept: [] };
  const withText = async (names: readonly string[]) => {
    if (!names.some((name) => table.column(name) instanceof Float64Array)) return input;
    const textColumns = [...values.textColumns as string[] ?? [], ...names];
    return await readInput(file, { ...values, textColumns });
  };
  // A kept column is copied as it is written, so that an identifier loses no zeros or digits.
  const names = keep.map((name) => table.names[findColumn("use --keep", table.names, name)]);
  const written = (await withText(names)).X as Table;
  const kept = names.map((name) => ({ name, values: written.column(name) }));
  return { ...await withText(spelledCategories(encoding, table.names)), kept };
}

/** The categories whose levels would not survive being read as numbers, such as "007". */
function spelledCategories(encoding: Encoding, present: readonly string[]): string[] {
  const isPlain = (level: string) => String(Number(level)) === level;
  const inputsOf = inputFinder(encoding.layout);
  const spelled = encoding.variables.filter(({ levels, words }) =>
    (levels ?? words)?.every(isPlain) === false
  );
  return [...new Set(spelled.flatMap(({ name }) => inputsOf(name)))].filter((name) =>
    present.includes(name)
  );
}

async function readSparse(file: string, encoding: Encoding, values: Values): Promise<Input> {
  const { X, y, dropped } = await readLibsvmWithin(file, {
    columns: encoding.width ?? encoding.featureCount,
    firstIndex: encoding.details.indexBase?.first,
    ...readerOptions(values),
  });
  const note = `${count(dropped, "entry", "entries")} beyond the model's features had no effect.`;
  return { X, labels: y, notes: dropped > 0 ? [note] : [] };
}
