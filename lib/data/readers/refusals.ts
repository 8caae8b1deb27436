/** Anything that is being read. */
export interface Subject {
  /** Opens every message about it: `Cannot read "sales.csv"`. */
  readonly subject: string;
}

/** The error for a fault in one line: `fault` completes "line 7 …". */
export function badLine(file: Subject, line: number, fault: string, fix?: string): RangeError {
  return new RangeError(`${file.subject}: line ${line} ${fault}${fix ? `. ${fix}` : ""}`);
}

/** Runs a library's decoder. Whatever it throws, other than our own refusals, means damage. */
export async function decoding<T>(
  { subject }: Subject,
  format: string,
  decode: () => T | Promise<T>,
): Promise<T> {
  try {
    return await decode();
  } catch (error) {
    const cause = error instanceof Error ? error.message : String(error);
    if (cause.startsWith(subject)) throw error;
    throw new RangeError(
      `${subject}: it starts as ${format}, but is damaged or cut short (${cause.slice(0, 120)})`,
      { cause: error },
    );
  }
}
