import { rescale } from "../../common/vectors.ts";
import { packedIndex } from "./symmetric.ts";
import type { Axes } from "../../polytopes/axes.ts";
import { searchStep } from "../../objectives/line_search.ts";
import type { Walker } from "../../objectives/problem.ts";
import type { Estimate, Setting } from "./estimate.ts";

/**
 * Steps toward the vertices aE, where E has ones at one pair (i, j). The free diagonal scales along:
 * K becomes (1 − α)(K + tE) with t = aα / (1 − α), a rescaling and a change of rank two. So the
 * line search costs O(1), by det(K + tE) / det K = (1 + twᵢⱼ)² − t²wᵢᵢwⱼⱼ, and Woodbury's formula
 * updates W in O(p²).
 */
export class PrecisionWalker implements Walker {
  readonly cost: number;
  readonly #setting: Setting;
  readonly #inverse: Float64Array;
  readonly #u: Float64Array;
  readonly #v: Float64Array;
  /** tr(RK). */
  #trace: number;

  constructor(start: Estimate, private readonly ball: Axes, private readonly vertices: Int32Array) {
    const { algebra, correlations } = this.#setting = start.setting;
    this.cost = algebra.size;
    this.#inverse = start.inverse.slice();
    this.#trace = algebra.inner(correlations, start.matrix);
    [this.#u, this.#v] = [new Float64Array(algebra.order), new Float64Array(algebra.order)];
  }

  slope(k: number): number {
    const { algebra, correlations } = this.#setting, e = this.#entry(k);
    const a = this.ball.scale(this.vertices[k]);
    return algebra.order - this.#trace + 2 * a * (correlations[e] - this.#inverse[e]);
  }

  bestStep(k: number, slope: number, lowest: number): number {
    const { algebra: { order, rows, columns }, correlations } = this.#setting, w = this.#inverse;
    const a = this.ball.scale(this.vertices[k]), e = this.#entry(k);
    const linear = 2 * a * correlations[e] - this.#trace;
    const minor = w[rows[e]] * w[columns[e]] - w[e] ** 2;
    const slopeAt = (alpha: number) => {
      const growth = 1 / (1 - alpha),
        t = a * alpha * growth,
        ratio = 1 + t * (2 * w[e] - t * minor);
      if (!(ratio > 0)) return NaN;
      return linear + growth * (order - 2 * a * growth * (w[e] - t * minor) / ratio);
    };
    return searchStep(slopeAt, slope, lowest);
  }

  move(k: number, alpha: number): void {
    const { algebra: { order, rows, columns }, correlations } = this.#setting, w = this.#inverse;
    const a = this.ball.scale(this.vertices[k]), e = this.#entry(k), i = rows[e], j = columns[e];
    const u = this.#u, v = this.#v, growth = 1 / (1 - alpha), t = a * alpha * growth;
    for (let l = 0; l < order; l++) {
      u[l] = w[packedIndex(order, i, l)];
      v[l] = w[packedIndex(order, j, l)];
    }
    const ratio = (1 + t * w[e]) ** 2 - t * t * w[i] * w[j];
    const uu = t * t * w[j] / ratio, vv = t * t * w[i] / ratio, uv = -t * (1 + t * w[e]) / ratio;
    for (let l = 0, pair = order; l < order; l++) {
      const x = uu * u[l] + uv * v[l], y = uv * u[l] + vv * v[l];
      w[l] += x * u[l] + y * v[l];
      for (let m = 0; m < l; m++) w[pair++] += x * u[m] + y * v[m];
    }
    rescale(w, growth);
    this.#trace += alpha * (2 * a * correlations[e] - this.#trace);
  }

  #entry(k: number): number {
    return this.#setting.algebra.order + this.ball.axis(this.vertices[k]);
  }
}
