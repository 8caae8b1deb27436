// AssemblyScript. What is asked of a stored Hessian besides sweeps.
// deno-lint-ignore verbatim-module-syntax -- AssemblyScript has no imports of types.
import { addToImage, productAt, Walk } from "./sweeps/walk";

/** Tells a walk where its Hessian and its variables lie. */
export function layOutWalk(
  walk: Walk,
  form: i32,
  count: i32,
  variables: usize,
  starts: usize,
  offsets: usize,
  values: usize,
  image: usize,
  imageBytes: usize,
): void {
  walk.form = form;
  walk.count = count;
  walk.variables = variables;
  walk.starts = starts;
  walk.offsets = offsets;
  walk.values = values;
  walk.image = image;
  walk.imageBytes = imageBytes;
}

/** Overwrites `vector`, which has an entry for each of `count` positions, with H times it. */
export function hessianTimes(walk: Walk, positions: usize, count: i32, vector: usize): void {
  memory.fill(walk.image, 0, walk.imageBytes);
  for (let l: usize = 0; l < usize(count); l++) {
    const amount = load<f64>(vector + (l << 3));
    if (amount != 0) inline.always(addToImage(walk, load<i32>(positions + (l << 2)), amount));
  }
  for (let l: usize = 0; l < usize(count); l++) {
    store<f64>(vector + (l << 3), inline.always(productAt(walk, load<i32>(positions + (l << 2)))));
  }
}

/**
 * Reads the columns of B. It writes the diagonal of BᵀB to `out` and its first column after that,
 * and notes the row of each column's largest entry.
 */
export function describeFactor(walk: Walk, out: usize): void {
  const image = walk.image, values = walk.values, offsets = walk.offsets;
  memory.fill(image, 0, walk.imageBytes);
  addToImage(walk, 0, 1);
  for (let k = 0; k < walk.count; k++, out += 8) {
    let squares: f64 = 0, product: f64 = 0;
    // A square's leading bits, with the row below them, compare as one integer without a branch.
    let largest: u64 = 0;
    for (let p = walk.start(k), end = walk.start(k + 1); p < end; p++) {
      const value = load<f64>(values + (p << 3));
      const offset = load<u32>(offsets + (p << 2));
      squares += value * value;
      product += value * load<f64>(image + offset);
      largest = max(largest, (reinterpret<u64>(value * value) >> 32 << 32) | offset);
    }
    store<f64>(out, squares);
    store<f64>(out + (usize(walk.count) << 3), product);
    walk.variable(k).heaviest = u32(largest);
  }
}

/**
 * Finds partners among the columns of B at `count` positions. A column's partner is the last one
 * before it whose largest entry lies in the same row. Each position is overwritten by the index of
 * its partner in the list, or −1, and their product goes to `products`.
 */
export function findPartners(walk: Walk, positions: usize, count: i32, products: usize): void {
  memory.fill(walk.image, 0xff, walk.imageBytes);
  for (let l = 0; l < count; l++, positions += 4, products += 8) {
    const k = load<i32>(positions);
    const row = walk.image + usize(walk.variable(k).heaviest);
    const partner = load<i32>(row);
    store<f64>(products, partner < 0 ? 0 : productOfColumns(walk, k, load<i32>(row, 4)));
    store<i32>(positions, partner);
    store<i32>(row, l);
    store<i32>(row, k, 4);
  }
}

function productOfColumns(walk: Walk, k: i32, l: i32): f64 {
  const values = walk.values, offsets = walk.offsets;
  const pEnd = walk.start(k + 1), qEnd = walk.start(l + 1);
  let product: f64 = 0;
  for (let p = walk.start(k), q = walk.start(l); p < pEnd && q < qEnd;) {
    const own = load<u32>(offsets + (p << 2));
    const other = load<u32>(offsets + (q << 2));
    if (own == other) product += load<f64>(values + (p << 3)) * load<f64>(values + (q << 3));
    p += usize(own <= other);
    q += usize(other <= own);
  }
  return product;
}
