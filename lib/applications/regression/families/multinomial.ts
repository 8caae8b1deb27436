import { finite, isList, kind, listOf } from "../../../common/options.ts";
import { rescale, sum } from "../../../common/vectors.ts";
import { count, describe, quoteSome } from "../../../common/wording.ts";
import type { Dataset } from "../../../data/dataset.ts";
import type { Data, Label } from "../../../data/inputs.ts";
import { classesOf } from "../../../data/target.ts";
import type { View } from "../../../display/view.ts";
import { MEASURES } from "../../../fitting/measures.ts";
import { saved } from "../../../fitting/saving.ts";
import { KernelLoss, MOST_CLASSES } from "../../../objectives/linear/kernel_loss.ts";
import type { RowWeights } from "../../../objectives/linear/loss.ts";
import { CERTAIN } from "../../../objectives/linear/proportion_loss.ts";
import { fitCard } from "../card.ts";
import { ballLoader } from "../fields.ts";
import { fieldsOfFit, RegressionFit } from "../fit.ts";
import { newScores, type RegressionPredictOptions } from "../predict.ts";
import type { Family, Reading } from "./family.ts";

/** A class with fewer rows draws a warning. */
const FEWEST_ROWS = 3;

/** The result of {@linkcode glm} with the family `"multinomial"`. */
export class MultinomialFit extends RegressionFit {
  /** The family. */
  readonly family = "multinomial";
  /** The labels in sort order. */
  readonly classes: readonly Label[] = fieldsOfFit(this).classes!;
  /** The bound on the sum of the coefficients' sizes, over all classes. */
  readonly radius: number = fieldsOfFit(this).radius!;
  /** The penalty at which glmnet gives this fit; 0 if the ball does not bind. */
  readonly lambda: number = fieldsOfFit(this).lambda!;
  /** Twice the loss, without any penalty. */
  readonly deviance: number = fieldsOfFit(this).deviance!;
  /** The constant term of each class. They sum to 0. */
  readonly intercepts: readonly number[] = fieldsOfFit(this).intercepts!;

  /**
   * For each class, one coefficient for each of `names`, in the units of the data. Only the
   * differences between a column's coefficients matter. Of all equivalent fits this is one of least
   * norm, in which the column's median is 0, unless a `ridge` prefers another.
   */
  get coefficients(): Float64Array[] {
    return this.#byClass(this.written("values"));
  }

  /** For each class, each coefficient's share of the radius. */
  get shares(): Float64Array[] {
    return this.#byClass(this.written("shares"));
  }

  /** The likeliest label of each row. Columns are matched by name where both sides have names. */
  predict(X: Data): Label[];
  /** The same with options. A row that is dropped gets null. */
  predict(X: Data, options?: RegressionPredictOptions): (Label | null)[];
  predict(X: Data, options?: RegressionPredictOptions): (Label | null)[] {
    return this.score(X, options).map((row) => this.classes[row.indexOf(Math.max(...row))] ?? null);
  }

  /** For each row, its score for each of `classes`. */
  score(X: Data, options?: RegressionPredictOptions): Float64Array[] {
    const scores = newScores(this, X, options);
    const width = this.classes.length;
    return Array.from(
      { length: scores.length / width },
      (_, i) => scores.subarray(i * width, (i + 1) * width),
    );
  }

  /** For each row, its probability of each of `classes`. */
  predictProbability(X: Data, options?: RegressionPredictOptions): Float64Array[] {
    return this.score(X, options).map((row) => {
      const largest = Math.max(...row);
      row.forEach((score, k) => row[k] = Math.exp(score - largest));
      return rescale(row, 1 / sum(row));
    });
  }

  /** One record for each class and column, zeros included, for a data frame or a plot. */
  toRecords(): { class: Label; name: string; coefficient: number; share: number }[] {
    const { length } = this.names;
    return this.records().map((record, place) => ({
      class: this.classes[Math.floor(place / length)],
      ...record,
    }));
  }

