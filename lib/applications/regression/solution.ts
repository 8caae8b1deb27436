import type { Run } from "../../common/run.ts";
import { centered, clamp } from "../../common/vectors.ts";
import type { Columns } from "../../matrix/columns.ts";

/** The largest loss at a warm start. Beyond it the squares of the slopes may overflow. */
export const LARGEST_LOSS = 1e150;

/** A constraint on the norm, or a penalty on it. */
export type Bound = { readonly radius: number } | { readonly lambda: number };

/** A linear model in plain numbers, and in the units of the data. */
export interface Model {
  /** The places of the nonzero coefficients, ascending: class × columns + column. */
  readonly places: ArrayLike<number>;
  readonly values: ArrayLike<number>;
  /** One for each score of a row; zeros if none was fitted. */
  readonly intercepts: ArrayLike<number>;
  /** Σ wᵢh, without any penalty. */
  readonly loss: number;
  /** Whether some row gets its class with certainty, as it does where features separate classes. */
  readonly isSeparated?: boolean;
}

/** A solved regression. */
export interface Solution extends Model {
  readonly radius: number;
  /** The constraint's multiplier beside the summed loss; 0 if the ball does not bind. */
  readonly multiplier: number;
  /** The lambda that was asked for, which the multiplier would give only up to rounding. */
  readonly lambda?: number;
  /** Whether the model was fitted again on its features. The radius is then the one that chose them. */
  readonly isRefit?: boolean;
  /** Whether the rounding of its intercept may make it worse than no model at all. */
  readonly isSpoiled?: boolean;
}

/** A solution, and how its solve went. */
export interface Solved {
  readonly run: Run;
  readonly solution: Solution;
}

/** intercept + Xβ for every row, class after class. */
export function scoresOf(matrix: Columns, model: Omit<Model, "loss">): Float64Array {
  const { places, values, intercepts } = model;
  const { rows, columns } = matrix;
  const shifts = new Float64Array(columns);
  const scores = new Float64Array(intercepts.length * rows);
  let next = 0;
  for (let label = 0; label < intercepts.length; label++) {
    const first = next;
    while (places[next] < (label + 1) * columns) next++;
    const which = new Int32Array(next - first).map((_, k) => places[first + k] - label * columns);
    const factors = Float64Array.from(which, (_, k) => values[first + k]);
    const products = matrix.combine(which, shifts, factors);
    for (let i = 0; i < rows; i++) scores[label * rows + i] = products[i] + intercepts[label];
  }
  return scores;
}

/**
 * A number added to a column's coefficient in every class changes no probability. This picks the
 * usual form: intercepts that sum to 0, and in each column the least ℓ1 norm, unless the ridge has
 * settled the matter.
 */
export function recentered(
  model: Model,
  spec: { matrix: Columns; constraint: string; ridge?: number; penaltyFactors?: Float64Array },
): Model {
  const { columns } = spec.matrix;
  const width = model.intercepts.length;
  const byColumn = new Map<number, Float64Array>();
  for (let k = 0; k < model.places.length; k++) {
    const j = model.places[k] % columns;
    if (!byColumn.has(j)) byColumn.set(j, new Float64Array(width));
    byColumn.get(j)![Math.floor(model.places[k] / columns)] = model.values[k];
  }
  const terms = [...byColumn].flatMap(([j, values]) => {
    const sorted = values.slice().sort();
    const median = clamp(0, sorted[(width - 1) >> 1], sorted[width >> 1]);
    const isSettled = spec.ridge && spec.penaltyFactors?.[j] !== 0;
    const center = isSettled ? 0 : spec.constraint === "positive" ? sorted[0] : median;
    return Array.from(values, (value, label) => [label * columns + j, value - center]);
  }).filter(([, value]) => value !== 0).sort(([a], [b]) => a - b);
  return {
    places: terms.map(([place]) => place),
    values: terms.map(([, value]) => value),
    intercepts: centered(Float64Array.from(model.intercepts)),
    loss: model.loss,
  };
}
