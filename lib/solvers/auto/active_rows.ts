import { copyOf, zeros } from "../../common/allocation.ts";
import { addScaled, dot, rescale } from "../../common/vectors.ts";

/** A positive definite M = LLᵀ: the Hessian on a face, or a preconditioner for it. */
export interface Root {
  /** v ← L⁻¹v. */
  solveLower(v: Float64Array): Float64Array;
  /** v ← L⁻ᵀv. */
  solveUpper(v: Float64Array): Float64Array;
}

/**
 * The rows A that a step on a face must keep to. Their multipliers come from the Schur complement
 * AM⁻¹Aᵀ = RᵀR, which is never formed: Gram-Schmidt gives L⁻¹Aᵀ = QR, with twice the digits.
 */
export class ActiveRows {
  readonly #basis: Float64Array[] = [];
  /** The columns of R. */
  readonly #triangle: number[][] = [];

  /** The rows must be independent. */
  constructor(private readonly root: Root, readonly rows: readonly Float64Array[]) {
    for (const row of rows) {
      const rest = root.solveLower(copyOf(row));
      const column = this.#removeParts(rest);
      const length = lengthOf(rest);
      this.#basis.push(rescale(rest, 1 / length));
      this.#triangle.push([...column, length]);
    }
  }

  /**
   * The d that minimises rᵀd + ½dᵀMd subject to Ad = `shortfalls`, and the multipliers y for which
   * Md = −(r + Aᵀy). The residual r is overwritten by r + Aᵀy, and `out` by d.
   */
  solve(
    residual: Float64Array,
    shortfalls: readonly number[],
    out: Float64Array = zeros(residual.length),
  ): { direction: Float64Array; multipliers: number[] } {
    const triangle = this.#triangle;
    out.set(residual);
    const whitened = this.root.solveLower(out);
    const multipliers = this.#removeParts(whitened);
    const lifts: number[] = [];
    shortfalls.forEach((shortfall, b) => {
      const known = lifts.reduce((total, lift, c) => total + triangle[b][c] * lift, 0);
      lifts.push((shortfall - known) / triangle[b][b]);
      addScaled(whitened, -lifts[b], this.#basis[b]);
      multipliers[b] += lifts[b];
    });
    for (let b = multipliers.length - 1; b >= 0; b--) {
      multipliers[b] /= -triangle[b][b];
      for (let c = 0; c < b; c++) multipliers[c] += triangle[b][c] * multipliers[b];
      addScaled(residual, multipliers[b], this.rows[b]);
    }
    return { direction: rescale(this.root.solveUpper(whitened), -1), multipliers };
  }

  /** Projects v off the basis, twice for accuracy, and returns its components along it. */
  #removeParts(v: Float64Array): number[] {
    const parts = this.#basis.map(() => 0);
    for (let pass = 0; pass < 2; pass++) {
      this.#basis.forEach((unit, b) => {
        const part = dot(unit, v);
        addScaled(v, -part, unit);
        parts[b] += part;
      });
    }
    return parts;
  }
}

/** ‖v‖, whose square may overflow. */
function lengthOf(v: Float64Array): number {
  const plain = Math.sqrt(dot(v, v));
  if (plain > 1e-140 && plain < 1e140) return plain;
  return v.reduce((length, entry) => Math.hypot(length, entry), 0);
}
