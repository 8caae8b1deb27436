// What objectives/rounding.ts proves on listed vertices, for weights between bounds.
import { once } from "../../common/once.ts";
import { range, select } from "../../common/vectors.ts";
import { noiseFloor } from "../../objectives/gap.ts";
import type { Evaluation, Face, Rounding } from "../../objectives/problem.ts";
import { DOUBT, REAL_SHARE } from "../../objectives/rounding.ts";
import type { Blocks } from "../../polytopes/blocks.ts";

/** What a function of the weights knows of its errors at one point. */
export interface Inexact {
  /** What variables outside the blocks could still gain. */
  remainder(): number;
  /** How far rounding can move the objective, and what is known of the slopes' errors and the curvature. */
  errors(): Pick<Rounding, "objective" | "slopes" | "gainOn">;
}

/** A point with its slopes less their blocks' multipliers. */
interface Reduced extends Omit<Evaluation, "rounding"> {
  readonly reduced: Float64Array;
  readonly f: Inexact;
}

/** The rounding at a point of some blocks. */
export function roundingOnBlocks(blocks: Blocks, point: Reduced): Rounding {
  const { f, weights } = point;
  const own = f.errors();
  const errors = once(() => reducedErrors(point.reduced, own.slopes));
  /** The gap if every slope grows (`sign` 1) or shrinks (−1) by its error. */
  const gapWith = (sign: number) =>
    blocks.gap(
      weights,
      point.reduced.map((slope, i) =>
        Math.sign(slope) * Math.max(0, Math.abs(slope) + sign * errors()[i])
      ),
    );
  return {
    objective: own.objective,
    get gap() {
      const gap = point.gap();
      if (!own.gainOn || !(gapWith(-1) < REAL_SHARE * gap)) return gap;
      const refined = gapWith(-1) + own.gainOn(faceInDoubt(blocks, point, errors())) +
        f.remainder();
      return refined < gap ? refined : gap;
    },
    get floor() {
      return noiseFloor(point.objective, own.objective, gapWith(0) - gapWith(-1));
    },
    get gapError() {
      return gapWith(1) - gapWith(0);
    },
  };
}

/** The errors of the reduced slopes, or zeros if those of the slopes are not known. */
function reducedErrors(reduced: Float64Array, errors: Float64Array | undefined): Float64Array {
  if (!errors?.every(Number.isFinite)) return new Float64Array(reduced.length);
  // A reduced slope also has the error of its pivot's slope, which is the one reduced to 0.
  const pivotError = errors.reduce((a, b, i) => reduced[i] === 0 ? Math.max(a, b) : a, 0);
  return errors.map((error) => error + pivotError);
}

/** The weights that are not sure to stay at a bound. */
function faceInDoubt(blocks: Blocks, { weights, reduced }: Reduced, errors: Float64Array): Face {
  const { list, lower, upper } = blocks;
  const isInDoubt = (i: number) => {
    const bound = reduced[i] > 0 ? lower[i] : upper[i];
    const isHeld = weights[i] === bound && Math.abs(reduced[i]) > DOUBT * errors[i];
    return !isHeld && lower[i] < upper[i];
  };
  const all = range(weights.length);
  const factors = list.map(({ from, to }) => select(all.subarray(from, to), isInDoubt));
  return { factors: factors.filter(({ length }) => length > 1), bounds: blocks };
}
