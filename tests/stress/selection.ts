/** Paths and cross-validations, which have an engine of their own. */
import { assert } from "@std/assert";
import * as polycd from "../../mod.ts";
import {
  assertRenders,
  assertSound,
  assertTrue,
  attempt,
  hasNaN,
  OTHER_SOLVERS,
  signalAfter,
} from "./checks.ts";
import type { Kind } from "./families.ts";
import { Setting } from "./regression.ts";
import { FOLDS, pick, regressionCase, type Troubles } from "./troubles.ts";

/** The most by which rounding error in a column may raise a held-out measure, as a factor. */
const MOST_RISE = 1e3;

/** Runs one by `"auto"`, by another method or with a stop, and checks the proofs of two of its fits. */
export async function stressSelection(
  kind: "path" | "cv",
  given: Troubles,
  only?: Kind,
): Promise<string> {
  const [t, data] = regressionCase(given);
  const hasNoisyFold = t.ordinary === "rounding in a fold";
  const folds = hasNoisyFold ? data.rows.map((_, i) => i % FOLDS) : FOLDS;
  const family = pick(t, "gaussian", "binomial", "poisson", "multinomial", "huber");
  const setting = new Setting(t, data, only ?? (t.seed % 3 === 0 ? "gaussian" : family));
  const bounds = [0.01, 0.3, 1].map((share) => setting.bound(share * t.size));
  const [radii, lambdas] = (["radius", "lambda"] as const).map((name) =>
    name in bounds[0] ? [...new Set(bounds.map((bound) => bound[name]!))] : undefined
  );
  const grid = t.variant % 4 === 0 ? {} : { radii, lambdas };
  const solver = [
    OTHER_SOLVERS[t.seed % OTHER_SOLVERS.length],
    { signal: signalAfter(t.stopAfter) },
  ][t.variant % 7];

  const { mayRefuse, mayStall } = setting.expectations;
  const solve = (solving: polycd.SolveOptions) => {
    const options = { ...setting.options, ...grid, ...solving };
    return kind === "path"
      ? polycd.glmPath(data.X, setting.y, options)
      : polycd.glmCv(data.X, setting.y, { ...options, folds });
  };
  // A fold may lose a class, or every count.
  const hasLoneRow = ["binomial", "multinomial"].includes(setting.family) &&
    setting.y.some((label) => setting.y.indexOf(label) === setting.y.lastIndexOf(label));
  const isTooFew = kind === "cv" &&
    (setting.isLocation
      ? t.rows < 6
      : t.rows < 25 || hasNoisyFold || hasLoneRow || t.weighting === "zeros");
  const trial = {
    solve,
    mayRefuse: mayRefuse || isTooFew,
    mayStall,
    lacksMethods: !!setting.options.lower,
  };
  const result = await attempt<Awaited<ReturnType<typeof solve>>>(trial, solver ?? {});
  if (!result) return "refused";
  // Under a lambda near rounding level, a perfect fit has an objective that is all noise.
  // In two rows, rounding error cannot be told from data.
  const isDue = !solver && !mayStall && !(t.byLambda && t.size >= 1e9) &&
    !(kind === "cv" && hasNoisyFold && t.rows <= (t.weighting === "zeros" ? 2 : 1) * FOLDS);
  const { fits } = "path" in result ? result.path : result;
  const isSolved = result.status === "converged" || fits.some((fit) => setting.isSpoiled(fit));
  assert(!isDue || isSolved, `${setting.family} is ${result.status}`);
  assert(!hasNaN(result.toRecords()), "NaN in the records");
  if ("curve" in result && hasNoisyFold && setting.t.intercept && isDue && t.variant % 4 !== 0) {
    // The twin's column is exactly constant in the rows that the first fold trains on.
    const constant = data.rows[1].at(-1)!;
    const clean = data.rows.map((row, i) => i % FOLDS ? row.with(-1, constant) : row);
    const twin = await polycd.glmCv(clean, setting.y, { ...setting.options, ...grid, folds });
    const [found, due] = [result, twin].map(({ curve }) => Math.max(...curve.map((p) => p.mean)));
    assert(found <= MOST_RISE * due, `the curve reaches ${found}, and without rounding ${due}`);
  }

  for (const fit of new Set([fits[t.stopAfter % fits.length], fits.at(-1)!])) {
    const bound = grid.lambdas ? { lambda: fit.lambda } : { radius: fit.radius };
    const label = `${setting.family} at ${JSON.stringify(bound)}`;
    assertSound(fit, label);
    // This engine centres by a rounded mean, which changes the data in their last digits.
    assertTrue(fit, await setting.reference(fit, bound, "raw"), label);
  }
  await assertRenders(result, t);
  return result.status;
}
