/** A column on its way into a table. */
export interface Draft {
  name: string;
  /** Its cell in the header; undefined if the file has no header. */
  readonly heading: string | undefined;
  readonly values: Float64Array | readonly (string | null)[];
}

/** Leaves out the columns that are no data: unnamed empty ones, and an index of rows. */
export function withoutPadding(drafts: Draft[], keepIndex: boolean, notes: string[]): Draft[] {
  const kept = drafts.filter(({ heading, values }) =>
    heading !== "" || !values.every((value) => value === null || Number.isNaN(value))
  );
  const [first] = kept;
  if (kept.length < 2 || !/^(Unnamed: 0)?$/.test(first.heading ?? "?")) return kept;
  const { values } = first;
  const isIndex = values instanceof Float64Array
    ? values.every(Number.isInteger)
    : !values.includes(null) && areDistinct(values);
  if (!isIndex) return kept;
  if (keepIndex) {
    if (kept.every(({ name }) => name !== "index")) first.name = "index";
    return kept;
  }
  notes.push('The unnamed first column labels the rows, and was left out (option "keepIndex").');
  return kept.slice(1);
}

function areDistinct(words: readonly (string | null)[]): boolean {
  const first = words.slice(0, 100_000);
  return new Set(first).size === first.length;
}
