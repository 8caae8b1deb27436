import { isList } from "../../common/options.ts";
import { isErrorCell } from "../cell_text.ts";
import { findColumn } from "../names.ts";
import { readings } from "./cells.ts";
import type { ReadTableOptions } from "./table_options.ts";

/** Spellings of a missing value in any column. */
const MISSING = /^(|NA|N\/A|n\/a|<NA>|NaN|nan|NULL|null|\\N)$/;
/** Further ones among numbers. Among words, "None" and "-" are often real levels. */
const MISSING_NUMBER = /^(n\.?\/?a\.?|[-+]?nan|null|none|nil|missing|#nv|\.{1,3}|-{1,3}|[?–—])$/i;
/** Statistics offices write a colon, at times with a flag for the reason: ": c" is confidential. */
const COLON = /^:\s?(\(?@?[a-z]{1,3}\)?)?$/i;

export function isColon(cell: string): boolean {
  return COLON.test(cell);
}

/** Tells missing values from others: by the usual spellings, or else by the user's own codes. */
export class MissingValues {
  /** The values of the codes that are numbers, such as -999. */
  readonly values: readonly number[];
  readonly #own: ReadonlySet<string> | undefined;

  constructor(codes?: ArrayLike<string | number>, decimal = ".") {
    const given = Array.from(codes ?? []);
    this.#own = codes && new Set(["", ...given.map((code) => String(code).trim())]);
    this.values = given.flatMap((code) => {
      if (typeof code === "number") return code;
      const both = readings(code.trim());
      if (!both) return [];
      const usesComma = Number.isNaN(both["."]) || (decimal === "," && !Number.isNaN(both[","]));
      return both[usesComma ? "," : "."];
    });
  }

  /** Whether the cell is spelled as one of the user's codes. */
  isListed(cell: string): boolean {
    return this.#own !== undefined && this.#own.has(cell);
  }

  amongWords(cell: string): boolean {
    return this.#own?.has(cell) ?? (MISSING.test(cell) || isErrorCell(cell));
  }

  amongNumbers(cell: string): boolean {
    if (this.amongWords(cell) || isErrorCell(cell)) return true;
    if (this.#own) return this.#own.has(":") && isColon(cell);
    return MISSING_NUMBER.test(cell) || isColon(cell);
  }
}

/** The missing values of each column. A column that the option does not name has the usual ones. */
export function missingByColumn(
  names: readonly string[],
  { missingValues, decimal }: ReadTableOptions,
): MissingValues[] {
  if (isList(missingValues)) {
    return Array(names.length).fill(new MissingValues(missingValues as string[], decimal));
  }
  const missing = Array(names.length).fill(new MissingValues());
  for (const [name, codes] of Object.entries(missingValues ?? {})) {
    missing[findColumn('use "missingValues"', names, name)] = new MissingValues(codes, decimal);
  }
  return missing;
}
