// AssemblyScript. The blocks of applications/graphical_model/star_blocks.ts. Star i has the members
// `starts[i]` to `starts[i + 1]`, the first being i itself, and a square block whose rows are padded
// to 4 entries.
import { madd, total } from "./lanes";

function intAt(list: usize, k: usize): usize {
  return usize(load<u32>(list + (k << 2)));
}

function rowBytes(size: usize): usize {
  return ((size + 3) & ~3) << 3;
}

function entryOf(n: usize, packed: usize, i: usize, j: usize): f64 {
  const high = max(i, j);
  return load<f64>(packed + 8 * (i == j ? i : n + high * (high - 1) / 2 + min(i, j)));
}

/** Writes wᵢᵢW + wᵢwᵢᵀ on the `size` listed nodes, of which i is the first. W is packed. */
export function fillStar(n: usize, w: usize, nodes: usize, size: usize, block: usize): void {
  const bytes = rowBytes(size);
  const centre = intAt(nodes, 0);
  const variance = entryOf(n, w, centre, centre);
  memory.fill(block, 0, size * bytes);
  for (let k: usize = 0; k < size; k++) {
    // Row 0 is 2wᵢᵢwᵢ, which saves looking wᵢ up again.
    const node = intAt(nodes, k);
    const link = entryOf(n, w, centre, node);
    const share = link / (2 * variance);
    store<f64>(block + 8 * k, 2 * variance * link);
    for (let l: usize = 0; l <= k; l++) {
      const entry = variance * entryOf(n, w, node, intAt(nodes, l)) +
        share * load<f64>(block + 8 * l);
      store<f64>(block + k * bytes + 8 * l, entry);
      store<f64>(block + l * bytes + 8 * k, entry);
    }
  }
}

/**
 * One Gauss-Jordan exchange, which is its own inverse. Among the members exchanged an odd number of
 * times, the block holds the inverse of their submatrix. It returns whether the pivot was positive.
 */
export function pivotStar(block: usize, size: usize, k: usize): bool {
  const bytes = rowBytes(size);
  const pivotRow = block + k * bytes;
  const scale = 1 / load<f64>(pivotRow + 8 * k);
  for (let row = block; row < block + size * bytes; row += bytes) {
    if (row == pivotRow) continue;
    const factor = -scale * load<f64>(row + 8 * k);
    const both = f64x2.splat(factor);
    for (let j: usize = 0; j < bytes; j += 32) {
      v128.store(row + j, madd(v128.load(pivotRow + j), both, v128.load(row + j)));
      v128.store(row + j, madd(v128.load(pivotRow + j, 16), both, v128.load(row + j, 16)), 16);
    }
    store<f64>(row + 8 * k, factor);
  }
  for (let j: usize = 0; j < bytes; j += 16) {
    v128.store(pivotRow + j, f64x2.mul(v128.load(pivotRow + j), f64x2.splat(scale)));
  }
  store<f64>(pivotRow + 8 * k, scale);
  return scale > 0 && scale < Infinity;
}

/**
 * Adds each block times its members' `values` to their places in `out`, for the places that have a
 * nonzero byte in `free`. The other values are 0. `x` is scratch space.
 */
export function applyStars(
  n: usize,
  starts: usize,
  places: usize,
  blocks: usize,
  free: usize,
  values: usize,
  x: usize,
  out: usize,
): void {
  for (let i: usize = 0, row = blocks; i < n; i++) {
    const first = intAt(starts, i);
    const size = intAt(starts, i + 1) - first;
    const bytes = rowBytes(size);
    for (let k: usize = 0; k < bytes >> 3; k++) {
      store<f64>(x + 8 * k, k < size ? load<f64>(values + 8 * intAt(places, first + k)) : 0);
    }
    for (let k: usize = 0; k < size; k++, row += bytes) {
      const place = intAt(places, first + k);
      if (!load<u8>(free + place)) continue;
      let s = f64x2.splat(0), t = s;
      for (let j: usize = 0; j < bytes; j += 32) {
        s = madd(v128.load(row + j), v128.load(x + j), s);
        t = madd(v128.load(row + j, 16), v128.load(x + j, 16), t);
      }
      const to = out + 8 * place;
      const sum = total(f64x2.add(s, t));
      store<f64>(to, load<f64>(to) + (k == 0 ? 2 * sum : sum));
    }
  }
}
