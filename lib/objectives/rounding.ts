// How a gap is proven when the slopes are lost in rounding. A slope's error grows with the distance
// to its vertex, so with a huge radius or a nearly perfect fit it can be the whole gap. Such slopes
// cannot simply be taken for zero: along the floor of a narrow valley they are as small, and yet f
// falls far. Only curvature tells the two apart.
//
// The curvature of a linear model is that of its columns in use. A column that differs from a
// combination of the others by less than about 1e-14 of its length counts as that combination. That
// of a quadratic is Q, which must be positive definite along the face. That of a user's function
// comes from differences of its gradient, which must be positive definite beyond their noise. The
// noise is measured by moving x in its last digits.
import { once } from "../common/once.ts";
import { addScaled, range, select } from "../common/vectors.ts";
import type { Vertices } from "../polytopes/vertices.ts";
import { CANCELLED, gapBeyond, gapOf, noiseFloor, NOISY_GAP } from "./gap.ts";
import type { FaceVertices, Point, Rounding } from "./problem.ts";

/**
 * A vertex is in doubt unless its slope exceeds this many times its error. The margin keeps the
 * others repelling after a step on the face of those in doubt; more would enlarge that face.
 */
export const DOUBT = 1e4;

/**
 * One in doubt is still held at its bound if its slope exceeds so many errors, and if it would gain
 * so many times more than the face does, were it free. At most so many are tried.
 */
export const HELD = { errors: 2, gains: 1e3, most: 200 };

/** Curvature is costly to check, so it is checked only if at most this share of the gap is real. */
const REAL_SHARE = 0.01;

type Sloped = Pick<Point, "objective" | "weights" | "slopes">;

/** The errors at one point, and what else an objective knows there. */
export interface Errors {
  readonly objective: number;
  /** The error of each slope. It is asked for at most once, and may cost a full pass. */
  slopes(): Float64Array;
  /** A bound on them all that costs less, if there is one. */
  largest?(): number;
  /** The share of the way to a vertex that the optimum can lie, if a penalty keeps it below 1. */
  readonly reach?: number;
  /** The part of the gap that does not come from the slopes. */
  readonly remainder?: number;
  /** A bound on how far f falls on the affine hull of a face, or ∞ if none is proven. */
  gainOn(face: FaceVertices, slopeErrors: Float64Array): number;
}

/** What the errors of the slopes leave of a Frank-Wolfe gap. */
export interface UncertainGap {
  computed(): number;
  /** The part that they cannot explain, and how much more they may hide. */
  real(): number;
  hidden(): number;
  /** A bound on the latter that costs less, if there is one. */
  mostHidden?(): number;
  /** A bound by curvature on the rest: what f can gain on the vertices in doubt, or ∞. */
  gain(): number;
  remainder(): number;
}

/** The rounding at a point whose gap is the Frank-Wolfe gap on listed vertices. */
export function roundingOf(vertices: Vertices, point: Sloped, errors: Errors): Rounding {
  const { reach = 1 } = errors;
  const slopeErrors = once(errors.slopes);
  const gainOn = (face: FaceVertices) => errors.gainOn(face, slopeErrors());
  const computed = () => gapOf(point.slopes());
  const rounding = roundingBy(point.objective, errors.objective, {
    computed,
    real: () => gapBeyond(point.slopes(), slopeErrors()),
    hidden: () =>
      reach * (gapOf(addScaled(point.slopes().slice(), -1, slopeErrors())) - computed()),
    mostHidden: errors.largest,
    gain: () =>
      gainWithin(
        { factors: [faceInDoubt(vertices, point, slopeErrors())] },
        (i) => point.weights[i] === 0 && point.slopes()[i] > HELD.errors * slopeErrors()[i],
        gainOn,
      ),
    remainder: () => errors.remainder ?? 0,
  });
  return Object.defineProperties(rounding, {
    slopes: { get: slopeErrors },
    gainOn: { value: gainOn },
  });
}

/** The same for any polytope, where the objective has this `value` and this `error`. */
export function roundingBy(value: number, error: number, gap: UncertainGap): Rounding {
  const { computed, real, remainder } = gap;
  const hidden = once(gap.hidden);
  const byCurvature = once(() => real() + gap.gain());
  const refined = (plain: number) =>
    real() < REAL_SHARE * plain && byCurvature() < plain ? byCurvature() : plain;
  const harmless = NOISY_GAP * Math.abs(value);
  const hasCancelled = () => hidden() > harmless && computed() <= CANCELLED * hidden();
  // Slopes that have cancelled are as much in doubt as any others.
  const gapError = () => hasCancelled() ? refined(hidden()) : hidden();
  return {
    objective: error,
    isFrankWolfe: true,
    get remainder() {
      return remainder();
    },
    get floor() {
      return noiseFloor(value, error, computed() - real());
    },
    get gapError() {
      return gapError();
    },
    get isInDoubt() {
      return !(gap.mostHidden && gap.mostHidden() <= harmless) && hasCancelled();
    },
    get excused() {
      return gapError() < hidden() ? hidden() : 0;
    },
    get gap() {
      return refined(computed()) + remainder();
    },
  };
}

/**
 * The gain on a face, of whose vertices some are `pressed` to a bound. It leaves those out if no step
 * on the rest can turn their slopes. By Cauchy-Schwarz that is so if each alone has more to gain.
 */
export function gainWithin(
  face: FaceVertices,
  isPressed: (vertex: number) => boolean,
  gainOn: (face: FaceVertices) => number,
): number {
  const rests = face.factors.map((factor) => select(factor, (i) => !isPressed(i)));
  const edges = face.factors.flatMap((factor, b) =>
    Array.from(select(factor, isPressed), (i) => Int32Array.of(rests[b][0], i))
  );
  const isWorthIt = edges.length > 0 && edges.length <= HELD.most;
  if (!isWorthIt || rests.some(({ length }) => length === 0)) return gainOn(face);
  const gain = gainOn({ ...face, factors: rests });
  const isHeld = (edge: Int32Array) => {
    const own = gainOn({ ...face, factors: [edge] });
    return own > HELD.gains * gain && own < Infinity;
  };
  return gain < Infinity && edges.every(isHeld) ? gain : gainOn(face);
}

/** The vertices in use, and those that are not sure to repel. */
function faceInDoubt(
  { count, signed, origin }: Vertices,
  point: Sloped,
  errors: Float64Array,
): Int32Array {
  const { weights } = point;
  const slopes = point.slopes();
  const isInDoubt = (i: number) => weights[i] > 0 || slopes[i] <= DOUBT * errors[i];
  if (!signed || origin === undefined || isInDoubt(origin)) return select(range(count), isInDoubt);
  // The slopes of opposite vertices average to the origin's. So in a ball that binds, a vertex repels
  // once its opposite is level, however large its own error.
  const isOutdone = (i: number) =>
    weights[i] === 0 && isInDoubt(i ^ 1) && (weights[i ^ 1] > 0 || slopes[i ^ 1] < slopes[i]);
  return select(range(count), (i) => isInDoubt(i) && !isOutdone(i));
}
