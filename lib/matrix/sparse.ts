import { rescale, sum } from "../common/vectors.ts";
import { makeRoom } from "../kernels/arena.ts";
import type { Accumulator, Columns, Indices, Moments } from "./columns.ts";
import { gramByProducts, weightedMoments } from "./derived.ts";

/** A sparse matrix as a message. */
export type SharedSparse = ConstructorParameters<typeof SparseColumns>;

/**
 * A sparse matrix in compressed columns, with each column's rows sorted and distinct.
 *
 * A product costs the column's nonzeros if its shift is 0, and a whole column otherwise. Callers
 * shift only those columns that need it, which are mostly full anyway.
 */
export class SparseColumns implements Columns {
  readonly columns: number;
  #moments: Moments | undefined;
  #buffer: Float64Array | undefined;

  constructor(
    readonly rows: number,
    public columnStarts: Int32Array,
    public rowIndices: Int32Array,
    public values: Float64Array,
  ) {
    this.columns = columnStarts.length - 1;
  }

  cost(j: number): number {
    return this.columnStarts[j + 1] - this.columnStarts[j];
  }

  read(j: number, out: Float64Array): Float64Array {
    this.#add(j, 0, 1, out.fill(0));
    return out;
  }

  moments(weights?: Float64Array): Moments {
    if (!weights) return this.#moments ??= this.moments(new Float64Array(this.rows).fill(1));
    const row = weights.findIndex((weight) => weight > 0), anchors = new Float64Array(this.columns);
    const counted = weights.reduce((rows, weight) => rows + Number(weight > 0), 0);
    // Only a column with an entry in every row that counts can be a constant other than 0.
    for (let j = 0; j < this.columns; j++) {
      if (this.cost(j) >= counted) anchors[j] = this.#expand(j)[row];
    }
    return weightedMoments(this, weights, anchors);
  }

  dots(which: Indices, shifts: Float64Array, vectors: readonly Float64Array[]): Float64Array[] {
    return vectors.map((vector) => {
      const result = new Float64Array(which.length);
      for (let k = 0; k < which.length; k++) {
        result[k] = this.#dot(which[k], shifts[which[k]], vector);
      }
      return result;
    });
  }

  squares(which: Indices, shifts: Float64Array, weights: Float64Array): Float64Array {
    const { columnStarts, rowIndices, values } = this;
    const result = new Float64Array(which.length), total = sum(weights);
    for (let k = 0; k < which.length; k++) {
      const j = which[k], shift = shifts[j];
      let squares = 0, stored = 0;
      for (let p = columnStarts[j], end = columnStarts[j + 1]; p < end; p++) {
        const weight = weights[rowIndices[p]], entry = values[p] - shift;
        squares += weight * entry * entry;
        stored += weight;
      }
      // The rows without an entry each hold −shift.
      result[k] = squares + (total - stored) * shift * shift;
    }
    return result;
  }

  combine(which: Indices, shifts: Float64Array, factors: Float64Array): Float64Array {
    const result = new Float64Array(this.rows);
    which.forEach((j, k) => this.#add(j, shifts[j], factors[k], result));
    return result;
  }

  gram(which: Indices, first: number, shifts: Float64Array, weights?: Float64Array): Float64Array {
    return gramByProducts(this, which, first, shifts, weights);
  }

  accumulator(shifts: Float64Array, weights?: Float64Array): Accumulator {
    const timesWeights = new Float64Array(this.rows);
    return {
      dot: (j) => this.#dot(j, shifts[j], timesWeights),
      add: (j, factor) => this.#add(j, shifts[j], factor, timesWeights, weights),
      scale: (factor) => void rescale(timesWeights, factor),
    };
  }

  /** The matrix for another thread. The first call moves its arrays into shared memory. */
  share(): SharedSparse {
    if (!(this.values.buffer instanceof SharedArrayBuffer)) {
      this.columnStarts = inSharedMemory(Int32Array, this.columnStarts);
      this.rowIndices = inSharedMemory(Int32Array, this.rowIndices);
      this.values = inSharedMemory(Float64Array, this.values);
    }
    return [this.rows, this.columnStarts, this.rowIndices, this.values];
  }

  #dot(j: number, shift: number, vector: Float64Array): number {
    const { columnStarts, rowIndices, values } = this;
    let total = 0;
    if (shift === 0) {
      for (let p = columnStarts[j], end = columnStarts[j + 1]; p < end; p++) {
        total += values[p] * vector[rowIndices[p]];
      }
    } else {
      const column = this.#expand(j);
      for (let i = 0; i < column.length; i++) total += (column[i] - shift) * vector[i];
    }
    return total;
  }

  #add(j: number, shift: number, factor: number, out: Float64Array, weights?: Float64Array): void {
    const { columnStarts, rowIndices, values } = this;
    if (shift === 0) {
      for (let p = columnStarts[j], end = columnStarts[j + 1]; p < end; p++) {
        const i = rowIndices[p];
        out[i] += factor * (weights ? weights[i] * values[p] : values[p]);
      }
    } else {
      const column = this.#expand(j);
      for (let i = 0; i < column.length; i++) {
        out[i] += factor * ((weights ? weights[i] : 1) * (column[i] - shift));
      }
    }
  }

  /** Column `j` written out, in a buffer that the next call reuses. */
  #expand(j: number): Float64Array {
    return this.read(j, this.#buffer ??= new Float64Array(this.rows));
  }
}

function inSharedMemory<List extends Int32Array | Float64Array>(
  List: new (buffer: SharedArrayBuffer) => List,
  list: ArrayLike<number> & ArrayBufferView,
): List {
  makeRoom(list.byteLength);
  const copy = new List(new SharedArrayBuffer(list.byteLength));
  copy.set(list);
  return copy;
}
