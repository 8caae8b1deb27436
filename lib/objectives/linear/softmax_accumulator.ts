import { gather, range, rescale, supportOf } from "../../common/vectors.ts";
import type { Accumulator } from "../../matrix/columns.ts";
import type { Design } from "./design.ts";

/**
 * A combination e of columns under the softmax metric diag(c) − cpᵀ. It keeps each row's mean pᵀe,
 * so that a step reads the entries of one class and not of all.
 */
export function softmaxAccumulator(
  design: Design,
  curvatures: Float64Array,
  chances: Float64Array,
): Accumulator {
  const { rows, columns } = design.matrix;
  const e = new Float64Array(curvatures.length);
  const means = new Float64Array(rows);
  const entriesOf = entryReader(design);
  return {
    dot(place) {
      const { indices, values } = entriesOf(place % columns);
      const start = Math.floor(place / columns) * rows;
      let total = 0;
      for (let k = 0; k < indices.length; k++) {
        const i = indices[k];
        total += values[k] * curvatures[start + i] * (e[start + i] - means[i]);
      }
      return total;
    },
    add(place, factor) {
      const { indices, values } = entriesOf(place % columns);
      const start = Math.floor(place / columns) * rows;
      for (let k = 0; k < indices.length; k++) {
        const i = indices[k];
        e[start + i] += factor * values[k];
        means[i] += factor * values[k] * chances[start + i];
      }
    },
    scale(factor) {
      rescale(e, factor);
      rescale(means, factor);
    },
  };
}

interface Entries {
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

/** Reads a column less its shift. A sparse one is kept; a full one lasts until the next call. */
function entryReader({ matrix, shifts }: Design): (j: number) => Entries {
  const full = { indices: range(matrix.rows), values: new Float64Array(matrix.rows) };
  const kept = new Map<number, Entries>();
  let last = -1;
  return (j) => {
    if (kept.has(j)) return kept.get(j)!;
    if (j === last) return full;
    last = j;
    const column = matrix.read(j, full.values);
    if (shifts[j] !== 0 || matrix.cost(j) === matrix.rows) {
      for (let i = 0; i < column.length; i++) column[i] -= shifts[j];
      return full;
    }
    const indices = supportOf(column);
    kept.set(j, { indices, values: gather(column, indices) });
    return kept.get(j)!;
  };
}
