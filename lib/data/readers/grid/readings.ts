// From the evidence of all the columns to the way each one is read, and the notes that say so.
import { describe } from "../../../common/wording.ts";
import type { Mark } from "../cells.ts";
import { inWords } from "../draft.ts";
import type { Absence, ColumnReader, Doubt, Reading } from "./column.ts";
import { isYear } from "./header.ts";
import { isFlag, isKnownUnit, sharedUnit } from "./suffixes.ts";

/** What bears on the readings, apart from the cells. */
export interface Context {
  readonly names: readonly string[];
  readonly delimiter: string;
  /** The decimal mark, if the user states it. */
  readonly decimal?: Mark;
}

/**
 * How to read each column, or the cell that leaves this in doubt. A column's own numbers decide
 * first, and then those of the other columns. With no evidence, 1.234 has a decimal point, unless
 * semicolons or neighbours such as 987 suggest thousands; and 1,234 stays in doubt.
 */
export function chooseReadings(
  columns: readonly ColumnReader[],
  { names, delimiter, decimal }: Context,
): (Reading | Doubt)[] {
  const hasFlags = isStatistical(columns, names);
  const numeric = columns.filter((column) => !isText(column, hasFlags));
  const points = numeric.some(({ proves }) => proves["."]);
  const commas = numeric.some(({ proves }) => proves[","]);
  return columns.map((column) => {
    const { proves, doubts } = column;
    if (isText(column, hasFlags)) return "text";
    if (decimal) return proves[decimal === "." ? "," : "."] ? "text" : decimal;
    if (proves["."] || proves[","]) return proves["."] ? "." : ",";
    const doubt = doubts[","] ?? doubts["."];
    if (doubt === undefined || (points && !commas)) return ".";
    // Between commas, "1,2" may be a list, which is too little to turn 1.234 into 1234.
    if (commas) return points || (delimiter === "," && doubts["."]) ? doubt : ",";
    if (doubts[","] || delimiter === ";") return doubt;
    return delimiter !== "," && column.hasHundreds ? doubt : ".";
  });
}

/**
 * Whether letters after numbers are flags. Elsewhere "2 b" may be billions and "5 d" days, so this
 * takes a sign of a statistics office: a corner such as "geo\time", a column for each year, a colon
 * for missing, or the flag for an estimate or a provisional value among bare numbers.
 */
function isStatistical(columns: readonly ColumnReader[], names: readonly string[]): boolean {
  if (/\\time/i.test(names[0]) || names.filter(isYear).length > 1) return true;
  return columns.some(({ hasWords, absences, suffixes }) => {
    if (hasWords) return false;
    const isEstimate = (suffix: string) => isFlag(suffix) && /[ep]/.test(suffix);
    return absences.colon !== undefined || (suffixes.has("") && [...suffixes].some(isEstimate));
  });
}

/** The unit of a column's numbers: "" for none, and undefined if they do not share one. */
function unitOf({ suffixes, isVaried }: ColumnReader, hasFlags: boolean): string | undefined {
  const unit = sharedUnit([...suffixes].map((suffix) => hasFlags && isFlag(suffix) ? "" : suffix));
  return unit !== undefined && (isVaried || isKnownUnit(unit)) ? unit : undefined;
}

function isText(column: ColumnReader, hasFlags: boolean): boolean {
  const { hasWords, proves, suffixes, hasPlaceholders } = column;
  if (hasWords || (proves["."] && proves[","])) return true;
  return suffixes.size === 0 ? hasPlaceholders : unitOf(column, hasFlags) === undefined;
}

const ABSENCES: Record<Absence, (cell: string, columns: string) => string> = {
  error: (cell, columns) => `Spreadsheet errors such as ${cell} in ${columns} are missing values.`,
  colon: (cell, columns) => `${cell} in ${columns} is missing (option "missingValues").`,
  word: (cell, columns) => `${cell} in ${columns} is missing (option "missingValues").`,
  code: (cell, columns) => `${cell} in ${columns} is missing, as it has the value of a code.`,
};

/** What a user should know about how the columns were read. */
export function* readingNotes(
  columns: readonly ColumnReader[],
  context: Context,
): Generator<string> {
  const hasFlags = isStatistical(columns, context.names);
  const numeric = columns.filter(({ reading }) => reading !== "text");
  if (!context.decimal) yield* decimalNotes(numeric, context.delimiter);

  /** The names of the columns that have each key. */
  const namesBy = (keyOf: (column: ColumnReader) => string | undefined) => {
    const groups = new Map<string, string[]>();
    for (const [j, column] of columns.entries()) {
      const key = keyOf(column);
      if (!key) continue;
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key)!.push(context.names[j]);
    }
    return groups;
  };
  const ofNumbers = (keyOf: (column: ColumnReader) => string | undefined) =>
    namesBy((column) => column.reading === "text" ? undefined : keyOf(column));

  for (const [unit, names] of ofNumbers((column) => unitOf(column, hasFlags))) {
    const option = /\p{L}/u.test(unit) ? ' (option "textColumns")' : "";
    yield `The numbers of ${inWords(names)} are in ${unit}${option}.`;
  }
  if (hasFlags) {
    const flagsOf = ({ suffixes }: ColumnReader) => [...suffixes].filter(isFlag);
    const flags = [...new Set(numeric.flatMap(flagsOf))].sort().join(", ");
    for (const [, names] of ofNumbers((column) => flagsOf(column).length > 0 ? flags : "")) {
      yield `The flag letters after numbers (${flags}) were dropped in ${inWords(names)}.`;
    }
  }
  for (const way of Object.keys(ABSENCES) as Absence[]) {
    const group = way === "colon" || way === "code" ? ofNumbers : namesBy;
    for (const [cell, names] of group(({ absences }) => absences[way])) {
      yield ABSENCES[way](describe(cell), inWords(names));
    }
  }
}

/** Says so if the decimal mark is not the usual one, or rests on no evidence. */
function decimalNotes(numeric: readonly ColumnReader[], delimiter: string): string[] {
  if (numeric.some(({ reading }) => reading === ",")) {
    return ['Commas in numbers were read as decimal marks (option "decimal").'];
  }
  const doubt = numeric.find(({ doubts }) => doubts["."])?.doubts["."];
  if (!doubt || delimiter === "," || numeric.some(({ proves }) => proves["."])) return [];
  return [`The point in ${doubt.cell} was read as a decimal mark (option "decimal").`];
}
