import { flag, isList, isRecord, kind, listOf, oneOf } from "../../common/options.ts";
import { type Rules, text, wholeNumber } from "../../common/options.ts";
import { describe } from "../../common/wording.ts";
import { type EncodingOption, encodingRule } from "./text_file.ts";

/** The options of {@linkcode readTable}. Each settles something that is otherwise detected. */
export interface ReadTableOptions extends EncodingOption {
  /** A workbook's sheet: its name, or its place from 1. By default, the first visible table. */
  readonly sheet?: string | number;
  /** The one character between cells. A space stands for any run of spaces and tabs. */
  readonly delimiter?: string;
  /**
   * The decimal mark. The other of the two may separate thousands.
   *
   * By default `1,234` and `1.234` are settled by the other numbers. Failing that, `1,234` is an
   * error. So is `1.234` between semicolons, or beside `987` in a file that is not split at commas.
   */
  readonly decimal?: "." | ",";
  /** With `false`, quotation marks are ordinary text, and no cell holds a delimiter. */
  readonly quote?: boolean;
  /** What starts a line to skip, such as `"%"`. Comments after `#` and `//` are known anyway. */
  readonly comment?: string;
  /** Whether the table has a header, or its number of rows. Without one, names are `x1`, `x2`, …. */
  readonly header?: boolean | number;
  /** The number of lines above the table. With it, no title is looked for. */
  readonly skip?: number;
  /**
   * The codes for a missing value, in place of the usual ones: one list for the whole table, or
   * lists by column, as in `{ depth: [-999], country: [] }`. A number matches however it is
   * written, and empty cells and spreadsheet errors among numbers are always missing.
   *
   * The usual codes are `NA`, `N/A`, `NaN`, `NULL`, `\N` and errors such as `#DIV/0!`. Among
   * numbers there are also `None`, `missing`, punctuation such as `***`, and a code such as -999
   * that a title declares.
   */
  readonly missingValues?:
    | readonly (string | number)[]
    | Readonly<Record<string, readonly (string | number)[]>>;
  /** Columns that stay text, such as postal codes. A fit takes them as categories. */
  readonly textColumns?: readonly string[];
  /** Keeps the row labels: pandas' index, or an unnamed first column, which becomes `index`. */
  readonly keepIndex?: boolean;
  /** Completes a row that has too few cells with missing values. By default it is an error. */
  readonly fillShortRows?: boolean;
}

const codes = listOf(kind("a string or a number", (code) => /^(string|number)$/.test(typeof code)));

export const TABLE_RULES: Rules<ReadTableOptions> = {
  sheet: (value, subject) => (typeof value === "number" ? wholeNumber(1) : text)(value, subject),
  delimiter: kind(
    "one character other than a quote or a line end",
    (value) => typeof value === "string" && /^[^"\r\n\ufeff]$/.test(value),
  ),
  decimal: oneOf(".", ","),
  encoding: encodingRule,
  quote: flag,
  comment: kind(
    "the start of a line",
    (value) => typeof value === "string" && /^[^\s"].*$/.test(value),
  ),
  header: (value, subject) => (typeof value === "number" ? wholeNumber(1) : flag)(value, subject),
  skip: wholeNumber(0),
  missingValues(value, subject) {
    if (isList(value) || !isRecord(value)) return codes(value, subject);
    for (const name of Object.keys(value)) codes(value[name], `${subject} of ${describe(name)}`);
  },
  textColumns: listOf(text),
  keepIndex: flag,
  fillShortRows: flag,
};
