import {
  checkOptions,
  listOf,
  nonNegative,
  type Rule,
  type Rules,
  takeOptions,
} from "../../../common/options.ts";
import type { Data, Target } from "../../../data/inputs.ts";
import { withSolver } from "../../../fitting/solver.ts";
import type { LogisticFit } from "../families/binomial.ts";
import type { LassoFit } from "../families/gaussian.ts";
import { FAMILIES, type FamilyFits } from "../families/table.ts";
import { Fitting } from "../fitting.ts";
import { familyOf, type FamilyOption, familyRules, type GlmOptions, l1Rules } from "../options.ts";
import { PathData } from "../path/path_data.ts";
import type { Bound } from "../solution.ts";
import type { FamilyName } from "../spec.ts";
import { USUAL_RADII } from "./radii.ts";
import { RegressionPath } from "./regression_path.ts";
import { walk } from "./walk.ts";

/** The options of a path. `timeLimit` is for the whole of it, `maxIterations` for each fit. */
export interface GlmPathOptions<Name extends FamilyName = FamilyName>
  extends Omit<GlmOptions<Name>, "radius" | "lambda"> {
  /**
   * The radii, in any order. By default there are up to 100, from 0 on. The first 31 steps each aim
   * to lower `lambda` by a tenth, and later steps are longer. The grid ends at the norm of the
   * unconstrained fit, if it gets there. After those 31 steps it also ends:
   *
   * - for classes, once 99.9% of the deviance is explained;
   * - with more columns than rows, once 99.9% is explained, or 99% with `lambda` down to a
   *   hundredth, unless a held-out curve is still falling;
   * - in a cross-validation, once the best lies three radii back, the curve has risen above it, and
   *   no column still correlates with the residuals far beyond chance. The rise must be a quarter
   *   of a standard error, or three standard errors with four or more rows for each column.
   */
  readonly radii?: ArrayLike<number>;
  /**
   * Penalties in place of radii, in the units of glmnet and scikit-learn. The folds of a
   * cross-validation then share these, as in `cv.glmnet`.
   */
  readonly lambdas?: ArrayLike<number>;
}

/** The rule for a list of radii or of penalties. */
export const sizesRule: Rule = (value, subject) => {
  listOf(nonNegative)(value, subject);
  if ((value as ArrayLike<number>).length === 0) throw new RangeError(`${subject} is empty`);
};

export const pathRules: Rules<Omit<GlmPathOptions, FamilyOption>> = {
  radii: sizesRule,
  lambdas: sizesRule,
  ...l1Rules,
};

/** The different bounds that checked options give, from the tightest on. */
export function boundsOf(
  action: string,
  { radii, lambdas }: Pick<GlmPathOptions, "radii" | "lambdas">,
): Bound[] | undefined {
  if (radii && lambdas) {
    throw new TypeError(
      `Cannot ${action}: "radii" and "lambdas" are both given, and each decides the other. ` +
        "Leave one out: every fit reports both",
    );
  }
  const ascending = [...new Set(Array.from(radii ?? lambdas ?? []))].sort((a, b) => a - b);
  if (radii) return ascending.map((radius) => ({ radius }));
  return lambdas && ascending.reverse().map((lambda) => ({ lambda }));
}

async function path<Name extends FamilyName>(
  family: Name,
  data: [Data, Target],
  options: GlmPathOptions<Name>,
  rules: Rules<Omit<GlmPathOptions, FamilyOption>>,
): Promise<RegressionPath<FamilyFits[Name]>> {
  const title = `${FAMILIES[family].shortTitle} path`;
  const action = `fit the ${pathNoun(family)}`;
  options = takeOptions(action, options, rules);
  const bounds = boundsOf(action, options);
  return await withSolver(action, title, options, async (solver) => {
    const fitting = await Fitting.of(solver, data, options, family);
    const { regression, regression: { spec } } = fitting;
    const demand = { fits: bounds?.length ?? USUAL_RADII, paths: 1 };
    const shared = await PathData.of(regression, fitting.solver, demand);
    const { fits, run } = await walk(fitting, shared, {
      bounds,
      ridge: spec.ridge,
      refit: options.refit,
    });
    if (!bounds) return new RegressionPath(run, title, fits);
    const found = new Map(fits.map((fit, k) => [Object.values(bounds[k])[0], fit]));
    const given = Array.from(options.radii ?? options.lambdas!);
    return new RegressionPath(run, title, given.flatMap((size) => found.get(size) ?? []));
  });
}

/** "lasso path", or "Poisson path": a name keeps its capital. */
export function pathNoun(family: FamilyName): string {
  const { noun } = FAMILIES[family];
  return `${noun.split(" ")[0]} path`;
}

/**
 * {@linkcode lasso} at a sequence of radii, each fit starting from the last.
 *
 * @example
 * ```ts
 * import { lassoPath, leastSquaresData } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const { X, y } = leastSquaresData({ rows: 50, columns: 10, nonzeros: 3 });
 * const path = await lassoPath(X, y, { radii: [0.5, 1, 2] });
 * assertEquals(path.fits.map((fit) => fit.radius), [0.5, 1, 2]);
 * ```
 */
export function lassoPath(
  X: Data,
  y: Target,
  options: Omit<GlmPathOptions, FamilyOption> = {},
): Promise<RegressionPath<LassoFit>> {
  return path("gaussian", [X, y], options, pathRules);
}

/**
 * {@linkcode logistic} at a sequence of radii, each fit starting from the last.
 *
 * @example
 * ```ts
 * import { logisticData, logisticPath } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const { X, y } = logisticData({ rows: 80, columns: 10, nonzeros: 3 });
 * assertEquals((await logisticPath(X, y)).status, "converged");
 * ```
 */
export function logisticPath(
  X: Data,
  y: Target,
  options: Omit<GlmPathOptions, FamilyOption> = {},
): Promise<RegressionPath<LogisticFit>> {
  return path("binomial", [X, y], options, pathRules);
}

/**
 * {@linkcode glm} at a sequence of radii or of penalties, each fit starting from the last.
 *
 * @example
 * ```ts
 * import { glmPath } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const visits = { age: [20, 35, 50, 65, 80], count: [1, 0, 3, 4, 9] };
 * const path = await glmPath(visits, "count", { family: "poisson", lambdas: [10, 1] });
 * assertEquals(path.fits.map((fit) => fit.lambda), [10, 1]);
 * ```
 */
export async function glmPath<Name extends FamilyName = "gaussian">(
  X: Data,
  y: Target,
  options: GlmPathOptions<Name> = {},
): Promise<RegressionPath<FamilyFits[Name]>> {
  const action = "fit the path";
  const rules = { ...familyRules, ...pathRules };
  checkOptions(action, options, rules);
  return await path(familyOf(action, options), [X, y], options, rules);
}
