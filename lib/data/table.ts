import { isList } from "../common/options.ts";
import { count, describe } from "../common/wording.ts";
import { Displayable } from "../display/displayable.ts";
import type { View } from "../display/view.ts";
import { findColumn } from "./names.ts";
import { tableView } from "./table_view.ts";

/**
 * Named columns of equal length, as `readTable` returns them. A column holds either numbers, with
 * NaN for a missing value, or text, with null.
 *
 * @example
 * ```ts
 * import { Table } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const table = new Table(["city", "rain"], [["Oslo", "Lima"], Float64Array.of(763, NaN)]);
 * assertEquals(table.toRecords()[1], { city: "Lima", rain: null });
 * ```
 */
export class Table extends Displayable {
  /** The names of the columns, in order. */
  readonly names: readonly string[];
  /** The number of rows, without the header. */
  readonly rowCount: number;
  /** What the reader assumed about the file or left out of it, one sentence each. */
  readonly notes: readonly string[];
  /** The columns that models take as categories whatever they look like, such as postal codes. */
  readonly categorical: readonly string[];
  readonly #columns: readonly (Float64Array | readonly (string | null)[])[];
  readonly #places: ReadonlyMap<string, number>;

  /** Takes one column for each of the distinct `names`. The columns are not copied. */
  constructor(
    names: readonly string[],
    columns: readonly (Float64Array | readonly (string | null)[])[],
    notes: readonly string[] = [],
    { categorical = [] }: { readonly categorical?: readonly string[] } = {},
  ) {
    super();
    const refuse = (cause: string) => new TypeError(`Cannot make a table: ${cause}`);
    if (!Array.isArray(names) || !Array.isArray(columns) || names.length !== columns.length) {
      throw refuse(
        "it takes an array of names and an array of as many columns, " +
          `received ${describe(names)} and ${describe(columns)}`,
      );
    }
    this.names = Object.freeze([...names]);
    this.rowCount = columns[0]?.length ?? 0;
    this.notes = Object.freeze([...notes]);
    this.#columns = [...columns];
    this.#places = new Map(names.map((name, j) => [name, j]));
    names.forEach((name, j) => {
      if (this.#places.get(name) !== j) throw refuse(`the name ${describe(name)} occurs twice`);
      if (!isList(columns[j]) || columns[j].length !== this.rowCount) {
        const expected = `an array of ${count(this.rowCount, "value")}`;
        throw refuse(`${describe(name)} must be ${expected}, received ${describe(columns[j])}`);
      }
    });
    const nameOf = (name: string) => names[findColumn("make a table", names, name)];
    this.categorical = Object.freeze(categorical.map(nameOf));
  }

  /** The column of that name. Another letter case is found when that is unambiguous. */
  column(name: string): Float64Array | readonly (string | null)[] {
    return this.#columns[this.#places.get(name) ?? findColumn("read a column", this.names, name)];
  }

  /** One plain object for each row, with null for a missing value, for polars and Plot. */
  toRecords(): Record<string, number | string | null>[] {
    // Unlike assignment, `fromEntries` makes an ordinary property of the name `__proto__`.
    return Array.from(
      { length: this.rowCount },
      (_, i) =>
        Object.fromEntries(this.names.map((name, j) => {
          const cell = this.#columns[j][i];
          return [name, Number.isNaN(cell) ? null : cell];
        })),
    );
  }

  /** The first rows, the kind of each column, and the notes. */
  view(): View {
    return tableView(this);
  }
}
