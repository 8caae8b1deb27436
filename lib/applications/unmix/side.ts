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

  /** The row of each key. */
  rowsByKey(): Map<string, number> {
    const cells = this.frame.column(this.key!).cells();
    const subject = `Cannot ${ACTION}: ${labelAt(this.frame, this.key!, this.what)}`;
    const rows = new Map<string, number>();
    for (let row = 0; row < cells.length; row++) {
      const key = String(cells[row] instanceof Date ? Number(cells[row]) : cells[row]);
      if (isMissing(cells[row]) || rows.has(key)) {
        const fault = rows.has(key) ? `repeats ${describe(key)}` : "has no key";
        throw new RangeError(`${subject} ${fault} ${inRow(row)}. Give each row a key of its own`);
      }
      rows.set(key, row);
    }
    return rows;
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
