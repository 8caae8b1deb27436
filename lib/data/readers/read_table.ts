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
 * In a workbook, Parquet, Arrow or JSON, stored types are read as follows:
 *
 * - A boolean is 0 or 1, and an elapsed time is seconds.
 * - A date, a time of day or a period is text: `2020-02-29`, `08:30:00`, `2020Q1` or
 *   `2020-01-01T00:00:00+01:00`.
 * - An integer beyond 2⁵³ is the nearest double. In Parquet and Arrow, `textColumns` keeps its
 *   digits.
 * - A dictionary, or a category of pandas, is a category.
 * - Text that spells numbers is numbers in workbooks and JSON. Elsewhere it stays text, and so does
 *   `NA`.
 * - An object in a JSON record gives columns such as `size.width`.
 * - pandas' index, a list or any other type is left out, with a note.
 *
 * JSON may hold records or rows, also under a key, an object of columns, or any of pandas' forms.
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
