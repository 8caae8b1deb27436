import { checkOptions } from "../../common/options.ts";
import type { Table } from "../table.ts";
import { textGrid } from "./delimited/text_grid.ts";
import { formatName, recognize } from "./formats.ts";
import { readGrid } from "./grid/read_grid.ts";
import { type FileSource, type Source, withSource } from "./source.ts";
import { type ReadTableOptions, TABLE_RULES } from "./table_options.ts";
import { readArrow } from "./typed/arrow.ts";
import { readJson } from "./typed/json.ts";
import { readParquet } from "./typed/parquet.ts";
import { sheetGrid } from "./workbook.ts";

interface Reader {
  /** The options that apply. */
  readonly options: readonly string[];
  read(source: Source, options: ReadTableOptions): Promise<Table>;
}

const COLUMN_OPTIONS = ["missingValues", "textColumns", "keepIndex"];
const GRID_OPTIONS = [...COLUMN_OPTIONS, "header", "skip", "decimal", "fillShortRows"];

const TEXT_READER: Reader = {
  options: [...GRID_OPTIONS, "delimiter", "encoding"],
  read: async (source, options) => readGrid(await textGrid(source, options), options),
};

const READERS = {
  workbook: {
    options: [...GRID_OPTIONS, "sheet"],
    read: async (source, options) => readGrid(await sheetGrid(source, options), options),
  },
  parquet: { options: COLUMN_OPTIONS, read: readParquet },
  arrow: { options: COLUMN_OPTIONS, read: readArrow },
  json: { options: [...COLUMN_OPTIONS, "header", "decimal", "encoding"], read: readJson },
} satisfies Record<string, Reader>;

/**
 * Reads a table from CSV or other delimited text, an .xlsx workbook, Parquet, Arrow, JSON or JSON
 * Lines, each also in gzip. The content decides the format. The encoding, delimiter, header,
 * decimal mark and missing values are detected. Where the file is ambiguous, the error names the
 * option that settles it; what was assumed or left out is in the table's `notes`.
 *
 * @example
 * ```ts
 * import { readTable } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const file = new TextEncoder().encode("Sales\n\ncity;revenue\nKöln;1.234,5\nBonn;n/a\n");
 * const table = await readTable(file); // or a path, or a URL
 * assertEquals(table.column("revenue"), Float64Array.of(1234.5, NaN));
 * ```
 */
export async function readTable(file: FileSource, options: ReadTableOptions = {}): Promise<Table> {
  checkOptions("read a table", options, TABLE_RULES);
  return await withSource(file, async (source) => {
    // Times such as "1 10:30 11:45 12:15" look like LIBSVM, which a stated delimiter overrules.
    const overruled = options.delimiter === undefined ? [] : ["libsvm" as const];
    const format = await recognize(source, ["workbook", "parquet", "arrow", "json", ...overruled]);
    const isText = format === undefined || format === "libsvm";
    const reader: Reader = isText ? TEXT_READER : READERS[format];
    for (const [name, value] of Object.entries(options)) {
      if (value === undefined || reader.options.includes(name)) continue;
      const kind = isText ? "delimited text" : formatName(format);
      throw new TypeError(
        `${source.subject}: it is ${kind}, to which the option "${name}" does not apply`,
      );
    }
    return await reader.read(source, options);
  });
}
