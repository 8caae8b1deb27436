// The columns of splines, words and interactions, from the values of their variables.
import { once } from "../../common/once.ts";
import { inRow } from "../cells.ts";
import type { Coding, Feature } from "../encoding.ts";
import type { Computed } from "../fill.ts";
import { NO_LEVEL } from "../levels.ts";
import { naturalBasis } from "./spline.ts";
import { wordsIn } from "./words.ts";

/** A variable in each row of the matrix. Missing numbers are filled in, and listed in `gaps`. */
export type Values =
  | { readonly numbers: Float64Array; readonly gaps: readonly number[] }
  | { readonly codes: Int32Array }
  | { readonly texts: readonly string[] };

/** The nonzeros of one variable's columns: those of row i lie from `starts[i]` to `starts[i + 1]`. */
interface Rows {
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
}

/**
 * The function that gives the source of a feature with parts. The matrix has so many `rows`, which
 * are the `kept` ones of the data. A variable is expanded once, however many features it enters.
 */
export function productMaker(
  action: string,
  valuesOf: (part: Coding) => Values,
  rows: number,
  kept?: Int32Array,
): (feature: Feature) => Computed {
  const expanded = new Map<string, Rows>();
  const rowsOf = (part: Coding) => {
    const key = `${part.width} ${part.name}`;
    if (!expanded.has(key)) expanded.set(key, expand(part, valuesOf(part), rows));
    return expanded.get(key)!;
  };
  return (feature) => {
    const parts = feature.parts!;
    const factors = parts.map(rowsOf);
    const entries = once(() => {
      const sizes = new Float64Array(rows).fill(1);
      for (const { starts } of factors) {
        for (let i = 0; i < rows; i++) sizes[i] *= starts[i + 1] - starts[i];
      }
      return sizes.reduce((total, size) => total + size, 0);
    });
    const each: Computed["each"] = (visit) => {
      // From the last factor down, so that the first one's columns vary fastest, as in R.
      const multiply = (i: number, k: number, column: number, value: number) => {
        const { starts, columns, values } = factors[k];
        for (let at = starts[i]; at < starts[i + 1]; at++) {
          const place = column * parts[k].width + columns[at];
          const product = value * values[at];
          if (k > 0) multiply(i, k - 1, place, product);
          else if (Number.isFinite(product)) visit(i, place, product);
          else throw overflow(action, feature, kept?.[i] ?? i);
        }
      };
      for (let i = 0; i < rows; i++) multiply(i, factors.length - 1, 0, 1);
    };
    return { feature, entries, each };
  };
}

function overflow(action: string, { name }: Feature, row: number): Error {
  return new RangeError(
    `Cannot ${action}: the term ${name} overflows ${inRow(row)}. Use larger units for its columns`,
  );
}

function expand(part: Coding, values: Values, rows: number): Rows {
  const starts = new Int32Array(rows + 1);
  let columns = new Int32Array(rows);
  let entries = new Float64Array(rows);
  let size = 0;
  const write = writerOf(part, values, (column, value) => {
    if (value === 0) return;
    if (size === columns.length) {
      const full = { columns, entries };
      (columns = new Int32Array(2 * size)).set(full.columns);
      (entries = new Float64Array(2 * size)).set(full.entries);
    }
    columns[size] = column;
    entries[size++] = value;
  });
  for (let i = 0; i < rows; i++) {
    write(i);
    starts[i + 1] = size;
  }
  return { starts, columns, values: entries };
}

/** The function that hands the entries of a row to `put`. */
function writerOf(
  { width, baselines, hasGaps, knots, words, typical = [] }: Coding,
  values: Values,
  put: (column: number, value: number) => void,
): (row: number) => void {
  if ("texts" in values) {
    const columnOf = new Map(words!.map((word, column) => [word, column]));
    return (i) => {
      for (const word of wordsIn(values.texts[i])) {
        if (columnOf.has(word)) put(columnOf.get(word)!, 1);
      }
    };
  }
  if ("codes" in values) {
    return (i) => {
      const code = values.codes[i];
      if (code >= baselines) put(code - baselines, 1);
      else if (code === NO_LEVEL && hasGaps) put(width - 1, 1);
      else if (code === NO_LEVEL) typical.slice(baselines).forEach((share, k) => put(k, share));
    };
  }
  if (!knots) return (i) => put(0, values.numbers[i]);
  const basisAt = naturalBasis(knots);
  const basis = new Float64Array(knots.length - 1);
  const gaps = new Set(hasGaps ? values.gaps : []);
  return (i) => {
    basisAt(values.numbers[i], basis);
    for (let k = 0; k < basis.length; k++) put(k, basis[k]);
    if (gaps.has(i)) put(basis.length, 1);
  };
}
