import type { Task } from "../../common/task.ts";
import { addScaled, gather } from "../../common/vectors.ts";
import { Arena } from "../../kernels/arena.ts";
import type { PrecisionPoint, PrecisionProblem } from "./problem.ts";
import type { Iteration } from "../../solvers/method.ts";
import { Face } from "./face.ts";
import { Preconditioners } from "./preconditioners.ts";
import { workingSet } from "./working_set.ts";

/**
 * Holding at zero all entries that would change sign is fast, but may lose the descent. Then the
 * search starts over and holds only those that reach zero within a shorter share of the step, which
 * ends where the next one does. In the limit that is an active-set method, which always descends.
 */
const HORIZONS = [1, 1 / 4, 1 / 32, 1e-3, 1e-9];

/** The rounds of one search in which entries may be released. Without a limit it could cycle. */
const RELEASES = 15;

/** `"auto"` for a precision matrix: Newton steps on a working set, with the diagonal in it. */
export function precisionNewton(problem: PrecisionProblem): Iteration<PrecisionPoint> {
  const arena = new Arena(0);
  let multiplier = 0, isDelicate = false, isHard = false, lastGap = Infinity, progress = Infinity;

  /**
   * Block pivoting: minimises on the face, holds the entries that change sign, and repeats. Those
   * held in vain wait for the next iteration, until that has once cost the descent. It returns the
   * longest step that changes no sign, or nothing if stopped.
   */
  function* settle(face: Face, horizon: number): Task<number | undefined> {
    const enough = 1e-4 * Math.max(problem.absoluteTolerance, 1e-6 * face.estimate.rounding);
    const share = isHard ? 1e-4 : 0.03;
    const rough = (q: number) => Math.max(enough, (isDelicate ? share : 0.15) * Math.abs(q));
    // The error must shrink faster than the gain, for superlinear convergence.
    const fine = (q: number) => Math.max(enough, Math.min(share * Math.abs(q), Math.abs(q) ** 1.5));
    for (let round = 0, allowed = rough;; round++) {
      if (yield* face.minimize(allowed)) return undefined;
      isDelicate ||= isHard || face.value > 0;
      const { early, longest } = crossings(face, horizon);
      const released = isDelicate && horizon === 1 && round < RELEASES && face.release();
      if (early.length > 0) face.hold(early);
      else if (released) continue;
      else if (allowed === fine) return longest;
      else allowed = fine;
    }
  }

  return function* ({ estimate, weights }, gap) {
    if (problem.unconstrained) return problem.offer(problem.unconstrained);
    // On ill-conditioned data a cheap preconditioner misjudges the error, and progress ends.
    isHard ||= lastGap - gap < 1e-3 * Math.min(gap, 1);
    lastGap = gap;
    // The last model knows the multiplier best, but has none while the estimate is still growing.
    // The estimate's own then keeps the working set small, for as long as there is progress.
    const isGrowing = progress > 0.1 && (!estimate.isOnBoundary || multiplier === 0);
    if (isGrowing) multiplier = Math.max(multiplier, estimate.multiplier);
    const listed = workingSet(estimate, multiplier);
    progress = 0;
    const preconditioners = new Preconditioners(arena, estimate, listed.entries);
    for (const horizon of HORIZONS) {
      const face = new Face(estimate, listed, preconditioners, isHard),
        longest = yield* settle(face, horizon);
      if (longest === undefined) break;
      if (!(face.value <= estimate.rounding)) continue;
      [multiplier, progress] = [face.multiplier, -face.value];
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
  const { algebra } = estimate.setting, excess = algebra.inner(normal, target) - 1;
  const direction = target.slice(), outward = normal.map((entry, k) => entry * free[k]);
  // Rounding may have left the target outside the ball.
  if (excess > 0) addScaled(direction, -excess / algebra.inner(outward, outward), outward);
  return addScaled(direction, -1, gather(estimate.matrix, entries));
}
