import { sum, weighted } from "../../common/vectors.ts";
import type { KernelBlock } from "./kernel_cache.ts";

/** The matrix Qᵢⱼ = yᵢyⱼ(Kᵢⱼ + 1) of some rows, and the ridge 1 / cost that each adds to its diagonal. */
export class CoreBlock {
  constructor(
    private readonly kernel: KernelBlock,
    readonly signs: Float64Array,
    readonly ridges: Float64Array,
  ) {}

  /** The same rows at a lower cost: with no ridge below `least`. */
  withLeastRidge(least: number): CoreBlock {
    return new CoreBlock(
      this.kernel,
      this.signs,
      this.ridges.map((ridge) => Math.max(ridge, least)),
    );
  }

  /** Writes column `k` of Q into `out`, and returns it. */
  column(k: number, out: Float64Array): Float64Array {
    const { signs } = this;
    this.kernel.column(k, out);
    for (let l = 0; l < out.length; l++) out[l] = signs[k] * signs[l] * (out[l] + 1);
    return out;
  }

  /** Qβ: each row's sign times its score under the coefficients β. */
  margins(coefficients: Float64Array): Float64Array {
    const { signs } = this;
    const signed = weighted(coefficients, signs);
    const intercept = sum(signed);
    const margins = this.kernel.times(signed);
    for (let l = 0; l < margins.length; l++) margins[l] = signs[l] * (margins[l] + intercept);
    return margins;
  }
}
