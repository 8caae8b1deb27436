// Multipliers bring a point ever nearer to its rows, and never onto them. This takes the last step.
import {
  addScaled,
  clamp,
  dot,
  maxAbs,
  partWay,
  rescale,
  sum,
  weighted,
} from "../../common/vectors.ts";
import type { Blocks } from "../../polytopes/blocks.ts";
import { dotsOf, pointOf } from "../../polytopes/vertices.ts";
import { ConjugateGradients } from "../conjugate_gradients.ts";
import { brokenRows, CANCELLED, type Cut, FEASIBLE, readingOf } from "./problem.ts";

/** The most corrections. Each but the first makes up for weights that the last put on a bound. */
const MOST_ROUNDS = 4;

/** A weight with less room than this moves in proportion to its room, and so keeps its digits. */
const AMPLE_ROOM = 1e-9;

/** A weight is put on a bound if a correction leaves it so near, and with this share of its room. */
const REMNANT = { size: 1e-12, share: 0.05 };

/** The share of a row's terms that is down to rounding. */
const EXACT = 4 * Number.EPSILON;

/** A point is refined by at most this many times the noise of its coordinates, lest it leave a hull. */
const FARTHEST = 1e4;

/** The fall of the squared residual that ends conjugate gradients. */
const FALL = 1e-26;

/** Their most steps. Rounding makes rows that are nearly dependent take more than one each. */
const mostSteps = (rows: number) => 3 * rows + 10;

/**
 * The nearest weights that meet every row, and lie on those that have a multiplier. Weights at a
 * bound stay there. It returns nothing if the others cannot do that.
 */
export function settled(
  cut: Cut,
  blocks: Blocks,
  given: Float64Array,
  multipliers: Float64Array,
): Float64Array | undefined {
  const { rows } = cut;
  const { lower, upper } = blocks;
  const sides = multipliers.map((y, i) => y === 0 ? NaN : rows.side(i, y));
  let weights = given;
  for (let round = 0;; round++) {
    const reading = readingOf(cut, weights);
    const misses = reading.values.map((value, i) => {
      if (rows.excess(i, value) > 0) sides[i] = clamp(value, rows.lower[i], rows.upper[i]);
      return sides[i] - value || 0;
    });
    const isExact = misses.every((miss, i) => Math.abs(miss) <= EXACT * reading.sizes[i]);
    if (isExact || round === MOST_ROUNDS) {
      return brokenRows(rows, reading).includes(1) ? undefined : weights;
    }
    const rooms = roomsAt(blocks, weights);
    const isHeld = sides.map((side) => Number(!Number.isNaN(side)));
    const change = leastChange(cut, blocks, rooms, isHeld, misses);
    const moved = weights.map((weight, i) => {
      const next = weight + change[i];
      const remnant = Math.min(REMNANT.size, REMNANT.share * rooms[i]);
      return next - lower[i] <= remnant ? lower[i] : upper[i] - next <= remnant ? upper[i] : next;
    });
    weights = blocks.movedInside(blocks.tidy(moved));
  }
}

/**
 * Where vertices cancel, weights hold too few digits for a row whose terms are small, such as x₀ = 0.
 * This corrects their point `given` itself, or returns it as it is if that fails. `clip` takes back
 * any rounding that leaves the polytope.
 */
export function refined(
  cut: Cut,
  blocks: Blocks,
  weights: Float64Array,
  given: Float64Array,
  clip: (x: Float64Array) => Float64Array,
): Float64Array {
  const { rows, vertices } = cut;
  const brokenAt = (x: Float64Array) =>
    brokenRows(rows, { values: rows.times(x), sizes: rows.times(x.map(Math.abs), true) });
  if (!brokenAt(given).includes(1)) return given;
  const noise = rescale(vertices.magnitudes(weights), 2 * FEASIBLE * CANCELLED);
  const rooms = roomsAt(blocks, weights);
  let x = given;
  for (let round = 0; round <= MOST_ROUNDS; round++) {
    // Corrections only shrink a coordinate that should be 0. Any smaller ones go too, to keep the order.
    const involved = rows.transposed(brokenAt(x), true);
    const remnant = maxAbs(x.map((own, j) => involved[j] && Math.abs(own) <= noise[j] ? own : 0));
    const swept = clip(x.map((own, j) => Math.abs(own) <= Math.min(remnant, noise[j]) ? 0 : own));
    if (!brokenAt(swept).includes(1)) return swept;

    const { values, sizes } = readingOf(cut, weights, x);
    const misses = values.map((value, i) => clamp(value, rows.lower[i], rows.upper[i]) - value);
    const isHeld = values.map((value, i) =>
      Number(Math.min(value - rows.lower[i], rows.upper[i] - value) <= FEASIBLE * sizes[i])
    );
    const change = pointOf(vertices, leastChange(cut, blocks, rooms, isHeld, misses));
    x = clip(addScaled(change, 1, x));
    if (!x.every((own, j) => Math.abs(own - given[j]) <= FARTHEST * noise[j])) break;
  }
  return given;
}

