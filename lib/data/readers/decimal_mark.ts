import type { Mark } from "./cells.ts";
import type { ColumnReader, Doubt, Reading } from "./column.ts";

/**
 * How to read each column, or the cell that leaves this in doubt. A column's own numbers decide
 * first, and then those of the other columns. With no evidence, 1.234 has a decimal point, unless
 * semicolons or neighbours such as 987 suggest thousands; and 1,234 stays in doubt.
 */
export function chooseReadings(
  columns: readonly ColumnReader[],
  delimiter: string,
  stated: Mark | undefined,
): (Reading | Doubt)[] {
  const numeric = columns.filter((column) => !isText(column));
  const [points, commas] = ([".", ","] as const).map((mark) =>
    numeric.some((column) => column.proves[mark])
  );
  return columns.map((column) => {
    const { proves, doubts } = column;
    if (isText(column)) return "text";
    if (stated) return proves[stated === "." ? "," : "."] ? "text" : stated;
    if (proves["."] || proves[","]) return proves["."] ? "." : ",";
    const doubt = doubts[","] ?? doubts["."];
    if (doubt === undefined || (points && !commas)) return ".";
    // Between commas, "1,2" may be a list, which is too little to turn 1.234 into 1234.
    if (commas) return points || (delimiter === "," && doubts["."]) ? doubt : ",";
    if (doubts[","] || delimiter === ";") return doubt;
    return delimiter !== "," && column.hasHundreds ? doubt : ".";
  });
}

/** Says so if the decimal mark is not the usual one, or rests on no evidence. */
export function decimalNotes(columns: readonly ColumnReader[], delimiter: string): string[] {
  const numeric = columns.filter(({ reading }) => reading !== "text");
  if (numeric.some(({ reading }) => reading === ",")) {
    return ['Commas in numbers were read as decimal marks (option "decimal").'];
  }
  const doubt = numeric.find(({ doubts }) => doubts["."])?.doubts["."];
  if (!doubt || delimiter === "," || numeric.some(({ proves }) => proves["."])) return [];
  return [`The point in ${doubt.cell} was read as a decimal mark (option "decimal").`];
}

function isText({ hasWords, proves, unit, hasPlaceholders }: ColumnReader): boolean {
  return hasWords || (proves["."] && proves[","]) || (unit === undefined && hasPlaceholders);
}
