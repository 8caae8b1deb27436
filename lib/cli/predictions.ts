import type { Data, Label } from "../data/inputs.ts";
import type { ThresholdOptions } from "../fitting/rare_outcomes.ts";
import type { CsvColumn } from "./csv.ts";

type Method<Output> = (X: Data, options: object) => Output;

/** What is used of a saved model. Each has some of these. */
export interface Predictor {
  readonly classes?: readonly Label[];
  readonly predict?: Method<ArrayLike<Label | null>>;
  /** For two classes the probability of the second, and for more a vector for each row. */
  readonly predictProbability?: Method<Float64Array | Float64Array[]>;
  readonly score?: Method<Float64Array>;
  readonly survival?: (X: Data, times: number[], options: object) => Float64Array[];
  readonly density?: Method<Float64Array>;
  readonly logDensity?: Method<Float64Array>;
  readonly cdf?: Method<Float64Array>;
}

/** What a model says of each row. The first column is its prediction, or its density. */
export function predictionsOf(
  model: Predictor,
  X: Data,
  given: ThresholdOptions,
  times?: number[],
): CsvColumn[] {
  const { classes } = model;
  if (times && !model.survival) throw new TypeError("--times is for a Cox model. Leave it out");
  const column = (name: string, method?: Method<ArrayLike<Label | null>>) =>
    method ? [{ name, values: method.call(model, X, given) }] : [];
  if (!model.predict) {
    return [
      ...column("density", model.density),
      ...column("log_density", model.logDensity),
      ...column("cdf", model.cdf),
    ];
  }
  const prediction = column("prediction", model.predict);
  if (times) {
    const curves = model.survival!(X, times, given);
    const at = (k: number) => curves.map((curve) => curve[k]);
    return [
      ...prediction,
      ...times.map((time, k) => ({ name: `survival_${time}`, values: at(k) })),
    ];
  }
  if (!classes) return prediction;
  if (!model.predictProbability) return [...prediction, ...column("score", model.score)];
  const { threshold: _, ...options } = given;
  const probabilities = model.predictProbability(X, options);
  const named = (label: Label, values: ArrayLike<number>) => ({
    name: `probability_${label}`,
    values,
  });
  if (!Array.isArray(probabilities)) return [...prediction, named(classes[1], probabilities)];
  return [
    ...prediction,
    ...classes.map((label, k) => named(label, probabilities.map((row) => row[k]))),
  ];
}