/**
 * The multipliers that best level the objective's `slopes` over the free weights, from some that are
 * near. Those of a stiff penalty magnify the rounding of the rows, and these do not.
 */
export function levelled(
  { rows, vertices }: Cut,
  blocks: Blocks,
  weights: Float64Array,
  slopes: Float64Array,
  given: Float64Array,
): Float64Array {
  const project = projection(blocks, weights.map((_, i) => Number(blocks.isFree(weights, i))));
  const isHeld = given.map((y) => Number(y !== 0));
  const tiltOf = (y: Float64Array) => dotsOf(vertices, rows.transposed(y));
  const image = (change: Float64Array) => weighted(rows.times(pointOf(vertices, change)), isHeld);
  const left = project(project(addScaled(tiltOf(given), 1, slopes)));
  const size = maxAbs(left);
  const descent = new ConjugateGradients(image(rescale(left, -1 / size)), (own) => own.slice());
  const multipliers = given.slice();
  const enough = FALL * descent.size;
  for (let step = 0; step < mostSteps(sum(isHeld)) && descent.size > enough; step++) {
    const { direction } = descent;
    const length = descent.step(image(project(tiltOf(direction))));
    // Along rows that depend on each other, a step follows nothing but rounding.
    if (length === undefined || !(length * size * maxAbs(direction) < maxAbs(given))) break;
    addScaled(multipliers, length * size, direction);
  }
  return multipliers.map((y, i) => y * Math.sign(given[i]) > 0 ? y : 0);
}

/** The first point that meets every row on the way to the vertex that best mends them, if any does. */
export function mended(cut: Cut, blocks: Blocks, weights: Float64Array): Float64Array | undefined {
  const { rows, vertices } = cut;
  const here = readingOf(cut, weights).values;
  const excesses = here.map((value, i) => value - clamp(value, rows.lower[i], rows.upper[i]));
  const { vertex } = blocks.bestVertex(dotsOf(vertices, rows.transposed(excesses)));
  const there = readingOf(cut, vertex).values;
  const share = Math.min(1, maxAbs(excesses.map((own, i) => own && own / (here[i] - there[i]))));
  const mixed = blocks.tidy(partWay(weights, vertex, share));
  return brokenRows(rows, readingOf(cut, mixed)).includes(1) ? undefined : mixed;
}

/** How far each weight is from its nearer bound. */
function roomsAt({ lower, upper }: Blocks, weights: Float64Array): Float64Array {
  return weights.map((weight, i) => Math.min(weight - lower[i], upper[i] - weight));
}

/** The least change, within each block's sum, that makes up the misses of the rows that are held. */
function leastChange(
  { rows, vertices }: Cut,
  blocks: Blocks,
  rooms: Float64Array,
  isHeld: Float64Array,
  misses: Float64Array,
): Float64Array {
  const project = projection(blocks, rooms.map((room) => Math.min(1, room / AMPLE_ROOM)));
  const transposed = (y: Float64Array) => dotsOf(vertices, rows.transposed(weighted(y, isHeld)));
  // The normal equations have a solution even where rows repeat, or cannot all be met.
  const size = maxAbs(misses);
  const left = rescale(misses.slice(), 1 / size);
  const descent = new ConjugateGradients(transposed(left), project);
  const change = new Float64Array(rooms.length);
  const enough = FALL * dot(left, left);
  for (let step = 0, most = mostSteps(sum(isHeld)); step < most; step++) {
    const { direction } = descent;
    const image = weighted(rows.times(pointOf(vertices, direction)), isHeld);
    const length = descent.step(transposed(image));
    // A step that is far longer than the misses call for follows nothing but rounding.
    if (length === undefined || !(length * maxAbs(direction) * size < 1)) break;
    addScaled(change, length, direction);
    addScaled(left, -length, image);
    if (dot(left, left) <= enough) break;
  }
  return rescale(change, size);
}

/** From slopes to a change that keeps each block's sum, in which each weight moves by its `mobility`. */
function projection(
  { list }: Blocks,
  mobility: Float64Array,
): (slopes: Float64Array) => Float64Array {
  return (slopes) => {
    const change = weighted(slopes, mobility);
    for (const { from, to } of list) {
      const [own, shares] = [change.subarray(from, to), mobility.subarray(from, to)];
      addScaled(own, -sum(own) / sum(shares) || 0, shares);
    }
    return change;
  };
}
