import type { Run } from "../../common/run.ts";
import { describe } from "../../common/wording.ts";
import type { Data } from "../../data/inputs.ts";
import { card } from "../../display/card.ts";
import { coefficientPlot } from "../../display/coefficient_plot.ts";
import { offerNonzeros } from "../../display/coefficients.ts";
import type { Figure } from "../../display/figure.ts";
import { formatNumber } from "../../display/format.ts";
import { sparsityTable } from "../../display/sparsity_table.ts";
import type { View } from "../../display/view.ts";
import { Result } from "../../fitting/result.ts";
import { droppedNotes } from "../../fitting/used_rows.ts";
import type { Fields } from "./fields.ts";

const hidden = new WeakMap<object, Fields>();

/** What a fit holds. */
export function fieldsOfFit(fit: LinearFit): Fields {
  return hidden.get(fit)!;
}

/** A fitted linear model. It stores its nonzeros only, so a long path over many columns is small. */
export abstract class LinearFit extends Result {
  /** The constant term; 0 if none was fitted. */
  readonly intercept: number;
  #coefficients: WeakRef<Float64Array> | undefined;
  #shares: WeakRef<Float64Array> | undefined;

  /** Made by the fitting functions and by {@linkcode loadModel}. */
  constructor(run: Run, fields: object) {
    super(run);
    hidden.set(this, fields as Fields);
    const { encoding, support, values, shares, radius, intercept } = fieldsOfFit(this);
    this.intercept = intercept;
    // As own properties they survive a spread, like the vectors of every other result.
    for (const name of ["coefficients", "shares", "names"]) {
      const getter = Object.getOwnPropertyDescriptor(LinearFit.prototype, name);
      Object.defineProperty(this, name, { ...getter, enumerable: true });
    }
    offerNonzeros(this, {
      dimension: encoding.columns,
      radius,
      nameOf: (j) => encoding.nameOf(j),
      entries: { indices: support, values, shares },
    });
  }

  /** One coefficient for each of `names`, in the units of the data. A zero is exactly 0. */
  get coefficients(): Float64Array {
    const known = this.#coefficients?.deref(),
      vector = known ?? spread(fieldsOfFit(this), "values");
    if (!known) this.#coefficients = new WeakRef(vector);
    return vector;
  }

  /** Each coefficient's share of the constraint, after standardising and penalty factors. */
  get shares(): Float64Array {
    const known = this.#shares?.deref(), vector = known ?? spread(fieldsOfFit(this), "shares");
    if (!known) this.#shares = new WeakRef(vector);
    return vector;
  }

  /** The names of the columns. A text feature has one for each indicator: `feature=level`. */
  get names(): readonly string[] {
    return fieldsOfFit(this).encoding.names;
  }

  /** One record for each column, zeros included, for a data frame or a plot. */
  toRecords(): { name: string; coefficient: number; share: number }[] {
    const { coefficients, shares } = this;
    return this.names.map((name, j) => ({ name, coefficient: coefficients[j], share: shares[j] }));
  }

  /** The picture: the nonzero coefficients. */
  plot(): Figure {
    return coefficientPlot(this);
  }

  /** The saved form, which `JSON.stringify` writes and {@linkcode loadModel} reads. */
  abstract toJSON(): object;
}

function spread(fields: Fields, part: "values" | "shares"): Float64Array {
  const vector = new Float64Array(fields.encoding.columns);
  fields.support.forEach((j, k) => vector[j] = fields[part][k]);
  return vector;
}

/** intercept + Xβ for new rows. */
export function scoresOf(fit: LinearFit, X: Data): Float64Array {
  const { encoding, support, values, intercept } = fieldsOfFit(fit);
  const matrix = encoding.apply("predict", X), shifts = new Float64Array(matrix.columns);
  const scores = matrix.combine(Int32Array.from(support), shifts, Float64Array.from(values));
  for (let i = 0; i < scores.length; i++) {
    if (Number.isFinite(scores[i] += intercept)) continue;
    throw new RangeError(`Cannot predict: the score of row ${i} overflows. Check that row's units`);
  }
  return scores;
}

/** Whether a fit in a ball has proven that it needs less than its radius. */
export function isSlack(fit: LinearFit): boolean {
  const { radius, shares } = fieldsOfFit(fit);
  const used = shares.reduce((total, share) => total + share, 0);
  return fit.status === "converged" && Boolean(radius) && used < 0.999;
}

/** What a reader of a fit must not miss about its data. */
export function dataWarnings(fit: LinearFit): string[] {
  const { spreads } = fieldsOfFit(fit);
  if (!spreads) return [];
  const { widest, narrowest, ratio } = spreads;
  return [
    `The spread of ${describe(widest)} is ${formatNumber(ratio, 2)} times that of ` +
    `${describe(narrowest)}, so the radius favours columns by their units. Try standardize: true.`,
  ];
}

/** The title, the facts and the notes that a fit shares with its path and its cross-validation. */
export function summaryOf(name: string, fit: LinearFit) {
  const { target, rows, dropped, classes } = fieldsOfFit(fit);
  const notes = droppedNotes(dropped), [first, second] = classes?.map(describe) ?? [];
  if (classes) notes.unshift(`A positive coefficient favours ${second} over ${first}.`);
  return {
    title: target === undefined ? name : `${name} of ${target}`,
    facts: [["rows", rows]] as [string, number][],
    notes,
  };
}

/** The card of a linear fit. */
export function fitCard(name: string, fit: LinearFit): View {
  const { radius, lambda, p, shares, intercept } = fieldsOfFit(fit);
  const { title, facts, notes } = summaryOf(name, fit), warnings = dataWarnings(fit);
  for (
    const [label, value] of Object.entries({ radius, lambda, p, intercept: intercept || undefined })
  ) {
    if (value !== undefined) facts.push([label, value]);
  }
  if (isSlack(fit)) {
    const norm = formatNumber(radius! * shares.reduce((total, share) => total + share, 0), 4);
    warnings.unshift(
      `The ball does not bind: this is an unconstrained fit, of norm ${norm}. ` +
        "Choose a radius below that for a sparser one.",
    );
  }
  return card({ title, run: fit, facts, warnings, notes, views: [sparsityTable(fit)] });
}
