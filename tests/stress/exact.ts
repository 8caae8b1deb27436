/** Arithmetic without rounding, and convex quadratic programs solved in it. */

/** The number mantissa × 2^exponent. Sums and products of doubles are all of this form. */
export class Exact {
  static readonly ZERO = new Exact(0n, 0);

  constructor(readonly mantissa: bigint, readonly exponent: number) {}

  static of(value: number): Exact {
    if (value === 0) return Exact.ZERO;
    let exponent = Math.max(-1074, Math.floor(Math.log2(Math.abs(value))) - 53);
    let whole = scaled(value, -exponent);
    for (; whole % 2 === 0; exponent++) whole /= 2;
    return new Exact(BigInt(whole), exponent);
  }

  static dot(a: readonly Exact[], b: readonly Exact[]): Exact {
    return a.reduce((total, entry, i) => total.plus(entry.times(b[i])), Exact.ZERO);
  }

  plus(other: Exact): Exact {
    if (this.mantissa === 0n) return other;
    if (other.mantissa === 0n) return this;
    const exponent = Math.min(this.exponent, other.exponent);
    return new Exact(this.inUnitsOf(exponent) + other.inUnitsOf(exponent), exponent);
  }

  times(other: Exact): Exact {
    return new Exact(this.mantissa * other.mantissa, this.exponent + other.exponent);
  }

  negated(): Exact {
    return new Exact(-this.mantissa, this.exponent);
  }

  /** The number as a multiple of 2^exponent, which must be no larger than its own unit. */
  inUnitsOf(exponent: number): bigint {
    return this.mantissa && this.mantissa << BigInt(this.exponent - exponent);
  }

  /** The quotient as a double, to within its last two bits. */
  over(divisor: Exact = new Exact(1n, 0)): number {
    const [[a, high], [b, low]] = [this, divisor].map(({ mantissa, exponent }) => {
      const dropped = Math.max(0, 4 * mantissa.toString(16).length - 100);
      return [Number(mantissa >> BigInt(dropped)), exponent + dropped];
    });
    return a && scaled(a / b, high - low);
  }
}

/** value × 2^power, in two steps since the power alone may be out of range. */
function scaled(value: number, power: number): number {
  return value * 2 ** (power >> 1) * 2 ** (power - (power >> 1));
}

/** The inequality Σ coefficients[k] zₖ ≥ least. */
export interface Inequality {
  readonly coefficients: readonly number[];
  readonly least: number;
}

/** Minimise zᵀHz + cᵀz + constant over the z ≥ 0 that meet the inequalities. */
export interface Program {
  readonly H: readonly Exact[][];
  readonly c: readonly Exact[];
  readonly constant: Exact;
  readonly inequalities: readonly Inequality[];
}

/**
 * The optimum of a convex program that has one. Its KKT conditions are the complementarity problem
 * w = Mu + q ≥ 0, u ≥ 0, uᵀw = 0, where u is z followed by the multipliers y. At their solution the
 * objective is constant + (cᵀz + leastᵀy) / 2.
 */
export function solveExactly(program: Program): { value: number; z: number[] } {
  const { H, c, constant, inequalities } = program;
  const two = Exact.of(2);
  const A = inequalities.map(({ coefficients }) => coefficients.map(Exact.of));
  const least = inequalities.map(({ least }) => Exact.of(least));
  const { numerators, denominator } = crissCross([
    ...H.map((row, k) => [...row.map((h) => h.times(two)), ...A.map((a) => a[k].negated()), c[k]]),
    ...A.map((a, l) => [...a, ...A.map(() => Exact.ZERO), least[l].negated()]),
  ]);
  const twice = Exact.dot([...c, ...least], numerators).plus(
    constant.times(two).times(denominator),
  );
  return {
    value: twice.over(denominator) / 2,
    z: c.map((_, k) => numerators[k].over(denominator)),
  };
}

/**
 * The least-index criss-cross method (Klafszky and Terlaky, 1992) on the rows [M | q], for a positive
 * semidefinite M. It needs no feasible start and cannot cycle. The tableau stays in whole numbers over
 * one denominator (Edmonds, 1967).
 */
function crissCross(rows: Exact[][]): { numerators: Exact[]; denominator: Exact } {
  const size = rows.length;
  const tableau = rows.map((row) => {
    const unit = Math.min(...row.filter(({ mantissa }) => mantissa).map((e) => e.exponent));
    return row.map((entry) => entry.inUnitsOf(unit));
  });
  const isBasic = rows.map(() => false);
  let denominator = 1n;
  const pivot = (r: number, s: number) => {
    const own = tableau[r];
    const entry = own[s];
    tableau.forEach((row, i) => {
      if (i === r) return;
      const factor = row[s];
      tableau[i] = row.map((v, j) =>
        j === s ? factor : (v * entry - factor * own[j]) / denominator
      );
    });
    tableau[r] = own.map((v, j) => j === s ? denominator : -v);
    denominator = entry;
    isBasic[r] = !isBasic[r];
  };
  const sign = (value: bigint) => denominator < 0n ? -value : value;

  while (true) {
    const k = tableau.findIndex((row) => sign(row[size]) < 0n);
    if (k < 0) break;
    if (tableau[k][k] !== 0n) {
      pivot(k, k);
      continue;
    }
    const l = tableau[k].findIndex((value, j) => j < size && sign(value) > 0n);
    if (l < 0) throw new Error("The program has no optimum");
    pivot(k, l);
    pivot(l, k);
    // Each of the two variables has come to stand in the other's place.
    [tableau[k], tableau[l]] = [tableau[l], tableau[k]];
    for (const row of tableau) [row[k], row[l]] = [row[l], row[k]];
  }
  return {
    numerators: tableau.map((row, k) => new Exact(isBasic[k] ? row[size] : 0n, 0)),
    denominator: new Exact(denominator, 0),
  };
}
