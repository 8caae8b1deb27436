import { takeOptions } from "../../common/options.ts";
import type { Table } from "../table.ts";
import { textGrid } from "./delimited/text_grid.ts";
import { type Format, recognize } from "./formats.ts";
import { readGrid } from "./grid/read_grid.ts";
import { refusal } from "./refusals.ts";
import { type FileSource, withSource } from "./source.ts";
import { type ReadTableOptions, TABLE_RULES } from "./table_options.ts";
import { readText } from "./text_file.ts";
import { readArrow } from "./typed/arrow.ts";
import { readJson } from "./typed/json.ts";
import { readParquet } from "./typed/parquet.ts";
import { sheetGrid } from "./workbook.ts";

const COLUMN_OPTIONS = ["missingValues", "textColumns", "keepIndex"];
const GRID_OPTIONS = [...COLUMN_OPTIONS, "header", "skip", "decimal", "fillShortRows"];
const TEXT_OPTIONS = [...GRID_OPTIONS, "delimiter", "encoding", "quote", "comment"];

/** The options that apply to each format other than delimited text. */
const OPTIONS: Partial<Record<Format, string[]>> = {
  "a workbook": [...GRID_OPTIONS, "sheet"],
  "Parquet": COLUMN_OPTIONS,
  "Arrow": COLUMN_OPTIONS,
  "JSON": [...COLUMN_OPTIONS, "header", "decimal", "encoding"],
};

/**
 * Reads a table from CSV or other delimited text, an .xlsx workbook, Parquet, Arrow, JSON or JSON
 * Lines, each also in gzip. The content decides the format. The delimiter, header,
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
  options = takeOptions("read a table", options, TABLE_RULES);
  return await withSource(file, async (source) => {
    // Times such as "1 10:30 11:45 12:15" look like LIBSVM, which a stated delimiter overrules.
    const readers = options.delimiter ? ["readTable", "readLibsvm"] : ["readTable"];
    const format = await recognize(source, readers, options.encoding);
    const known = format && OPTIONS[format];
    for (const [name, value] of Object.entries(options)) {
      if (value === undefined || (known ?? TEXT_OPTIONS).includes(name)) continue;
      const kind = known ? format : "delimited text";
      throw refusal(
        source,
        `it is ${kind}, to which the option "${name}" does not apply`,
        TypeError,
      );
    }
    if (format === "Parquet") return readParquet(source, options);
    if (format === "Arrow") return readArrow(source, options);
    if (format === "a workbook") return readGrid(await sheetGrid(source, options), options);
    const text = await readText(source, options.encoding);
    if (format === "JSON") return readJson(text, options);
    return readGrid(await textGrid(text, options), options);
  });
}
