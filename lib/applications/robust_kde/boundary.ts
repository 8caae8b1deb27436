import { EPSILON } from "../../common/vectors.ts";

/** The longest step along `direction` that keeps all weights ≥ 0, and the weight that ends it. */
export function boundary(
  weights: Float64Array,
  direction: Float64Array,
): { length: number; index: number } {
  let length = Infinity;
  let index = -1;
  for (let k = 0; k < weights.length; k++) {
    if (direction[k] < 0 && weights[k] < -direction[k] * length) {
      length = -weights[k] / direction[k];
      index = k;
    }
  }
  return { length, index };
}

/** weights + length × direction, with exactly 0 for a weight that reaches the boundary. */
export function advance(
  weights: Float64Array,
  direction: Float64Array,
  length: number,
): Float64Array {
  const moved = new Float64Array(weights.length);
  for (let k = 0; k < weights.length; k++) {
    const weight = weights[k] + length * direction[k];
    moved[k] = weight > 4 * EPSILON * weights[k] ? weight : 0;
  }
  return moved;
}
