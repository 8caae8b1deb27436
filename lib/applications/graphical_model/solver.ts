import type { Task } from "../../common/task.ts";
import { addScaled, gather } from "../../common/vectors.ts";
import { Arena } from "../../kernels/arena.ts";
import type { PrecisionPoint, PrecisionProblem } from "./problem.ts";
import type { Iteration } from "../../solvers/method.ts";
import { Face } from "./face.ts";
import { Preconditioners } from "./preconditioners.ts";
import { workingSet } from "./working_set.ts";

/** The power of the gain that bounds the error. More saves Newton steps, but each costs more. */
const SUPERLINEAR = 1.5;

/**
 * Holding at zero all entries that would change sign is fast, but may lose the descent. Then the
 * search starts over and holds only those that reach zero within a shorter share of the step, which
 * ends where the next one does. In the limit that is an active-set method, which always descends.
 */
const HORIZONS = [1, 1 / 4, 1 / 32, 1e-3, 1e-9];

/** The rounds of one search in which entries may be released. Without a limit it could cycle. */
const RELEASES = 15;

/**
 * The forcing terms: the share of a model's fall that may be left to gain, while the signs are
 * searched for, once they are known, and on ill-conditioned data. Less takes more conjugate gradients.
 */
const FORCING = { rough: 0.15, fine: 0.03, illConditioned: 1e-4 };

/** A model's error that cannot matter, as a share of the tolerance and of the rounding of f. */
const NEGLIGIBLE = { tolerance: 1e-4, rounding: 1e-10 };

/** An iteration that closes less than this share of the gap shows ill-conditioned data. */
const LEAST_PROGRESS = 1e-3;

/** A model that falls by more than this shows an estimate that is still far from the optimum. */
const LARGE_FALL = 0.1;

/** `"auto"` for a precision matrix: proximal Newton on a working set that includes the diagonal. */
export function precisionNewton(problem: PrecisionProblem): Iteration<PrecisionPoint> {
  const arena = new Arena(0);
  let multiplier = 0;
  let lastGap = Infinity;
  let lastFall = Infinity;
  let isIllConditioned = false;
  let releases = false;

  /**
   * Block pivoting: minimises on the face, holds the entries that change sign, and repeats. An entry
   * that is held in vain waits for the next iteration, unless waiting has once cost the descent. It
   * returns the longest step that changes no sign, or nothing if stopped.
   */
  function* pivot(face: Face, horizon: number): Task<number | undefined> {
    const enough = Math.max(
      NEGLIGIBLE.tolerance * problem.absoluteTolerance,
      NEGLIGIBLE.rounding * face.estimate.rounding,
    );
    const share = isIllConditioned ? FORCING.illConditioned : FORCING.fine;
    const rough = (q: number) => Math.max(enough, (releases ? share : FORCING.rough) * Math.abs(q));
    // The error must shrink faster than the gain, for superlinear convergence.
    const fine = (q: number) =>
      Math.max(enough, Math.min(share * Math.abs(q), Math.abs(q) ** SUPERLINEAR));
    let accuracy = rough;
    for (let round = 0;; round++) {
      if (yield* face.minimize(accuracy)) return undefined;
      releases ||= isIllConditioned || face.value > 0;
      const { early, longest } = crossings(face, horizon);
      const released = releases && horizon === 1 && round < RELEASES && face.release();
      if (early.length > 0) face.hold(early);
      else if (released) continue;
      else if (accuracy === fine) return longest;
      else accuracy = fine;
    }
  }

  return function* ({ estimate, weights }, gap) {
    if (problem.interiorOptimum) return problem.offer(problem.interiorOptimum);
    // On ill-conditioned data a cheap preconditioner misjudges the error, and progress ends.
    isIllConditioned ||= lastGap - gap < LEAST_PROGRESS * Math.min(gap, 1);
    lastGap = gap;
    // The last model knows the multiplier best, but has none while the estimate is still growing.
    // The estimate's own then keeps the working set small, for as long as there is progress.
    const isGrowing = lastFall > LARGE_FALL && (!estimate.isOnBoundary || multiplier === 0);
    if (isGrowing) multiplier = Math.max(multiplier, estimate.multiplier);
    const listed = workingSet(estimate, multiplier);
    lastFall = 0;
    const preconditioners = new Preconditioners(arena, estimate, listed.entries);
    for (const horizon of HORIZONS) {
      const face = new Face(estimate, listed, preconditioners, isIllConditioned);
      const longest = yield* pivot(face, horizon);
      if (longest === undefined) break;
      // Releasing entries can cycle back to the start, although some zeros violate the KKT conditions.
      const mayCycle = horizon === 1 && releases && listed.entries.length > estimate.support.length;
      if (!(face.value <= (mayCycle ? -1 : 1) * estimate.rounding)) continue;
      multiplier = face.multiplier;
      lastFall = -face.value;
      return problem.offer(yield* estimate.descend(face.entries, directionOf(face), longest));
    }
    multiplier = 0;
    return weights;
  };
}

/** The entries that change sign within `horizon` of the step, and when the first other one does. */
function crossings({ estimate, entries, target, normal }: Face, horizon: number) {
  const early: number[] = [];
  let longest = 1;
  for (let k = 0; k < entries.length; k++) {
    if (!(target[k] * normal[k] < 0)) continue;
    const start = estimate.matrix[entries[k]];
    const crossing = start * normal[k] > 0 ? start / (start - target[k]) : 0;
    if (crossing < horizon || horizon === 1) early.push(k);
    else longest = Math.min(longest, crossing);
  }
  return { early, longest };
}

/** The step from the estimate to the target. */
function directionOf({ estimate, entries, free, target, normal }: Face): Float64Array {
  const { algebra } = estimate.setting;
  const excess = algebra.inner(normal, target) - 1;
  const direction = target.slice();
  const outward = normal.map((entry, k) => entry * free[k]);
  // Rounding may have left the target outside the ball.
  if (excess > 0) addScaled(direction, -excess / algebra.inner(outward, outward), outward);
  return addScaled(direction, -1, gather(estimate.matrix, entries));
}
