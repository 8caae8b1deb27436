// AssemblyScript. The products of products.ts for sparse columns. A column holds its values and
// then the rows of those values, as offsets in bytes, ascending.
//
// A shifted column has an entry in every row. Unless it was full already, a slower loop merges its
// stored entries with the others.
//
// Long columns are taken in `parts`, one part of each after another. Those cover much the same rows,
// which then stay in cache.
import { dot } from "./column";
import { addressAt, lengthAt, shiftAt } from "./lanes";

/** A difference below this share of its terms has lost too many digits. */
const CANCELLED: f64 = 1e-2;

/** The lowest bit of a column's address is set if all its values are equal, as those of an indicator are. */
function isUniform(list: usize, k: i32): bool {
  return (addressAt(list, k) & 1) != 0;
}

function valuesAt(list: usize, k: i32): usize {
  return addressAt(list, k) & ~1;
}

function scalarShiftAt(list: usize, k: i32): f64 {
  return f64x2.extract_lane(shiftAt(list, k), 0);
}

/** The first of a column's entries that belongs to this part. */
function partStart(length: usize, part: i32, parts: i32): usize {
  return part == 0 ? 0 : part == parts ? length : usize(f64(length) * part / parts);
}

/** Writes column k, less its shift, to all the rows of `out`. */
function expand(list: usize, k: i32, bytes: usize, out: usize): void {
  const values = valuesAt(list, k);
  const length = lengthAt(list, k);
  const rows = values + (length << 3);
  const shift = scalarShiftAt(list, k);
  for (let i: usize = 0; i < bytes; i += 8) store<f64>(out + i, -shift);
  for (let p: usize = 0; p < length; p++) {
    store<f64>(out + load<u32>(rows + (p << 2)), load<f64>(values + (p << 3)) - shift);
  }
}

/** The product of an unshifted column with a vector. Four sums hide the wait for each load. */
function storedDot(values: usize, rows: usize, length: usize, vector: usize): f64 {
  const end = values + (length << 3);
  let s0: f64 = 0, s1: f64 = 0, s2: f64 = 0, s3: f64 = 0;
  for (; values + 32 <= end; values += 32, rows += 16) {
    s0 += load<f64>(values) * load<f64>(vector + load<u32>(rows));
    s1 += load<f64>(values, 8) * load<f64>(vector + load<u32>(rows, 4));
    s2 += load<f64>(values, 16) * load<f64>(vector + load<u32>(rows, 8));
    s3 += load<f64>(values, 24) * load<f64>(vector + load<u32>(rows, 12));
  }
  for (; values < end; values += 8, rows += 4) {
    s0 += load<f64>(values) * load<f64>(vector + load<u32>(rows));
  }
  return (s0 + s1) + (s2 + s3);
}

/** The same for equal values, which need not be read. That is two thirds of the column's bytes. */
function uniformDot(values: usize, rows: usize, length: usize, vector: usize): f64 {
  const end = rows + (length << 2);
  let s0: f64 = 0, s1: f64 = 0, s2: f64 = 0, s3: f64 = 0;
  for (; rows + 16 <= end; rows += 16) {
    s0 += load<f64>(vector + load<u32>(rows));
    s1 += load<f64>(vector + load<u32>(rows, 4));
    s2 += load<f64>(vector + load<u32>(rows, 8));
    s3 += load<f64>(vector + load<u32>(rows, 12));
  }
  for (; rows < end; rows += 4) s0 += load<f64>(vector + load<u32>(rows));
  return load<f64>(values) * ((s0 + s1) + (s2 + s3));
}

/** out[m × count + k] = (column k − shift)ᵀ(vector m). `spare` has room for one column. */
export function sparseDots(
  list: usize,
  count: i32,
  parts: i32,
  bytes: usize,
  vectors: usize,
  vectorCount: i32,
  stride: usize,
  spare: usize,
  out: usize,
): void {
  memory.fill(out, 0, usize(vectorCount * count) << 3);
  for (let m = 0; m < vectorCount; m++, vectors += stride, out += usize(count) << 3) {
    for (let part = 0; part < parts; part++) {
      for (let k = 0; k < count; k++) {
        const values = valuesAt(list, k);
        const length = lengthAt(list, k);
        const shift = scalarShiftAt(list, k);
        const from = partStart(length, part, parts);
        const size = partStart(length, part + 1, parts) - from;
        const rows = values + (length << 3) + (from << 2);
        const sum = out + (usize(k) << 3);
        if (length << 3 == bytes) {
          if (part == 0) addTo(sum, dot(values, shift, vectors, bytes));
        } else if (shift == 0 && isUniform(list, k)) {
          addTo(sum, uniformDot(values, rows, size, vectors));
        } else if (shift == 0) {
          addTo(sum, storedDot(values + (from << 3), rows, size, vectors));
        } else if (part == 0) {
          expand(list, k, bytes, spare);
          addTo(sum, dot(spare, 0, vectors, bytes));
        }
      }
    }
  }
}

