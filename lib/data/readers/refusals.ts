// The errors that all formats share, and the limits of docs/limits.md.
import { type Settings, withRemedy } from "../../common/remedy.ts";
import { byteSize } from "../../common/wording.ts";

/** Anything that is being read. */
export interface Subject {
  /** Opens every message about it: `Cannot read "sales.csv"`. */
  readonly subject: string;
}

/** Something that may take long to read. */
export interface Stoppable extends Subject {
  /** To be awaited in each long loop. It fails once a notebook's stop button has been pressed. */
  pause(): Promise<void> | undefined;
}

/** The most bytes that a file may hold or expand to, which is what Node reads in one call. */
export const MOST_BYTES = 2 ** 31 - 1;
/** The most bytes that are parsed as one string, which V8 ends at 2²⁹ characters. */
export const MOST_STRING_BYTES = 500e6;

export function refusal({ subject }: Subject, cause: string, Kind = RangeError): Error {
  return new Kind(`${subject}: ${cause}`);
}

/** The error for a fault in one line: `fault` completes "line 7 …". */
export function badLine(file: Subject, line: number, fault: string, fix = "", ...by: Settings[]) {
  return withRemedy(refusal(file, `line ${line} ${fault}${fix && `. ${fix}`}`), { settings: by });
}

/** The error for a line that can be read in two ways, with the option for each. */
export function ambiguity(file: Subject, line: number, fault: string, ...ways: Settings[]) {
  const [one, other] = ways.flatMap(Object.entries).map(([k, v]) =>
    `{ ${k}: ${JSON.stringify(v)} }`
  );
  return badLine(
    file,
    line,
    fault,
    `Pass ${one} for the first, or ${other} for the second`,
    ...ways,
  );
}

/** Refuses a file whose content, in `bytes`, is past the `limit`. */
export function checkSize(file: Subject, bytes: number, limit: number, fix: string): void {
  if (bytes <= limit) return;
  throw refusal(file, `its content passes the limit of ${byteSize(limit)}. ${fix}`);
}

/** Refuses a table that a small file declares, before its cells take any memory. */
export function checkCellCount(file: Subject, rows: number, columns: number): void {
  const size = `${rows.toLocaleString("en-US")} × ${columns.toLocaleString("en-US")}`;
  checkSize(file, 8 * rows * columns, MOST_BYTES, `It has ${size} cells: save fewer`);
}

/** Runs a library's decoder. Whatever it throws, other than our own refusals, means damage. */
export function decoding<T>(file: Subject, format: string, decode: () => Promise<T>): Promise<T> {
  return decode().catch((error) => {
    const cause = String(error?.message ?? error);
    if (cause.startsWith(file.subject)) throw error;
    const fault = `it starts as ${format}, but is damaged or cut short (${cause.slice(0, 120)})`;
    throw Object.assign(refusal(file, fault), { cause: error });
  });
}
