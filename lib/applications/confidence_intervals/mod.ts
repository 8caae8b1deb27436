import { select } from "../../common/vectors.ts";
import type { Categorical } from "../../data/choice.ts";
import type { Data, Target } from "../../data/inputs.ts";
import { runOfSearch } from "../../fitting/choosing.ts";
import { DEFAULT_LEVEL } from "../../fitting/options.ts";
import { Result } from "../../fitting/result.ts";
import { withSolver } from "../../fitting/solver.ts";
import { Fitting } from "../regression/mod.ts";
import { belongingWith, columnsNamed, fixedEffects, withoutBaselines } from "./columns.ts";
import { type Student, student } from "./distribution.ts";
import { doubleSelection, type Selection } from "./double_selection.ts";
import { type Effects, effectsOf } from "./effects.ts";
import type { EffectInterval } from "./findings.ts";
import { AFTER_A_LASSO, checked, type ConfidenceIntervalsOptions } from "./options.ts";
import { ConfidenceIntervals } from "./result.ts";
import { Sample } from "./sample.ts";
import type { Effect } from "./standard_errors.ts";

export type { ConfidenceIntervals, ConfidenceIntervalsOptions, EffectInterval };

/** One final fit, with the selection that led to it. */
type Outcome = Effects & Partial<Selection>;

/**
 * How sure is an effect? It fits the regression without a penalty, and gives each coefficient its
 * standard error, interval and p-value. With `select`, lassos choose the controls in a way that
 * keeps the intervals valid, so there may be more of them than rows.
 *
 * An interval is the estimate ± a quantile × the standard error. The quantile is Student's, with
 * rows − coefficients degrees of freedom, or clusters − 1. For two classes and counts without
 * clusters it is the normal one. Robust and clustered errors are those of type `"HC1"` in R's
 * package sandwich. As there, the Gamma and Tweedie families use the expected information. A row
 * with `trials` is one observation.
 *
 * Columns that are combinations of each other get no finite interval, and neither do those whose
 * estimate is infinite, as where classes are separated. The card names them.
 *
 * @example
 * ```ts
 * import { confidenceIntervals } from "@polycd/polycd";
 * import { assert } from "@std/assert";
 *
 * const plots = { water: [1, 2, 3, 4, 5, 6], crop: [2.2, 3.9, 6.1, 8.3, 9.8, 12.1] };
 * const [water] = (await confidenceIntervals(plots, "crop")).toRecords();
 * assert(water.lower < 2 && 2 < water.upper);
 * ```
 */
export async function confidenceIntervals(
  X: Data,
  y: Target,
  options: ConfidenceIntervalsOptions = {},
): Promise<ConfidenceIntervals> {
  const action = "find confidence intervals";
  if (X instanceof Result) {
    throw new TypeError(`Cannot ${action}: it takes the data, and not a fit. ${AFTER_A_LASSO}`);
  }
  options = checked(action, options);
  const { family = "gaussian", level = DEFAULT_LEVEL, of } = options;

  return await withSolver(action, "Confidence intervals", options, async (solver) => {
    // A lasso sees every level, so that its choice does not depend on which one sorts first.
    const allLevels = ({ isAlone, isBinary }: Categorical) =>
      isAlone && !isBinary && (options.select || options.intercept === false);
    const reading = { ...options, allLevels, standardize: "numbers" as const };
    const fitting = await Fitting.of(solver, [X, y], reading, family);
    const { regression, dataset, dataset: { encoding } } = fitting;
    const sample = new Sample(action, dataset, options);
    const analysis = { regression, sample, solver, options };
    const columns = withoutBaselines(encoding, regression.spec.intercept);
    const wanted = of ? columnsNamed(action, encoding, columns, of) : [...columns];
    const distribution = await student();

    const fixed = options.select ? fixedEffects(dataset, sample) : new Int32Array(0);
    const outcomes: Outcome[] = [];
    if (!options.select) outcomes.push(await effectsOf(analysis, columns, wanted));
    for (const column of options.select ? wanted : []) {
      const isOwn = belongingWith(encoding, column);
      const candidates = select(regression.design.all, (j) => !isOwn(j));
      const stage = `controls of ${encoding.nameOf(column)}`;
      const kept = select(fixed, (j) => !isOwn(j));
      const chosen = await doubleSelection(analysis, distribution, column, candidates, kept, stage);
      const used = Int32Array.from([...kept, ...chosen.controls, ...select(columns, isOwn)]);
      outcomes.push({ ...await effectsOf(analysis, used, [column], stage), ...chosen });
    }

    const [first] = outcomes;
    const runs = outcomes.flatMap(({ runs = [], run }) => [...runs, run]);
    const run = runOfSearch(runs.at(-1)!, runs, solver.clock.seconds);
    const { errors, weighting, rowWeights, cluster } = options;

    return new ConfidenceIntervals(run, {
      options: { family, errors, weighting, select: options.select },
      level,
      list: outcomes.flatMap(({ effects, degreesOfFreedom, controls }) => {
        const critical = distribution.critical(1 - level, degreesOfFreedom);
        return effects.map((effect) => ({
          ...effect,
          interval: {
            name: encoding.nameOf(effect.column),
            ...intervalOf(effect, critical, degreesOfFreedom, distribution),
          },
          spread: 1 / regression.semiAxes[effect.column],
          controls: controls && Array.from(controls, (j) => encoding.nameOf(j)),
        }));
      }),
      runs,
      // A lasso sees all levels, so its choice is often redundant by design.
      undetermined: outcomes.flatMap(({ undetermined }) => undetermined)
        .filter(({ isPartner }) => isPartner || !options.select)
        .map((own) => ({ ...own, name: encoding.nameOf(own.column) })),
      controls: (options.select ? encoding.columns : columns.length) - wanted.length,
      fixedEffects: [
        ...new Set(Array.from(fixed, (j) => encoding.feature(encoding.featureOf(j)).name)),
      ],
      rows: regression.rows,
      copies: sample.copies && sample.size,
      isWeighted: rowWeights !== undefined,
      clusters: sample.clusters === undefined
        ? undefined
        : { count: sample.clusters, name: typeof cluster === "string" ? cluster : undefined },
      overdispersion: first.overdispersion,
      isPerfect: outcomes.some(({ isPerfect }) => isPerfect),
      blank: fitting.blank(run),
    });
  });
}

function intervalOf(
  { estimate, standardError, fault }: Effect,
  critical: number,
  degreesOfFreedom: number,
  distribution: Student,
): Omit<EffectInterval, "name"> {
  if (fault) return { estimate, standardError, lower: -Infinity, upper: Infinity, pValue: NaN };
  return {
    estimate,
    standardError,
    lower: estimate - critical * standardError,
    upper: estimate + critical * standardError,
    pValue: distribution.pValue(estimate && estimate / standardError, degreesOfFreedom),
  };
}
