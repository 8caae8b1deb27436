import { checkOptions, oneOf } from "../../common/options.ts";
import { count } from "../../common/wording.ts";
import type { Label } from "../../data/inputs.ts";
import { card, stacked } from "../../display/card.ts";
import type { Figure } from "../../display/figure.ts";
import { formatNumber, formatPercent } from "../../display/format.ts";
import { gridView, leftAligned, rightAligned } from "../../display/grid.ts";
import { View } from "../../display/view.ts";
import type { JudgedRows } from "./observations.ts";

/** The measures of predictions. One that does not apply is absent. */
export interface Measures {
  /** The root of the mean squared error. */
  readonly rmse?: number;
  /** The mean absolute error. */
  readonly mae?: number;
  /** 1 − the mean squared error over the variance of the target. Absent for a constant target. */
  readonly r2?: number;
  /**
   * The mean deviance of a Poisson, Gamma or Tweedie model. For counts it is the mean of
   * 2(y log(y / μ) − y + μ).
   */
  readonly meanDeviance?: number;
  /** The share of the rows whose label is predicted. */
  readonly accuracy?: number;
  /** Of the rows predicted as the second of two classes, the share that has it. Absent if none is. */
  readonly precision?: number;
  /** Of the rows that have the second of two classes, the share predicted so. */
  readonly recall?: number;
  /** The area under the curve of precision against recall, in steps as in scikit-learn. */
  readonly averagePrecision?: number;
  /**
   * The area under the ROC curve. With several classes, the mean over the classes that occur of
   * each against the rest. Absent if only one occurs.
   */
  readonly auc?: number;
  /** The mean of −log(the probability given to the row's label), for a model with probabilities. */
  readonly logLoss?: number;
  /**
   * Harrell's C, for a Cox model: of the pairs of rows in which one is known to outlast the other,
   * the share in which that one has the lower hazard. Equal hazards count half.
   */
  readonly concordance?: number;
}

const LABELS: Record<keyof Measures, string> = {
  rmse: "RMSE",
  mae: "MAE",
  r2: "R²",
  meanDeviance: "mean deviance",
  accuracy: "accuracy",
  precision: "precision",
  recall: "recall",
  averagePrecision: "average precision",
  auc: "AUC",
  logLoss: "log loss",
  concordance: "concordance",
};

/** What an assessment is made from. Nothing in it grows with the number of rows. */
export interface Findings {
  readonly targetName?: string;
  readonly rows: number;
  readonly dropped: number;
  readonly model: Measures;
  readonly baseline: Measures;
  /** Completes "The baseline …". */
  readonly baselineRule: string;
  readonly classes?: readonly Label[];
  readonly confusion?: readonly (readonly number[])[];
  readonly tables?: readonly View[];
  readonly plots: Readonly<Record<string, Figure>>;
  /** The one of them that the card leaves out. */
  readonly unshown?: string;
  readonly warnings: readonly string[];
  readonly notes: readonly string[];
}

/** The findings on which rows were judged. */
export function countsOf(judged: JudgedRows): Pick<Findings, "rows" | "dropped"> {
  return { rows: judged.rows.length, dropped: judged.dropped };
}

/** The result of {@linkcode assess}: a card, with its numbers as properties. */
export class Assessment extends View implements Measures {
  /** The number of rows that were judged. */
  readonly rows: number;
  /** The number of rows left out: without a target or a prediction, or of weight 0. */
  readonly dropped: number;
  /** The root of the mean squared error. */
  declare readonly rmse?: number;
  /** The mean absolute error. */
  declare readonly mae?: number;
  /** R², unless the target is constant. */
  declare readonly r2?: number;
  /** The mean deviance of a Poisson, Gamma or Tweedie model. */
  declare readonly meanDeviance?: number;
  /** The share of the rows whose label is predicted. */
  declare readonly accuracy?: number;
  /** Of the rows predicted as the second of two `classes`, the share that has it, if there are any. */
  declare readonly precision?: number;
  /** Of the rows that have the second of two `classes`, the share predicted so, if there are any. */
  declare readonly recall?: number;
  /** The area under the curve of precision against recall. Its baseline is the base rate. */
  declare readonly averagePrecision?: number;
  /** The area under the ROC curve, unless only one class occurs. */
  declare readonly auc?: number;
  /** The log loss, for a model with probabilities. */
  declare readonly logLoss?: number;
  /** Harrell's C, for a Cox model. */
  declare readonly concordance?: number;
  /** The model's classes, in the order of `confusion`. */
  declare readonly classes?: readonly Label[];
  /**
   * `confusion[i][j]` counts the rows of class i that were predicted as class j. If some rows have
   * labels that the model does not know, they make one more row at the end.
   */
  declare readonly confusion?: readonly (readonly number[])[];
  /**
   * The same measures for the best prediction that ignores the features. That is the mean for
   * numbers, the offset plus a constant where there is an offset, and the commonest class with the
   * shares of the classes as probabilities. It is fitted to the rows being judged, so it is
   * slightly harder to beat than one fitted to the training rows.
   */
  readonly baseline: Measures;
  readonly #plots: Readonly<Record<string, Figure>>;
  readonly #table: View;
  readonly #card: View;
  readonly #text: string;

