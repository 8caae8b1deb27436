/** The Hessian W of a loss in its scores, which are laid out class after class. */
export interface ScoreHessian {
  /** v ← Wv. */
  weigh(v: Float64Array): Float64Array;
  /** For each row, W's entry for the scores of two classes. It is valid until the next call. */
  between(first: number, second: number): Float64Array;
}

/** W from the curvatures that a loss reports: diag(c) for one score a row, or else the softmax's. */
export function scoreHessian(curvatures: Float64Array, rows: number): ScoreHessian {
  if (curvatures.length > rows) return new SoftmaxHessian(curvatures, rows);
  return {
    weigh(v) {
      for (let i = 0; i < v.length; i++) v[i] *= curvatures[i];
      return v;
    },
    between: () => curvatures,
  };
}

/** A row's block is diag(c) − ccᵀ / Σc, so that vᵀWv is the c-weighted variance of its scores. */
export class SoftmaxHessian implements ScoreHessian {
  /** For each row: its likeliest class, the curvatures of the others, and one over those of all. */
  readonly #likeliest: Uint8Array;
  readonly #others: Float64Array;
  readonly #inverseTotals: Float64Array;
  #entries: Float64Array | undefined;

  constructor(private readonly curvatures: Float64Array, private readonly rows: number) {
    this.#likeliest = new Uint8Array(rows);
    this.#others = new Float64Array(rows);
    this.#inverseTotals = new Float64Array(rows);
    for (let i = 0; i < rows; i++) {
      let most = curvatures[i];
      let others = 0;
      for (let label = 1, at = i + rows; at < curvatures.length; label++, at += rows) {
        const isLikelier = curvatures[at] > most;
        others += isLikelier ? most : curvatures[at];
        if (!isLikelier) continue;
        most = curvatures[at];
        this.#likeliest[i] = label;
      }
      this.#others[i] = others;
      this.#inverseTotals[i] = most > 0 ? 1 / (most + others) : 0;
    }
  }

  /** Takes the score of each row's likeliest class from all its scores, in place. */
  anchor(v: Float64Array): void {
    const { rows } = this;
    for (let i = 0; i < rows; i++) {
      const anchor = v[this.#likeliest[i] * rows + i];
      for (let at = i; at < v.length; at += rows) v[at] -= anchor;
    }
  }

  /** Scores are measured from the likeliest class's, lest a confident row lose its digits. */
  weigh(v: Float64Array): Float64Array {
    const { curvatures, rows } = this;
    for (let i = 0; i < rows; i++) {
      const anchor = v[this.#likeliest[i] * rows + i];
      let mean = 0;
      for (let at = i; at < v.length; at += rows) mean += curvatures[at] * (v[at] - anchor);
      mean *= this.#inverseTotals[i];
      for (let at = i; at < v.length; at += rows) v[at] = curvatures[at] * (v[at] - anchor - mean);
    }
    return v;
  }

  between(first: number, second: number): Float64Array {
    const { curvatures, rows } = this;
    const inverseTotals = this.#inverseTotals;
    const entries = this.#entries ??= new Float64Array(rows);
    for (let i = 0; i < rows; i++) {
      const own = curvatures[first * rows + i];
      const chance = own * inverseTotals[i];
      const rest = this.#likeliest[i] === first ? chance * this.#others[i] : own * (1 - chance);
      entries[i] = first === second ? rest : -chance * curvatures[second * rows + i];
    }
    return entries;
  }
}
