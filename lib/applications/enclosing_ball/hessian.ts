import { addScaled, dot, rescale } from "../../common/vectors.ts";
import type { Hessian } from "../../objectives/hessian.ts";

/** Roughly the nanoseconds of one multiply-add, and what a product of two points costs besides. */
const COST = { entry: 0.7, pair: 5 };

/** Twice the Gram matrix of the points, which `rowsAt` writes out. */
export function ballHessian(
  dimension: number,
  rowsAt: (which: Int32Array) => Float64Array[],
): Hessian {
  const perPair = COST.pair + COST.entry * dimension;
  return {
    *gram(which, first) {
      const points = rowsAt(which);
      const rows: Float64Array[] = [];
      for (let k = first; k < points.length; k++) {
        rows.push(new Float64Array(k + 1).map((_, l) => 2 * dot(points[k], points[l])));
        if (yield) return undefined;
      }
      return rows;
    },
    operator: {
      costs: ({ length }) => ({ product: 2 * perPair * length, gram: perPair * length ** 2 / 2 }),
      diagonal: (which) => Float64Array.from(rowsAt(which), (point) => 2 * dot(point, point)),
      times(which, direction) {
        const points = rowsAt(which);
        const change = new Float64Array(dimension);
        points.forEach((point, k) => addScaled(change, direction[k], point));
        return direction.map((_, k) => 2 * dot(points[k], change));
      },
      accumulator(which) {
        const points = rowsAt(which);
        const change = new Float64Array(dimension);
        return {
          dot: (k) => 2 * dot(points[k], change),
          add: (k, amount) => void addScaled(change, amount, points[k]),
          scale: (factor) => void rescale(change, factor),
        };
      },
    },
  };
}
