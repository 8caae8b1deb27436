// The errors of the Frank-Wolfe gap for weights between bounds. objectives/rounding.ts says what they prove.
import { once } from "../../common/once.ts";
import { addConstant, range, select } from "../../common/vectors.ts";
import type { Evaluation, FaceVertices, Rounding } from "../../objectives/problem.ts";
import { DOUBT, gainWithin, HELD, roundingBy } from "../../objectives/rounding.ts";
import type { Blocks } from "../../polytopes/blocks.ts";

/** What a function of the weights knows of its errors at one point. */
export interface Inexact {
  /** What variables outside the blocks could still gain. */
  remainder(): number;
  /** How far rounding can move the objective, and what is known of the slopes' errors and the curvature. */
  errors(): Pick<Rounding, "objective" | "slopes" | "gainOn">;
}

/** A point with its slopes less their blocks' multipliers. */
interface Reduced extends Pick<Evaluation, "objective" | "weights"> {
  readonly reduced: Float64Array;
  readonly f: Inexact;
}

/** The rounding at a point of some blocks. */
export function roundingOnBlocks(blocks: Blocks, point: Reduced): Rounding {
  const { f, weights } = point;
  const own = f.errors();
  const errors = once(() => reducedErrors(blocks, point.reduced, own.slopes));
  const shrunk = (slope: number, i: number) =>
    Math.sign(slope) * Math.max(0, Math.abs(slope) - errors()[i]);
  return roundingBy(point.objective, own.objective, {
    computed: () => blocks.gap(weights, point.reduced),
    real: () => blocks.gap(weights, point.reduced.map(shrunk)),
    hidden: () => hiddenGain(blocks, point, errors()),
    gain() {
      const isPressed = (margin: number) => (i: number) =>
        Math.abs(point.reduced[i]) > margin * errors()[i] &&
        weights[i] === (point.reduced[i] > 0 ? blocks.lower : blocks.upper)[i];
      if (!own.gainOn) return Infinity;
      return gainWithin(faceWithout(blocks, isPressed(DOUBT)), isPressed(HELD.errors), own.gainOn);
    },
    remainder: () => f.remainder(),
  });
}

/** What the gap may lack, if the slopes are steeper than they seem or have the other sign. */
function hiddenGain(blocks: Blocks, { weights, reduced }: Reduced, errors: Float64Array): number {
  const { list, lower, upper } = blocks;
  let gain = 0;
  for (const { from, to } of list) {
    const pivot = reduced.indexOf(0, from);
    let [rising, steepest] = [0, 0];
    for (let i = from; i < to; i++) {
      if (i === pivot) continue;
      const down = Math.max(0, errors[i] + Math.min(0, reduced[i]));
      const up = Math.max(0, errors[i] - Math.max(0, reduced[i]));
      gain += down * Math.max(0, weights[i] - lower[i]);
      rising += up * Math.max(0, Math.min(1, upper[i]) - weights[i]);
      if (weights[i] < upper[i]) steepest = Math.max(steepest, up);
    }
    // The weights of a block can rise by no more than 1 in all.
    gain += Math.min(rising, steepest);
  }
  return gain;
}

/** The errors of the reduced slopes, or zeros if those of the slopes are not known. */
function reducedErrors(
  { list }: Blocks,
  reduced: Float64Array,
  errors: Float64Array | undefined,
): Float64Array {
  if (!errors?.every(Number.isFinite)) return new Float64Array(reduced.length);
  const total = errors.slice();
  for (const { from, to } of list) {
    // A reduced slope also has the error of its pivot's slope, which is the one reduced to 0.
    let ofPivot = 0;
    for (let i = from; i < to; i++) if (reduced[i] === 0) ofPivot = Math.max(ofPivot, errors[i]);
    addConstant(total.subarray(from, to), ofPivot);
  }
  return total;
}

/** The weights that can move, but for those that are sure to stay at a bound. */
function faceWithout(blocks: Blocks, isHeld: (i: number) => boolean): FaceVertices {
  const { list, lower, upper } = blocks;
  const all = range(lower.length);
  const factors = list.map(({ from, to }) =>
    select(all.subarray(from, to), (i) => lower[i] < upper[i] && !isHeld(i))
  );
  return { factors: factors.filter(({ length }) => length > 1), bounds: blocks };
}
