// What the text of a cell stands for: a number as people write it, or a missing value.
import { isList } from "../../common/options.ts";
import { isErrorCell, quantityOf } from "../cell_text.ts";
import { findColumn } from "../names.ts";
import type { ReadTableOptions } from "./table_options.ts";

/** Trimmed text, or a number whose value is beyond doubt. */
export type Cell = string | number;
/** A decimal mark. The other of the two may separate thousands. */
export type Mark = "." | ",";

/** A cell's value under each decimal mark, which is NaN where that mark cannot be meant. */
export interface Numeral extends Readonly<Record<Mark, number>> {
  /** A sign, a word or a flag that stands beside the digits, or "". */
  readonly unit: string;
  /** The letter of "47.25K", which the values include, or "". */
  readonly scale: string;
}

/** Enough for the largest double written in full. It keeps the patterns off long text. */
const LONGEST_NUMERAL = 400;
/** Thousands in threes, or in the Indian way (12,34,567), and then the decimals. */
const GROUPED: Record<Mark, RegExp> = {
  ".": /^[-+]?([1-9]\d{0,2}([,'’\s])\d{3}(\2\d{3})*|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?$/,
  ",": /^[-+]?[1-9]\d{0,2}([.'’\s])\d{3}(\1\d{3})*(,\d*)?$/,
};
const UNIT_BEFORE = /^([-+]?)(\p{Sc}|[A-Z]{3}(?=\s))\s?(.+)/u;
const UNIT_AFTER = /^(.*\d[kKMBT]?)(?:\s?([\p{Sc}%]|[([][a-z]+[)\]])|\s([\p{L}°][\p{L}²³/]*))$/u;
const EXPONENTS: Record<string, string> = { k: "e3", K: "e3", M: "e6", B: "e9", T: "e12" };

/** A number as programs write it, such as -1.5e3, or else NaN. */
export function plainNumber(cell: string): number {
  // `Number` also takes "", "0x1f", "0b1" and "0o7".
  return cell === "" || (cell[0] === "0" && /^0[xbo]/i.test(cell)) ? NaN : Number(cell);
}

/** A number without separators of thousands, or else NaN. */
export function ungrouped(mark: Mark, digits: string): number {
  if (mark === ".") return plainNumber(digits);
  return digits.includes(".") ? NaN : plainNumber(digits.replace(",", "."));
}

/** Reads "1.234,5", "−3", "$1.2M", "(12.50)", "15%", "36.7 mm", "19.5 p" and "-Inf". */
export function numeralOf(cell: string): Numeral | undefined {
  if (cell.length > LONGEST_NUMERAL || !/[\d０-９]|inf/i.test(cell)) return undefined;
  // A bare "(1)" is more likely a label than a loss.
  const signed = cell.replace(/[＋-９]/g, (wide) => wide.normalize("NFKC")).replaceAll("−", "-")
    .replace(/^\((?!\d+\))(.+)\)$|^(\d.*)-$/, "-$1$2").replace(/inf(inity)?$/i, "Infinity");
  const before = UNIT_BEFORE.exec(signed);
  const after = UNIT_AFTER.exec(signed);
  const { numeral, unit } = before
    ? { numeral: before[1] + before[3], unit: before[2] }
    : quantityOf(signed) ?? { numeral: after?.[1] ?? signed, unit: after?.[2] ?? after?.[3] ?? "" };
  const scale = /\d([kKMBT])$/.exec(numeral)?.[1] ?? "";
  const digits = scale ? numeral.slice(0, -1) : numeral;
  const under = (mark: Mark, separators: RegExp) => {
    const plain = GROUPED[mark].test(digits) ? digits.replace(separators, "") : digits;
    return ungrouped(mark, plain + (EXPONENTS[scale] ?? ""));
  };
  const both = { ".": under(".", /[,'’\s]/g), ",": under(",", /[.'’\s]/g), unit, scale };
  return Number.isNaN(both["."]) && Number.isNaN(both[","]) ? undefined : both;
}

/** Whether a cell is a number under either decimal mark, with no letters beside it. */
export function isNumber(cell: Cell): boolean {
  if (typeof cell === "number" || !Number.isNaN(plainNumber(cell))) return true;
  const numeral = numeralOf(cell);
  return numeral !== undefined && !/\p{L}/u.test(numeral.unit + numeral.scale);
}

export function isYear(cell: Cell): boolean {
  return /^(18|19|20)\d\d$/.test(String(cell));
}

/** Spellings of a missing value in any column. */
const MISSING = /^(|NA|N\/A|n\/a|<NA>|NaN|nan|NULL|null|\\N)$/;
/** Further ones among numbers: words for nothing, and mere punctuation, as in "-" and "***". */
const MISSING_NUMBER = /^(n\.?\/?a\.?|[-+]?nan|null|none|nil|missing|#nv|\p{P}+)$/iu;
/** Statistics offices write a colon, at times with a flag for the reason: ": c" is confidential. */
const COLON = /^:\s?(\(?@?[a-z]{1,3}\)?)?$/i;

/** Tells missing values from others: by the usual spellings, or else by the user's own `codes`. */
export class MissingValues {
  /** The values of the codes that are numbers, such as -999. */
  readonly values: readonly number[];
  readonly listed: ReadonlySet<string> | undefined;

  /** The codes that a file `declares` count beside the usual spellings. */
  constructor(codes?: ArrayLike<Cell>, decimal: Mark = ".", declared: readonly string[] = []) {
    const given = Array.from(codes ?? declared);
    this.listed = codes && new Set(["", ...given.map((code) => String(code).trim())]);
    const valueOf = (code: Cell) => {
      if (typeof code === "number") return code;
      const both = isNumber(code.trim()) ? numeralOf(code.trim()) : undefined;
      return both && [both[decimal], both["."], both[","]].find((value) => !Number.isNaN(value));
    };
    this.values = given.flatMap((code) => valueOf(code) ?? []);
  }

  amongWords(cell: string): boolean {
    return this.listed?.has(cell) ?? (MISSING.test(cell) || isErrorCell(cell));
  }

  amongNumbers(cell: string): boolean {
    if (this.amongWords(cell) || isErrorCell(cell)) return true;
    if (COLON.test(cell)) return this.listed?.has(":") ?? true;
    return !this.listed && MISSING_NUMBER.test(cell);
  }
}

export const USUAL_MISSING = new MissingValues();

const NUMBER_IN_TEXT = /(?<![\w.-])-?\d+([.,]\d+)?(e\+?\d+)?(?![\w%]|[.,]\d)/gi;
const WORDS_FOR_GAPS = /missing|\bgaps\b|no.?data|(not |un)avail|fill.?val|\bN\/?A\b|fehl|manqu/i;
const NINES = /^-?9[9.,]*9([.,]0+)?$/;

/**
 * The codes for a missing value that a title declares. It takes two of three signs: the title
 * speaks of gaps, the number is negative, the number is all nines.
 */
export function codesIn(title: string, notes: string[]): string[] {
  const numbers = title.replaceAll("−", "-").match(NUMBER_IN_TEXT) ?? [];
  const isOfGaps = WORDS_FOR_GAPS.test(title);
  const signs = (code: string) => +isOfGaps + +code.startsWith("-") + +NINES.test(code);
  const codes = numbers.filter((number) => signs(number) >= 2);
  if (isOfGaps && numbers.length > 0 && codes.length === 0) {
    notes.push(`A title may give a code for gaps (option "missingValues"): ${numbers.join(", ")}.`);
  }
  return codes;
}

/** The missing values of each column. A column that the option does not name has the usual ones. */
export function missingByColumn(
  names: readonly string[],
  { missingValues: codes, decimal }: ReadTableOptions,
  declared?: readonly string[],
): MissingValues[] {
  const shared = isList(codes) ? codes as Cell[] : undefined;
  const missing = Array(names.length).fill(new MissingValues(shared, decimal, declared));
  for (const [name, own] of Object.entries(shared ? {} : codes ?? {})) {
    missing[findColumn('use "missingValues"', names, name)] = new MissingValues(own, decimal);
  }
  return missing;
}

/** The most distinct words whose strings a column shares between its rows. */
export const MOST_SHARED = 10_000;

/** Text with one spelling for each accent and space, and no NULs, so that equal words match. */
export function plainWord(cell: string): string {
  return cell.normalize().replaceAll("\xa0", " ").replaceAll("\0", "");
}
