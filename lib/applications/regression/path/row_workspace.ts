import type { QuantizedColumns } from "../../../matrix/quantized.ts";
import type { VectorLoss } from "../../../objectives/linear/loss.ts";
import { FAMILIES } from "../families/table.ts";
import type { Candidates } from "./candidates.ts";
import { Reusable } from "./reusable.ts";
import type { Partition } from "./training.ts";

/** A vector of scores, whole and as one view for each output. */
export interface Scores {
  readonly whole: Float64Array;
  readonly parts: Float64Array[];
}

/** The loss of a regression, and the vectors of its rows that all training sets on a thread share. */
export class RowWorkspace {
  readonly loss: VectorLoss;
  /** What was subtracted from the target, and so from the scores. */
  readonly center: number;
  readonly weights: Float64Array;
  readonly curvatures: Float64Array;
  /** The scores at the current point, and the loss's derivatives there. */
  readonly scores: Scores;
  readonly derivatives: Scores;
  /** The dual point, and the scores at which it was chosen. */
  readonly dual: Scores;
  readonly dualScores: Scores;
  readonly gradients: Float64Array[];
  /** Room for the columns of some variables, and for a number for each. */
  readonly columns: Reusable<Int32Array> = new Reusable(Int32Array);
  readonly numbers: Reusable<Float64Array> = new Reusable(Float64Array);

  constructor(
    readonly partition: Partition,
    readonly candidates: Candidates,
    readonly quantized?: QuantizedColumns,
  ) {
    const { spec } = partition;
    const { rows } = spec.matrix;
    const family = FAMILIES[spec.family];
    const isCentered = spec.intercept && family.isLocation;
    this.center = isCentered ? family.intercepts(spec, spec.rowWeights)[0] : 0;
    this.loss = family.loss({
      ...spec,
      isWarm: true,
      target: spec.target.map((y) => y - this.center),
    });
    const outputs = Array.from({ length: this.loss.width }, (_, output) => output);
    const vector = () => {
      const whole = new Float64Array(outputs.length * rows);
      return { whole, parts: outputs.map((k) => whole.subarray(k * rows, (k + 1) * rows)) };
    };
    this.weights = new Float64Array(rows);
    this.curvatures = vector().whole;
    this.scores = vector();
    this.derivatives = vector();
    this.dual = vector();
    this.dualScores = vector();
    this.gradients = outputs.map(() => new Float64Array(candidates.columns.length));
  }
}
