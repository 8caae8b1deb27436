// Newton's model of a self-concordant loss bounds the gain only if its step is short. A row whose
// score moves far is running off toward certainty. With a huge entry it can hold nearly all the
// curvature in some direction and hardly any of the loss, so that nothing seems left to gain. What
// the other rows could gain shows only beyond it.

/** A step is long if it moves some score by more than this. */
export const LONG_STEP = 0.5;

/**
 * A step by an old Hessian must be far shorter, since that overrates the curvature of a row that runs
 * off, and so shortens its step.
 */
export const SHORT_STEP = 1e-4;

/** A score that runs this far has no curvature left in double precision. */
export const OUT_OF_SIGHT = 750;

/** The most long steps that are followed, one after another, for a proof. */
export const MOST_PROBES = 8;

/** The largest change of a score that has any curvature. */
export function longestMove(step: Float64Array, curvatures: Float64Array): number {
  let most = 0;
  for (let i = 0; i < step.length; i++) {
    if (curvatures[i] > 0 && Math.abs(step[i]) > most) most = Math.abs(step[i]);
  }
  return most;
}
