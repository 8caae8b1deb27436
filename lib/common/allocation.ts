// A typed array with a buffer of its own takes microseconds to make, which is longer than a small
// fit takes to use it. So short vectors are cut from a common buffer, whose bytes are never used
// twice.

/** The bytes of that buffer, and the most that one vector takes of it. */
const SLAB = 2 ** 17;
const LONGEST = SLAB / 8;

let slab = new ArrayBuffer(0);
let used = 0;

/** Where a vector of so many bytes starts in `slab`. */
function take(bytes: number): number {
  if (used + bytes > slab.byteLength) {
    slab = new ArrayBuffer(SLAB);
    used = 0;
  }
  const start = used;
  used += 8 * Math.ceil(bytes / 8);
  return start;
}

/** A new vector of zeros. It may share its buffer with others. */
export function zeros(length: number): Float64Array {
  if (length > LONGEST / 8) return new Float64Array(length);
  const start = take(8 * length);
  return new Float64Array(slab, start, length);
}

/** The same for indices. */
export function zeroIndices(length: number): Int32Array {
  if (length > LONGEST / 4) return new Int32Array(length);
  const start = take(4 * length);
  return new Int32Array(slab, start, length);
}

export function copyOf(values: ArrayLike<number>): Float64Array {
  const copy = zeros(values.length);
  copy.set(values);
  return copy;
}

/** Some lists of indices, one after another. */
export function joined(...lists: ArrayLike<number>[]): Int32Array {
  const indices = zeroIndices(lists.reduce((total, { length }) => total + length, 0));
  let end = 0;
  for (const list of lists) {
    indices.set(list, end);
    end += list.length;
  }
  return indices;
}
