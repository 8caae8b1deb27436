// The ways to share rows out among folds. Each writes the fold of some rows into `foldOf`.
import { Random } from "../common/random.ts";
import { dot, range } from "../common/vectors.ts";

/** Shuffles each stratum, and deals them one after another round the folds, like cards. */
export function assignAtRandom(
  strata: readonly Int32Array[],
  size: number,
  seed: number,
  foldOf: Int32Array,
): void {
  const random = new Random(seed);
  let dealt = 0;
  for (const rows of strata) {
    const order = random.permutation(rows.length);
    for (let k = 0; k < order.length; k++) foldOf[rows[order[k]]] = (dealt + k) % size;
    dealt += rows.length;
  }
}

/**
 * Packs whole groups into folds. `foldOf` comes with the group of each row. The largest goes first,
 * to the fold that has the least of its strata so far, so that sizes and classes come out even.
 */
export function assignByGroup(
  strata: readonly Int32Array[],
  groups: number,
  size: number,
  seed: number,
  foldOf: Int32Array,
): void {
  const width = strata.length;
  const shares = new Float64Array(groups * width);
  strata.forEach((rows, s) =>
    rows.forEach((row) => shares[foldOf[row] * width + s] += 1 / rows.length)
  );
  const sharesOf = (group: number) => shares.subarray(group * width, (group + 1) * width);
  const sizes = Float64Array.from(range(groups), (group) => dot(sharesOf(group), sharesOf(group)));
  const order = Array.from(new Random(seed).permutation(groups)).sort((a, b) =>
    sizes[b] - sizes[a]
  );

  const folds = Array.from(
    range(size),
    (fold) => ({ fold, load: new Float64Array(width), groups: 0 }),
  );
  const destinations = new Int32Array(groups);
  for (const group of order) {
    const own = sharesOf(group);
    const lightest = folds.reduce((best, next) =>
      (dot(own, next.load) - dot(own, best.load) || next.groups - best.groups) < 0 ? next : best
    );
    own.forEach((share, s) => lightest.load[s] += share);
    lightest.groups++;
    destinations[group] = lightest.fold;
  }
  for (const rows of strata) for (const row of rows) foldOf[row] = destinations[foldOf[row]];
}

/**
 * Cuts the rows into `size` + 1 blocks in time. `foldOf` comes with the rank of each row's time, of
 * so many `times`. The first block, which is never held out, gets the number `size`. It also takes
 * the rows that do not divide evenly, as in scikit-learn's `TimeSeriesSplit`.
 */
export function assignByTime(
  rows: Int32Array,
  times: number,
  size: number,
  foldOf: Int32Array,
): void {
  const counts = new Int32Array(times);
  for (const row of rows) counts[foldOf[row]]++;
  const destinations = new Int32Array(times).fill(size);
  const even = Math.floor(rows.length / (size + 1));
  let [time, later] = [times - 1, 0];
  for (let fold = size - 1; fold >= 0; fold--) {
    // Equal times stay together, and every earlier block must be left one.
    const aim = (size - fold) * even;
    do {
      destinations[time] = fold;
      later += counts[time--];
    } while (time > fold && later + counts[time] / 2 <= aim);
  }
  for (const row of rows) foldOf[row] = destinations[foldOf[row]];
}
