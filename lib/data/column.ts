import { once } from "../common/once.ts";
import { isMissing } from "./cells.ts";

/** A column of the data, read on demand, so that an unused one may hold anything. */
export interface Column {
  readonly length: number;
  /** Whether the data declares the values to be categories. */
  readonly categorical?: boolean;
  /** The order of the categories, where it is not that of their names. */
  readonly order?: readonly string[];
  /** A bound on the cells that are not 0, where the data knows one. */
  readonly nonzeros?: number;
  /** If the column's type cannot be read, the sentences that follow its name in an error. */
  readonly unreadable?: string;
  /** What kind of value the first of the `kept` rows that has one holds. */
  kind(kept?: Int32Array): "text" | "other" | "empty";
  /** The cells, which may be the user's own array. */
  cells(): ArrayLike<unknown>;
  /** The same cells as a factor, where the data has a quicker way than `factorOf`. */
  factor?(): Factor;
}

/** Cells with each distinct value listed once: row i holds `values[codes[i]]`. */
export interface Factor {
  readonly values: readonly unknown[];
  readonly codes: Int32Array;
}

/** The column whose row i holds `cell(i)`. */
export function columnFrom(
  length: number,
  cell: (row: number) => unknown,
  cells: () => ArrayLike<unknown>,
): Column {
  const kind = (kept?: Int32Array) => {
    for (let i = 0; i < (kept?.length ?? length); i++) {
      const value = cell(kept ? kept[i] : i);
      if (!isMissing(value)) return typeof value === "string" ? "text" : "other";
    }
    return "empty";
  };
  return { length, kind, cells };
}

/** The column of these cells. */
export function listColumn(cells: ArrayLike<unknown>): Column {
  return columnFrom(cells.length, (row) => cells[row], () => cells);
}

/** The column of the cells that `read` gives, which is called once at most. */
export function lazyColumn(length: number, read: () => ArrayLike<unknown>): Column {
  const cells = once(read);
  return columnFrom(length, (row) => cells()[row], cells);
}

/** A column of a type that cannot be read. `subject` opens the error for trying. */
export function unreadableColumn(subject: string, length: number, cause: string): Column {
  const cells = () => {
    throw new TypeError(`${subject} ${cause}`);
  };
  return { length, unreadable: cause, kind: () => "other", cells };
}

/** Lists the distinct cells in order of appearance. */
export function factorOf(cells: ArrayLike<unknown>): Factor {
  const known = new Map<unknown, number>();
  const codes = new Int32Array(cells.length);
  for (let i = 0; i < codes.length; i++) {
    const code = known.get(cells[i]);
    codes[i] = code ?? known.size;
    if (code === undefined) known.set(cells[i], known.size);
  }
  return { values: [...known.keys()], codes };
}