  /** The card: the certificate, the convergence and each class's nonzero coefficients. */
  view(): View {
    return fitCard(multinomial.title, this, [
      "A coefficient raises the score of its class. Only the differences between classes matter.",
    ]);
  }

  /** The saved form, which `JSON.stringify` writes and {@linkcode loadModel} reads. */
  toJSON(): object {
    return saved(multinomial.model, this, fieldsOfFit(this));
  }

  #byClass(vector: Float64Array): Float64Array[] {
    const length = vector.length / this.classes.length;
    return this.classes.map((_, k) => vector.subarray(k * length, (k + 1) * length));
  }
}

const labelsRule = kind(`2 to ${MOST_CLASSES} different labels`, (value) => {
  const labels = isList(value) ? Array.from(value) : [];
  return labels.length >= 2 && labels.length <= MOST_CLASSES &&
    new Set(labels).size === labels.length &&
    labels.every((label) => ["number", "string", "boolean"].includes(typeof label));
});

/** log Σₖ exp zₖ − z_y, with a score zₖ for each class. */
export const multinomial: Family<MultinomialFit> = {
  options: {},
  read: readClasses,

  loss: ({ target, classCount }) =>
    new KernelLoss({
      kernel: "softmaxLoss",
      rows: target.length,
      classes: classCount,
      targets: target,
      isSelfConcordant: true,
      maxCurvature: 1 / 2,
      negligible: (weights) => CERTAIN * (weights ? sum(weights) : target.length),
    }),
  scale: 1,
  isLocation: false,
  /** The logarithms of the classes' shares. That of an absent class is as low as still matters. */
  intercepts({ target, classCount }, weights) {
    const totals = new Float64Array(classCount!);
    target.forEach((label, i) => totals[label] += weights ? weights[i] : 1);
    const total = sum(totals);
    return totals.map((own) => Math.log(own / total || CERTAIN));
  },
  measures: ["deviance", "error-rate"],
  measure: (name, rows) => MEASURES[name].of(rows),

  title: "Multinomial regression",
  noun: "multinomial regression",
  shortTitle: "Multinomial",
  model: "multinomial",
  Fit: MultinomialFit,
  load: ballLoader(MultinomialFit, { classes: labelsRule, intercepts: listOf(finite) }),
};

function readClasses(action: string, dataset: Dataset): Reading {
  if (dataset.offset) {
    throw new TypeError(
      `Cannot ${action}: "offset" would be added to every class's score, and so cancel. ` +
        "Leave that option out",
    );
  }
  const { subject, labels, classes } = classesOf(action, dataset);
  if (classes.length < 2) {
    throw new RangeError(
      `${subject} has the one class ${describe(classes[0])} in the rows that are used, so there ` +
        "is nothing to tell apart. Check the target",
    );
  }
  if (classes.length > MOST_CLASSES) {
    const advice = typeof classes[0] === "number"
      ? 'If it is a quantity, use the family "gaussian" or "poisson"; otherwise merge rare classes'
      : "Merge the rare classes";
    throw new RangeError(
      `${subject} has ${count(classes.length, "class", "classes")}, and the limit is ` +
        `${MOST_CLASSES}. ${advice}`,
    );
  }
  const places = new Map(classes.map((label, k) => [label, k]));
  const target = Float64Array.from(labels, (label) => places.get(label)!);
  const warnings = rareClassWarnings(classes, target, dataset.rowWeights);
  return { target, classes, classCount: classes.length, warnings };
}

function rareClassWarnings(classes: Label[], target: Float64Array, weights: RowWeights): string[] {
  const sizes = classes.map(() => 0);
  target.forEach((label, i) => sizes[label] += Number(weights?.[i] !== 0));
  const rare = classes.filter((_, k) => sizes[k] < FEWEST_ROWS);
  if (rare.length === 0) return [];
  const list = quoteSome(rare, 5);
  return [
    `Fewer than ${FEWEST_ROWS} rows belong to ${
      count(rare.length, "class", "classes")
    } (${list}), ` +
    "too few to learn from. Merge rare classes, or leave their rows out.",
  ];
}