  /** Made by {@linkcode assess}. @internal */
  constructor(findings: Findings) {
    super();
    const { targetName, rows, dropped, classes, confusion, plots, warnings, notes } = findings;
    this.rows = rows;
    this.dropped = dropped;
    Object.assign(this, findings.model, classes && { classes, confusion });
    this.baseline = { ...findings.baseline };
    this.#plots = plots;
    this.#table = measureTable(findings);
    const title = targetName === undefined ? "Assessment" : `Assessment of ${targetName}`;
    const tables = stacked([this.#table, ...findings.tables ?? []]);
    const shown = Object.keys(plots).filter((name) => name !== findings.unshown).map((name) =>
      plots[name]
    );
    this.#card = card({ title, warnings, notes, views: [tables, ...shown] });
    this.#text = String(card({ title, warnings, notes, views: [tables] }));
  }

  /**
   * One picture: `"predictions"` or `"residuals"` for a regression, `"roc"`, `"precision"` or
   * `"calibration"` for a classifier. By default the first.
   *
   * - `"predictions"`: observed against predicted values.
   * - `"residuals"`: residuals against predicted values, with their means in up to 15 groups.
   * - `"roc"`: the ROC curve. Several classes have one each, or the 10 of least AUC do.
   * - `"precision"`: precision against recall, for two classes. Its records give each `threshold`.
   *   The card shows it in place of the ROC curve if under a fifth of the rows are positive.
   * - `"calibration"`: the observed share against the stated probability, in up to 10 groups. For
   *   several classes it is that of the predicted class, and a model without probabilities uses its
   *   score.
   * - `"survival"`, for a Cox model: the Kaplan-Meier curves of the thirds of predicted risk.
   *
   * The scatter plots draw at most 600 rows, so a rare outlier may not show. The curves and the
   * groups use all rows.
   */
  plot(
    name?: "predictions" | "residuals" | "roc" | "precision" | "calibration" | "survival",
  ): Figure {
    const names = Object.keys(this.#plots);
    checkOptions("plot the assessment", { name }, { name: oneOf(...names) });
    return this.#plots[name ?? names[0]];
  }

  /** The card as plain text, which has the tables only. */
  toString(): string {
    return this.#text;
  }

  /** The card as an HTML fragment. */
  toHtml(): Promise<string> {
    return this.#card.toHtml();
  }

  /** One record `{ measure, model, baseline }` for each measure. */
  toRecords(): Record<string, unknown>[] {
    return this.#table.toRecords();
  }
}

function measureTable({ rows, model, baseline, baselineRule }: Findings): View {
  const names = (Object.keys(LABELS) as (keyof Measures)[]).filter((name) => name in model);
  const column = (header: string, measures: Measures) =>
    rightAligned(header, names.map((name) => formatMeasure(name, measures[name])));
  return gridView({
    caption: `On ${count(rows, "row")}`,
    columns: [
      leftAligned("measure", names.map((name) => LABELS[name])),
      column("model", model),
      column("baseline", baseline),
    ],
    footnotes: [`The baseline ${baselineRule}.`],
    records: names.map((name) => ({ measure: name, model: model[name], baseline: baseline[name] })),
  });
}

function formatMeasure(name: keyof Measures, value: number | undefined): string {
  if (value === undefined) return "";
  if (["accuracy", "precision", "recall"].includes(name)) return formatPercent(value);
  const isFraction = ["r2", "auc", "averagePrecision", "concordance"].includes(name) &&
    Math.abs(value) <= 1;
  return isFraction ? value.toFixed(3).replace("-0.000", "0.000") : formatNumber(value);
}
