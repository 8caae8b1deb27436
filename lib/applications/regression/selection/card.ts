// What the card of a cross-validation says.
import { isStopped, type Run } from "../../../common/run.ts";
import { count, describe } from "../../../common/wording.ts";
import { card, type Fact, stacked } from "../../../display/card.ts";
import type { Figure } from "../../../display/figure.ts";
import { formatPercent } from "../../../display/format.ts";
import { sparsityTable } from "../../../display/sparsity_table.ts";
import type { View } from "../../../display/view.ts";
import { baseRateFacts, RARE } from "../../../fitting/rare_outcomes.ts";
import { edgeWarnings } from "../../../fitting/choosing.ts";
import { foldsFact } from "../../../fitting/folds.ts";
import { dataWarnings, summaryOf } from "../card.ts";
import { fieldsOfFit, RegressionFit } from "../fit.ts";
import type { Choice, Findings } from "./choice.ts";

/** What the card reads of the result. */
interface Validation extends Run {
  readonly best: RegressionFit;
  readonly oneStandardError: RegressionFit;
  plot(): Figure;
}

export function validationCard(cv: Validation, findings: Findings, choice: Choice): View {
  const { best, oneStandardError } = cv;
  const { folds, kind, grid, paths } = findings;
  const { title, facts, notes } = summaryOf(findings.title, best);
  const warnings = [
    ...findings.warnings,
    ...choiceWarnings(cv, findings, choice),
    ...dataWarnings(best),
  ];
  const shared = { title, run: cv, fits: choice.chosen.path.fits, warnings, notes };
  if (pointsOf(findings) === 0) return card({ ...shared, facts });

  const { radius, lambda, ridge, intercept, intercepts } = fieldsOfFit(best);
  const simpler = fieldsOfFit(oneStandardError);
  const hasIntercept = !intercepts && !("survival" in best);
  const figures: Fact[] = [
    foldsFact(folds, kind),
    ...plainFacts(findings, choice),
    ...classFacts(best, findings),
    ["best radius", radius],
    ["best lambda", grid === "lambdas" ? lambda : undefined],
    ["best ridge", paths.length > 1 ? ridge ?? 0 : undefined],
    ["best intercept", hasIntercept ? intercept : undefined],
    ["1 s.e. radius", simpler.radius],
    ["1 s.e. intercept", hasIntercept ? simpler.intercept : undefined],
  ];
  if (intercepts) notes.unshift("The table shows the best fit.");
  const table = sparsityTable(intercepts ? best : { best, "1 s.e.": oneStandardError });
  const { plots } = RegressionFit.legendOf(best);
  const views = [cv.plot(), plots ? stacked([table, ...plots]) : table];
  return card({ ...shared, facts: [...facts, ...figures], views });
}

/** The number of fits that every fold has finished, over all ridges. */
function pointsOf({ paths }: Findings): number {
  return paths.reduce((total, { curve }) => total + curve.length, 0);
}

/** How good the held-out predictions are, in a figure that needs no explaining. */
function plainFacts({ plain, predictions }: Findings, { chosen, best }: Choice): Fact[] {
  const share = plain
    ? 1 - chosen.means.get(plain.measure)![best] / plain.baseline
    : predictions!.concordance();
  if (!Number.isFinite(share)) return [];
  const isPercent = plain && plain.measure !== "squared-error";
  const label = plain?.label ?? "held-out concordance";
  return [[label, isPercent ? formatPercent(share) : share.toFixed(3)]];
}

/** What guessing would score, and how much of a rare class is found. */
function classFacts(best: RegressionFit, { classShares, predictions }: Findings): Fact[] {
  const { classes = [] } = fieldsOfFit(best);
  const facts = baseRateFacts(classes, classShares);
  const rare = classShares?.findIndex((share) => share > 0 && share < RARE) ?? -1;
  if (classShares?.length !== 2 || rare < 0) return facts;
  const recall = formatPercent(predictions!.recall(rare));
  return [...facts, [`held-out recall of ${describe(classes[rare])}`, recall]];
}

function choiceWarnings(cv: Validation, findings: Findings, { chosen, best }: Choice): string[] {
  const { curve, path, ridge } = chosen;
  if (curve.length === 0) {
    return [
      'No radius was chosen: none finished in every fold. "best" and "oneStandardError" are ' +
      "merely the first fit of the path.",
    ];
  }
  const warnings: string[] = [];
  const isCutShort = isStopped(cv.status);
  if (isCutShort) {
    const fits = count(pointsOf(findings), "fit");
    warnings.push(`The choice is among the ${fits} that every fold finished.`);
  } else if (cv.status !== "converged" && path.status === "converged") {
    warnings.push("Some fits within the folds fell short, so the curve is approximate.");
  }
  if (best === curve.length - 1 && best > 0) {
    warnings.push(lastIsBest(findings.grid, isCutShort, fieldsOfFit(cv.best).lambda === 0));
  }
  const ridges = findings.paths.map(({ ridge }) => ridge ?? 0);
  return [...warnings, ...edgeWarnings("ridge", ridge ?? 0, ridges)];
}

/** What to do about a curve that falls to its very end. */
function lastIsBest(
  grid: Findings["grid"],
  isCutShort: boolean,
  isUnconstrained: boolean,
): string {
  const finding = "The best radius is the largest one tried.";
  if (isUnconstrained) {
    return `${finding} The ball no longer binds there, so these data need no shrinkage.`;
  }
  if (isCutShort) return `${finding} Let it run for longer.`;
  return `${finding} Pass "${grid === "lambdas" ? "lambdas" : "radii"}" that go further.`;
}
