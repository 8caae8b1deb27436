// What the card of some intervals says.
import type { Run } from "../../common/run.ts";
import { count, describe, listSome } from "../../common/wording.ts";
import { card } from "../../display/card.ts";
import { formatNumber } from "../../display/format.ts";
import { effortOf, verdictOf } from "../../display/verdict.ts";
import type { View } from "../../display/view.ts";
import { dataWarnings, summaryOf } from "../regression/mod.ts";
import type { Fault } from "./faults.ts";
import type { Findings } from "./findings.ts";
import { traitsOf } from "./options.ts";
import { intervalPlot } from "./plot.ts";
import { intervalTable } from "./table.ts";

const MOST_SHOWN = 20;
const MOST_NAMED = 8;

/** With fewer clusters, clustered errors are known to be too small. */
const FEW_CLUSTERS = 30;

/** The same holds for a robust error that in effect rests on fewer observations than this. */
const FEW_OBSERVATIONS = 5;

/** Double selection assumes that the chosen controls number at most about this share of the rows. */
const SPARSE = 0.25;

export function intervalCard(run: Run, findings: Findings): View {
  const { options, list, runs, blank, clusters, controls } = findings;
  const { title, facts, notes } = summaryOf("Confidence intervals for the model", blank);
  const { family = "gaussian", errors = "robust", select } = options;
  const kind = clusters ? "clustered" : errors === "robust" ? "robust (HC1)" : errors;
  const figures = Object.entries({
    family,
    errors: clusters?.name === undefined ? kind : `${kind} by ${clusters.name}`,
    clusters: clusters?.count,
    [select ? "possible controls" : "controls"]: controls || undefined,
  });
  const { headline, certificate } = verdictOf(run);
  const isJoint = select && run.status === "converged";
  return card({
    title,
    run,
    // Given a list of fits, the card draws no convergence plot.
    fits: runs,
    verdict: {
      headline: isJoint
        ? `Converged in ${count(runs.length, "fit")} (${effortOf(run)}).`
        : headline,
      certificate: select ? undefined : certificate,
      advice: run.status === "stalled"
        ? "Look for columns that are nearly combinations of others, and for extreme values."
        : (list.some(({ fault }) => fault === "unfinished")
          ? "A fit that has not converged gives no intervals. "
          : "") + "Run it again, with any limit raised.",
    },
    facts: [...facts, ...figures],
    warnings: [...faultWarnings(findings), ...coverageWarnings(findings), ...dataWarnings(blank)],
    notes: [
      assumptionOf(findings),
      ...selectionNotes(findings),
      ...controlNotes(findings),
      ...weightNotes(findings),
      ...notes,
    ],
    views: [intervalTable(findings, MOST_SHOWN)],
    standby: list.some(({ fault }) => !fault)
      ? intervalPlot(findings, { most: MOST_SHOWN, width: 400 })
      : undefined,
  });
}

/** The one sentence on what the intervals assume. */
function assumptionOf({ options, clusters }: Findings): string {
  const { mean, variance } = traitsOf(options);
  const sparsity = options.select ? ", that few of the controls matter" : "";
  const rows = clusters
    ? "the clusters are independent and many, while the rows within one may depend on each other"
    : options.errors === "classical"
    ? `the rows are independent and ${variance}`
    : "the rows are independent and many, while their variances may differ";
  return `The intervals assume that ${mean}${sparsity}, and that ${rows}.`;
}

function named(names: readonly string[]): string {
  return listSome(names.map(describe), MOST_NAMED);
}

/** The cause and the remedy. `partners` are the controls that share in it. */
function reasonFor(
  fault: Exclude<Fault, "unfinished">,
  partners: readonly string[],
  { options, clusters }: Findings,
): string {
  const also = (words: string) => partners.length > 0 ? `${words} ${named(partners)}` : "";
  if (fault === "aliased") {
    return `aliased${also(" with")}. The data do not determine the coefficient of a constant, ` +
      "or of columns that are a linear combination of each other. Leave out what is redundant " +
      'with "exclude"';
  }
  if (fault === "unreplicated") {
    return `a robust error would be 0, as the fit leaves the ${clusters ? "clusters" : "rows"} ` +
      "that determine the coefficient no residual. It takes more of them";
  }
  const rows = options.family === "binomial" ? "of one class" : "that hold only zeros";
  return `some rows ${rows} are separated from the rest${also(", in part by")}, so the data set ` +
    "no bound on the coefficients. Merge rare levels, or leave out what sets those rows apart";
}

