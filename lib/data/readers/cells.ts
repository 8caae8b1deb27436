/** A decimal mark. The other of the two may separate thousands. */
export type Mark = "." | ",";

/** A cell's value under each decimal mark, NaN where that mark cannot be meant, and its unit. */
export type Readings = Readonly<Record<Mark, number>> & { readonly unit: string };

/** Character codes, and the bit that turns a capital into a small letter. */
const LETTER_A = 97;
export const LETTER_E = 101;
export const LOWER_CASE = 32;

/** A finite number as programs write it, such as -1.5e3, or else NaN. `cell` is trimmed. */
export function plainNumber(cell: string): number {
  // `Number` also takes "", "0x1f", "0b1" and "0o7". Of letters, only e may come second.
  const second = cell.charCodeAt(1) | LOWER_CASE;
  if (cell === "" || (second >= LETTER_A && second !== LETTER_E)) return NaN;
  const value = Number(cell);
  return Number.isFinite(value) ? value : NaN;
}

/** Thousands in threes, or in the Indian way (12,34,567), and then the decimals. */
const GROUPED: Record<Mark, RegExp> = {
  ".": /^[-+]?([1-9]\d{0,2}([,'’\s])\d{3}(\2\d{3})*|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?$/,
  ",": /^[-+]?[1-9]\d{0,2}([.'’\s])\d{3}(\1\d{3})*(,\d*)?$/,
};
const NEEDS_NO_RESPELLING = /^-?[\d.,]*$/;
const SYMBOL = /^([-+]?)([$€£¥₹])\s?|\s?([$€£¥₹%])$/;
/** Enough for the largest double written in full. It keeps the patterns off long text. */
export const LONGEST_NUMBER = 400;

/** A number as people write it: "1.234,5", "−3", "$1,200", "(12.50)", "15%", "-Inf". */
export function readings(cell: string): Readings | undefined {
  if (cell.length > LONGEST_NUMBER) return undefined;
  if (/^[-+]?inf(inity)?$/i.test(cell)) {
    const value = cell[0] === "-" ? -Infinity : Infinity;
    return { ".": value, ",": value, unit: "" };
  }
  const signed = NEEDS_NO_RESPELLING.test(cell) ? cell : respelled(cell);
  const affix = SYMBOL.exec(signed);
  const digits = affix ? signed.replace(SYMBOL, "$1") : signed;
  const point = valueUnder(".", digits);
  const comma = valueUnder(",", digits);
  if (Number.isNaN(point) && Number.isNaN(comma)) return undefined;
  return { ".": point, ",": comma, unit: affix?.[2] ?? affix?.[3] ?? "" };
}

/** With plain digits, and a plain minus in front. A bare "(1)" is more likely a label than a loss. */
function respelled(cell: string): string {
  return cell.replace(/[＋-９]/g, (wide) => wide.normalize("NFKC")).replaceAll("−", "-")
    .replace(/^\((?!\d+\))(.+)\)$|^(\d.*)-$/, "-$1$2");
}

function valueUnder(mark: Mark, digits: string): number {
  if (GROUPED[mark].test(digits)) {
    digits = digits.replace(mark === "." ? /[,'’\s]/g : /[.'’\s]/g, "");
  }
  return ungrouped(mark, digits);
}

/** A plain number with the given decimal mark, or else NaN. */
export function ungrouped(mark: Mark, digits: string): number {
  if (mark === ".") return plainNumber(digits);
  return digits.includes(".") ? NaN : plainNumber(digits.replace(",", "."));
}

/** Whether a cell is a number under either decimal mark. */
export function isNumber(cell: string): boolean {
  return !Number.isNaN(plainNumber(cell)) || readings(cell) !== undefined;
}

/** The most distinct words whose strings a column shares between its rows. */
export const MOST_SHARED = 10_000;

/** Text with one spelling for each accent and space, and no NULs, so that equal words match. */
export function plainWord(cell: string): string {
  return cell.normalize().replaceAll("\xa0", " ").replaceAll("\0", "");
}