/** out[k] = Σᵢ weights[i] (aᵢₖ − shift)². */
export function sparseSquares(
  list: usize,
  count: i32,
  bytes: usize,
  weights: usize,
  out: usize,
): void {
  let total: f64 = 0;
  for (let i: usize = 0; i < bytes; i += 8) total += load<f64>(weights + i);
  for (let k = 0; k < count; k++, out += 8) {
    const values = valuesAt(list, k);
    const length = lengthAt(list, k);
    const rows = values + (length << 3);
    const shift = scalarShiftAt(list, k);
    let squares: f64 = 0;
    let stored: f64 = 0;
    for (let p: usize = 0; p < length; p++) {
      const weight = load<f64>(weights + load<u32>(rows + (p << 2)));
      const entry = load<f64>(values + (p << 3)) - shift;
      squares += weight * entry * entry;
      stored += weight;
    }
    // The rows without an entry each hold −shift.
    const cancels = shift != 0 && total - stored < CANCELLED * total;
    const rest = cancels ? weightWithout(rows, length, bytes, weights) : total - stored;
    store<f64>(out, squares + rest * shift * shift);
  }
}

/** The weight of all rows but these. */
function weightWithout(rows: usize, length: usize, bytes: usize, weights: usize): f64 {
  const end = rows + (length << 2);
  let total: f64 = 0;
  for (let i: usize = 0; i < bytes && length << 3 < bytes; i += 8) {
    if (rows < end && load<u32>(rows) == i) rows += 4;
    else total += load<f64>(weights + i);
  }
  return total;
}

/** out += factor × (column − shift), for a column with an entry in every row. */
function addFull(column: usize, shift: f64, factor: f64, bytes: usize, out: usize): void {
  const c = f64x2.splat(shift);
  const f = f64x2.splat(factor);
  let i: usize = 0;
  for (; i + 16 <= bytes; i += 16) {
    const term = f64x2.mul(f64x2.sub(v128.load(column + i), c), f);
    v128.store(out + i, f64x2.add(v128.load(out + i), term));
  }
  if (i < bytes) store<f64>(out + i, load<f64>(out + i) + (load<f64>(column + i) - shift) * factor);
}

function addTo(address: usize, term: f64): void {
  store<f64>(address, load<f64>(address) + term);
}

/** out += factor × an unshifted column. */
function addStored(values: usize, rows: usize, length: usize, factor: f64, out: usize): void {
  const end = values + (length << 3);
  for (; values + 32 <= end; values += 32, rows += 16) {
    addTo(out + load<u32>(rows), factor * load<f64>(values));
    addTo(out + load<u32>(rows, 4), factor * load<f64>(values, 8));
    addTo(out + load<u32>(rows, 8), factor * load<f64>(values, 16));
    addTo(out + load<u32>(rows, 12), factor * load<f64>(values, 24));
  }
  for (; values < end; values += 8, rows += 4) {
    addTo(out + load<u32>(rows), factor * load<f64>(values));
  }
}

function addUniform(values: usize, rows: usize, length: usize, factor: f64, out: usize): void {
  const term = factor * load<f64>(values);
  const end = rows + (length << 2);
  for (; rows + 16 <= end; rows += 16) {
    addTo(out + load<u32>(rows), term);
    addTo(out + load<u32>(rows, 4), term);
    addTo(out + load<u32>(rows, 8), term);
    addTo(out + load<u32>(rows, 12), term);
  }
  for (; rows < end; rows += 4) addTo(out + load<u32>(rows), term);
}

/** out = Σₖ factors[k] (column k − shift). `spare` has room for one column. */
export function sparseCombine(
  list: usize,
  count: i32,
  parts: i32,
  bytes: usize,
  factors: usize,
  spare: usize,
  out: usize,
): void {
  memory.fill(out, 0, bytes);
  for (let part = 0; part < parts; part++) {
    for (let k = 0; k < count; k++) {
      const values = valuesAt(list, k);
      const length = lengthAt(list, k);
      const shift = scalarShiftAt(list, k);
      const factor = load<f64>(factors + (usize(k) << 3));
      const from = partStart(length, part, parts);
      const size = partStart(length, part + 1, parts) - from;
      const rows = values + (length << 3) + (from << 2);
      if (length << 3 == bytes) {
        if (part == 0) addFull(values, shift, factor, bytes, out);
      } else if (shift == 0 && isUniform(list, k)) {
        addUniform(values, rows, size, factor, out);
      } else if (shift == 0) {
        addStored(values + (from << 3), rows, size, factor, out);
      } else if (part == 0) {
        expand(list, k, bytes, spare);
        addFull(spare, 0, factor, bytes, out);
      }
    }
  }
}