/** Why some columns have no finite interval. The verdict covers a fit that was not finished. */
function faultWarnings(findings: Findings): string[] {
  const { list, undetermined } = findings;
  return (["aliased", "separated", "unreplicated"] as const).flatMap((fault) => {
    const names = list.filter((own) => own.fault === fault).map(({ interval }) => interval.name);
    if (names.length === 0) return [];
    const partners = undetermined.filter((own) => own.fault === fault && own.isPartner);
    const reason = reasonFor(fault, [...new Set(partners.map(({ name }) => name))], findings);
    const hasLevels = fault === "separated" &&
      names.filter((name) => name.includes("=")).length > 1;
    const hint = hasLevels
      ? " If this hits every level of a feature, look at its first, the baseline."
      : "";
    return [`No finite interval for ${named(names)}: ${reason}.${hint}`];
  });
}

/** The signs that finite intervals cover less often than they claim. */
function coverageWarnings(findings: Findings): string[] {
  const { list, rows, clusters, overdispersion, isPerfect, copies, options } = findings;
  const hasFewClusters = clusters !== undefined && clusters.count < FEW_CLUSTERS;
  const thin = list.filter(({ observations = Infinity }) => observations < FEW_OBSERVATIONS)
    .map(({ interval }) => interval.name);
  const crowded = list.filter(({ controls = [] }) => controls.length > SPARSE * (copies ?? rows))
    .map(({ interval }) => interval.name);
  return [
    hasFewClusters &&
    `There are only ${count(clusters.count, "cluster")}. With so few (under ${FEW_CLUSTERS}), ` +
      "clustered intervals tend to be too narrow.",
    thin.length > 0 && !(hasFewClusters && clusters.count <= FEW_OBSERVATIONS) &&
    `In effect under ${FEW_OBSERVATIONS} ${clusters ? "clusters" : "rows"} determine ` +
      `${named(thin)}, as with a rare level or a far value. Such an interval can be much too ` +
      "narrow." +
      (clusters ? "" : ' If the variances are as the family says, use errors: "classical".'),
    crowded.length > 0 &&
    `Many controls were chosen for ${named(crowded)}, beside ${count(rows, "row")}. Double ` +
      "selection needs few to matter, so the interval may be too narrow.",
    overdispersion !== undefined &&
    `The variance is ${formatNumber(overdispersion, 2)} times what the family says, so classical ` +
      'intervals are too narrow. Use errors: "robust".',
    isPerfect && list.some(({ fault }) => !fault) &&
    "The fit is perfect, so the errors and p-values are only rounding. Check whether a column " +
      "restates the target.",
    copies !== undefined && !options.weighting && !clusters && copies > rows &&
    `Each weight counts as that many independent rows, ${count(copies, "row")} in all. If they ` +
      "are a survey's weights, populations or exposures, the intervals are too narrow: pass " +
      'weighting: "relative". Otherwise pass "frequency".',
  ].filter((warning) => warning !== false);
}

function selectionNotes({ list, fixedEffects }: Findings): string[] {
  const notes = list.slice(0, MOST_NAMED).flatMap(({ interval: { name }, controls }) => {
    if (!controls) return [];
    const chosen = controls.length > 0 ? `: ${named(controls)}` : "";
    return [
      `Double selection chose ${count(controls.length, "control")} for ${describe(name)}${chosen}.`,
    ];
  });
  if (fixedEffects.length === 0) return notes;
  return [...notes, `Every fit also has the fixed effects of ${named(fixedEffects)}.`];
}

/** Controls that are not determined do the other columns no harm. */
function controlNotes({ undetermined }: Findings): string[] {
  return (["aliased", "separated"] as const).flatMap((fault) => {
    const harmless = undetermined.filter((own) => own.fault === fault && !own.isPartner);
    if (harmless.length === 0) return [];
    const names = named(harmless.map(({ name }) => name));
    return [`Some controls are ${fault}, which does the other columns no harm: ${names}.`];
  });
}

function weightNotes({ isWeighted, copies }: Findings): string[] {
  if (!isWeighted) return [];
  return [
    copies === undefined
      ? "The weights are relative: each row is one observation."
      : "The weights are frequencies.",
  ];
}
