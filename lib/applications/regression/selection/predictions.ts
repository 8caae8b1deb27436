// What the folds predicted for the rows that they held out.
import { gather, range, select } from "../../../common/vectors.ts";
import type { Label } from "../../../data/inputs.ts";
import { rankedPairs } from "../../../fitting/concordance.ts";
import type { Folds } from "../../../fitting/folds.ts";
import { type HeldOut, logSumExp, predictedClass } from "../../../fitting/measures.ts";
import type { Columns } from "../../../matrix/columns.ts";
import { readerOf } from "../../../matrix/points.ts";
import { riskSetsOf } from "../../../objectives/linear/cox/risk_sets.ts";
import { weightedMean } from "../families/gaussian.ts";
import type { Fitting } from "../fitting.ts";
import { weightsOf } from "../path/training.ts";
import { scoresOf } from "../solution.ts";
import type { FoldModel } from "./fold_board.ts";

/** A row as it was predicted by the fold that held it out. */
export interface HeldOutRow<Value = number> {
  /** Its number in the data, counting from 0. */
  row: number;
  /** Its fold, counting from 0. Folds by time are in order of time. */
  fold: number;
  /** Its target, or the left side of the formula. With `trials`, the share of successes. */
  observed: Value;
  /** What `predict` would give. With `trials`, the probability of a success. */
  predicted: Value;
  /** Of two classes, the probability of the second. Of more, that of the predicted one. */
  probability?: number;
  /** For a Cox model, whether the time ended in the event. */
  event?: boolean;
}

/** The held-out scores of a cross-validation. They keep nothing of the matrix. */
export class Predictions {
  /** Of every row of the dataset. One that was never held out has the weight 0. */
  readonly #rows: HeldOut;
  readonly #foldOf: Int32Array;
  readonly #heldOut: readonly Int32Array[];
  readonly #original: Int32Array | undefined;
  readonly #classes: readonly Label[] | undefined;
  readonly #events: Float64Array | undefined;
  readonly #mean: (score: number) => number;

  /** `models` has one for each fold. */
  constructor(fitting: Fitting, folds: Folds, models: readonly FoldModel[]) {
    const { matrix, target, offset, rowWeights, survival } = fitting.regression.spec;
    const { foldOf, heldOut } = folds;
    const scores = scoresByFold(
      matrix,
      folds,
      survival ? centred(fitting, folds, models) : models,
    );
    offset?.forEach((shift, i) => scores[i] += shift);
    const weights = new Float64Array(matrix.rows);
    for (const rows of heldOut) for (const i of rows) weights[i] = rowWeights?.[i] ?? 1;
    this.#rows = { scores, target, weights };
    this.#foldOf = foldOf;
    this.#heldOut = heldOut;
    this.#original = fitting.dataset.keptRows;
    this.#classes = fitting.classes;
    this.#events = survival?.events;
    this.#mean = survival ? Math.exp : fitting.family.mean ?? ((score) => score);
  }

  records(): HeldOutRow<Label>[] {
    const { scores, target, weights } = this.#rows;
    const classes = this.#classes;
    return Array.from(select(range(target.length), (i) => weights[i] > 0), (i) => {
      const place = { row: this.#original?.[i] ?? i, fold: this.#foldOf[i] };
      const event = this.#events && { event: this.#events[i] === 1 };
      if (!classes) {
        return { ...place, observed: target[i], predicted: this.#mean(scores[i]), ...event };
      }
      const k = predictedClass(this.#rows, i);
      const probability = scores.length === target.length
        ? this.#mean(scores[i])
        : Math.exp(scores[k * target.length + i] - logSumExp(this.#rows, i));
      return { ...place, observed: classes[target[i]], predicted: classes[k], probability };
    });
  }

  /** Harrell's C of a Cox model, over the pairs that share a fold and so a model. NaN if there is none. */
  concordance(): number {
    const { scores, target, weights } = this.#rows;
    let [agreeing, pairs] = [0, 0];
    for (const rows of this.#heldOut) {
      const sets = riskSetsOf(gather(target, rows), gather(this.#events!, rows));
      const own = rankedPairs(sets, gather(scores, rows), gather(weights, rows));
      agreeing += own.agreeing;
      pairs += own.pairs;
    }
    return agreeing / pairs;
  }

  /** The share of the rows of class `k` that were predicted as that. */
  recall(k: number): number {
    const { target, weights } = this.#rows;
    let [found, all] = [0, 0];
    for (let i = 0; i < target.length; i++) {
      if (target[i] !== k) continue;
      all += weights[i];
      if (predictedClass(this.#rows, i) === k) found += weights[i];
    }
    return found / all;
  }
}

/** A hazard is relative to that at the mean of the scores that its model was trained on. */
function centred(
  { regression }: Fitting,
  { blocks, omitted }: Folds,
  models: readonly FoldModel[],
): FoldModel[] {
  const { matrix, offset } = regression.spec;
  return models.map((model, fold) => {
    const scores = scoresOf(matrix, { ...model, intercepts: [0] });
    offset?.forEach((shift, i) => scores[i] += shift);
    const weights = weightsOf({ regression, blocks }, { heldOut: omitted[fold] });
    return { ...model, intercepts: [-weightedMean(scores, weights)] };
  });
}

/** Each row's scores by the model of its own fold, class after class. */
function scoresByFold(
  matrix: Columns,
  { foldOf, heldOut }: Folds,
  models: readonly FoldModel[],
): Float64Array {
  const { rows, columns } = matrix;
  const width = models[0].intercepts.length;
  const scores = new Float64Array(width * rows);
  // A product would give a fold the scores of all rows, so a full column is read once for all
  // folds. Its coefficients are listed by block, after a 0 for the rows that are in none.
  const full = new Map<number, Float64Array>();
  models.forEach(({ places, values, intercepts }, fold) => {
    const sparse = { places: [] as number[], values: [] as number[], intercepts };
    for (let k = 0; k < places.length; k++) {
      if (matrix.cost(places[k] % columns) < rows) {
        sparse.places.push(places[k]);
        sparse.values.push(values[k]);
        continue;
      }
      if (!full.has(places[k])) full.set(places[k], new Float64Array(models.length + 2));
      full.get(places[k])![fold + 1] = values[k];
    }
    const part = sparse.places.length > 0 ? scoresOf(matrix, sparse) : undefined;
    for (let label = 0; label < width; label++) {
      for (const i of heldOut[fold]) {
        scores[label * rows + i] = part?.[label * rows + i] ?? intercepts[label];
      }
    }
  });
  const read = readerOf(matrix);
  for (const [place, coefficients] of full) {
    const own = scores.subarray(Math.floor(place / columns) * rows);
    addByBlock(own, read(place % columns), coefficients, foldOf);
  }
  return scores;
}

function addByBlock(
  scores: Float64Array,
  column: Float64Array,
  coefficients: Float64Array,
  foldOf: Int32Array,
): void {
  for (let i = 0; i < foldOf.length; i++) scores[i] += coefficients[foldOf[i] + 1] * column[i];
}
