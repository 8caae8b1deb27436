import { range } from "../../common/vectors.ts";
import { describe } from "../../common/wording.ts";
import {
  allFinite,
  copyNumbers,
  firstBadCell,
  inRow,
  isMissing,
  toNumber,
} from "../../data/cells.ts";
import { type Frame, frameOf, labelAt } from "../../data/frame.ts";
import type { Data } from "../../data/inputs.ts";
import { findColumns, nameAt } from "../../data/names.ts";
import { Table } from "../../data/table.ts";

export const ACTION = "unmix";

const IF_MISSING = 'Fill it in, or leave such values out with the option missing: "drop".';
const OR_ELSE = 'A column that is no data goes in the option "key" or "exclude".';

/** One of the two tables: its column of keys, if any, and its columns of numbers. */
export class Side {
  readonly frame: Frame;
  readonly key: number | undefined;
  /** Whether the file had row labels, which its reader left out. */
  readonly lostLabels: boolean;

  constructor(data: Data, readonly what: string, key: string | undefined) {
    this.frame = frameOf(ACTION, data, what);
    this.lostLabels = data instanceof Table &&
      data.notes.some((note) => note.includes("keepIndex"));
    if (key !== undefined) this.key = this.find([key])[0];
    else if (!this.frame.stored?.encoding.isPlain && areLabels(this.frame.column(0).cells())) {
      this.key = 0;
    }
  }

  find(names: readonly string[]): number[] {
    return findColumns(`${ACTION}, in ${this.what}`, this.frame, names);
  }

  /** The places among `chosen`, by default all, that are neither the key nor named in `left`. */
  places(left: readonly string[], chosen?: readonly number[]): Int32Array {
    const { frame, key } = this;
    const names = new Set(left);
    const places = (chosen ? Int32Array.from(chosen) : range(frame.columns))
      .filter((place) => place !== key && (names.size === 0 || !names.has(nameAt(frame, place))));
    if (places.length > 0) return places;
    throw new RangeError(`Cannot ${ACTION}: ${this.what} has no columns of numbers left`);
  }

  /** The rows of each key. A row without one cannot be matched, and is not among them. */
  rowsByKey(): Map<string, number[]> {
    const cells = this.frame.column(this.key!).cells();
    const rows = new Map<string, number[]>();
    for (let row = 0; row < cells.length; row++) {
      if (isMissing(cells[row])) continue;
      const key = String(cells[row] instanceof Date ? Number(cells[row]) : cells[row]);
      if (rows.has(key)) rows.get(key)!.push(row);
      else rows.set(key, [row]);
    }
    return rows;
  }

  /** Refuses a key whose rows differ in any of the columns at `places`. */
  requireAgreement(
    keys: readonly (readonly [string, readonly number[]])[],
    places: Int32Array,
  ): void {
    const repeated = keys.filter(([, rows]) => rows.length > 1);
    if (repeated.length === 0) return;
    for (const place of places) {
      const cells = this.frame.column(place).cells();
      for (const [key, [first, ...others]] of repeated) {
        const row = others.find((row) =>
          !Object.is(toNumber(cells[row]) + 0, toNumber(cells[first]) + 0)
        );
        if (row === undefined) continue;
        throw new RangeError(
          `Cannot ${ACTION}: ${labelAt(this.frame, this.key!, this.what)} repeats ${
            describe(key)
          } ` +
            `${inRow(row)}, with another value of ${describe(nameAt(this.frame, place))}. Merge ` +
            "those rows, or give each a key of its own",
        );
      }
    }
  }

  /** Reads a column's `rows`, by default all. A missing value is NaN, if it is allowed. */
  read(place: number, rows: Int32Array | undefined, out: Float64Array, mayMiss: boolean): void {
    const { frame } = this;
    if (frame.stored?.matrix.columns === frame.columns && !rows && this.key === undefined) {
      frame.stored.matrix.read(place, out);
      return;
    }
    const { byRow } = frame;
    if (byRow) {
      // Gathering the column first would cost more than the sample's fit.
      for (let i = 0; i < out.length; i++) out[i] = toNumber(byRow[rows ? rows[i] : i][place]);
      if (allFinite(out)) return;
    }
    const cells = frame.column(place).cells();
    copyNumbers(cells, out, rows);
    for (let i = 0; i < out.length; i++) {
      if (Number.isFinite(out[i]) || (mayMiss && isMissing(cells[rows?.[i] ?? i]))) continue;
      const subject = `Cannot ${ACTION}: ${labelAt(frame, place, this.what)}`;
      const faults = out.map((x, l) => mayMiss && isMissing(cells[rows?.[l] ?? l]) ? 0 : x);
      throw firstBadCell({ subject, ifMissing: IF_MISSING, orElse: OR_ELSE }, cells, faults, rows);
    }
  }
}

/** Whether most cells are dates, or text that is no number. Fewer are faults among numbers. */
function areLabels(cells: ArrayLike<unknown>): boolean {
  const labels = Array.from(cells).filter((cell) =>
    cell instanceof Date || (typeof cell === "string" && Number.isNaN(Number(cell)))
  );
  return 2 * labels.length > cells.length;
}
