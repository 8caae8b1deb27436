/** What can be awkward about a problem, and data that are awkward in those ways. */
import fc from "fast-check";
import { Random } from "../../lib/common/random.ts";
import { SparseMatrix } from "../../mod.ts";

/** Mostly the first value, so that a case has a few troubles and not all at once. */
function usually<const T>(plain: T, ...others: T[]): fc.Arbitrary<T> {
  return fc.oneof({ weight: 3, arbitrary: fc.constant(plain) }, {
    weight: 2,
    arbitrary: fc.constantFrom(...others),
  });
}

export const troubles = fc.record({
  seed: fc.integer({ min: 1, max: 1e6 }),
  rows: fc.constantFrom(12, 1, 2, 3, 6, 25),
  columns: fc.constantFrom(3, 1, 2, 2, 3, 4, 7),
  flaw: usually("none", "constant", "zero", "duplicate", "collinear", "collinear", "ties", "units"),
  /** How far apart collinear columns are. The target depends on their difference. */
  distance: fc.constantFrom(1e-9, 1e-5, 1e-7, 1e-11, 1e-13),
  noise: usually(1, 0, 1e-5, 1e-9),
  scale: usually(1, 1e-100, 1e-20, 1e-5, 1e5, 1e20, 1e100),
  targetScale: usually(1, 1e-100, 1e-8, 1e8, 1e100),
  /** A number added to every entry of X. */
  offset: usually(0, 1e3, 1e8, 1e13),
  /** The radius, or the inverse of lambda, in the natural units of the coefficients. */
  size: fc.oneof(usually(1, 0.1, 30), fc.constantFrom(0, 1e-100, 1e-9, 1e4, 1e9, 1e14, 1e100)),
  weighting: usually("none", "zeros", "tiny", "huge", "spread"),
  sparse: fc.boolean(),
  standardize: fc.boolean(),
  intercept: fc.boolean(),
  positive: usually(false, true),
  factors: usually(false, true),
  byLambda: usually(false, true),
  ridge: usually(0, 1e-9, 0.1, 1e6),
  hasOffset: usually(false, true),
  refit: usually(false, false, true),
  /** Picks among a model's own choices. */
  variant: fc.nat(179),
  /** The number of looks at the signal after which one solve is stopped. */
  stopAfter: fc.integer({ min: 1, max: 60 }),
  /** For the regressions: columns that ordinary tables have, in place of the flaw. */
  ordinary: usually("none", "rounding", "rounding in a fold", "serial", "zeros", "levels"),
});
export type Troubles = typeof troubles extends fc.Arbitrary<infer T> ? T : never;

/** The troubles of a numbered case. */
export function troublesOf(seed: number): Troubles {
  return fc.sample(troubles, { seed, numRuns: 1, unbiased: true })[0];
}

/** One of `choices`. Lists of coprime lengths are picked from independently. */
export function pick<const T>(t: Troubles, ...choices: T[]): T {
  return choices[t.variant % choices.length];
}

/** Whether squares and products of the numbers might leave the range of a double. */
export function isExtreme(t: Troubles): boolean {
  const weight = t.weighting === "tiny" || t.weighting === "huge" ? 100 : 0;
  const digits = [t.scale, t.targetScale, t.size || 1].map((v) => Math.abs(Math.log10(v)));
  return weight + 2 * digits.reduce((a, b) => a + b) > 250;
}

export function awkwardData(t: Troubles) {
  const random = new Random(t.seed);
  const plain = Array.from({ length: t.rows }, () => {
    const shared = random.normal() / 3;
    return Array.from({ length: t.columns }, () => shared + random.normal());
  });
  const rows = plain.map((row) => flawed(t, row).map((v) => (v + t.offset) * t.scale));
  const response = plain.map((row) => (row[0] - row.at(-1)! / 2) + t.noise * random.normal());
  const weight = (i: number) =>
    ({ none: 1, zeros: (i + 1) % 3, tiny: 1e-100, huge: 1e100, spread: 10 ** (6 * (i % 5) - 12) })[
      t.weighting
    ];
  return {
    rows,
    X: t.sparse ? sparseOf(rows) : rows,
    y: response.map((value) => value * t.targetScale),
    labels: response.map((value, i) => Number(i < 2 ? i === 0 : value > 0)),
    classes: response.map((value, i) => i < 3 ? i : Number(value > -0.5) + Number(value > 0.5)),
    counts: response.map((value, i) =>
      Math.round(Math.exp(value) * (t.targetScale > 1 ? 1e9 : 1)) + Number(i === 0)
    ),
    offset: rows.map(() => random.normal() / 2),
    rowWeights: t.weighting === "none" ? undefined : rows.map((_, i) => weight(i)),
  };
}
export type Awkward = ReturnType<typeof awkwardData>;

/** Row i is in the fold i % FOLDS, where a case needs to know. */
export const FOLDS = 3;

/** The case of a regression: its last columns are the ordinary ones, if it has any. */
export function regressionCase(given: Troubles): [Troubles, Awkward] {
  if (given.ordinary === "none") return [given, awkwardData(given)];
  const t = { ...given, flaw: "none" } as const;
  const data = awkwardData(t);
  const random = new Random(t.seed + 1);
  // A power of 2 changes no digit.
  const unit = 2 ** Math.round(Math.log2(t.scale));
  const levels = Math.min(t.columns, 4);
  const rows = data.rows.map((row, i) => {
    const net = 1 + 99 * random.uniform();
    const tail = {
      "rounding": [net * 1.2 / 3 / net * 3],
      "rounding in a fold": [net + (i % FOLDS === 0 ? 0.2 : 0.1) - net],
      "serial": [4e15 + Math.round(10 * net) * 10 ** (t.seed % 3)],
      "zeros": [0],
      "levels": Array.from({ length: levels }, (_, level) => Number(i % levels === level)),
    }[given.ordinary as Exclude<Troubles["ordinary"], "none">];
    return [...row.slice(0, -tail.length), ...tail.map((value) => value * unit)];
  });
  return [t, { ...data, rows, X: t.sparse ? sparseOf(rows) : rows }];
}

function flawed({ flaw, distance }: Troubles, row: number[]): number[] {
  if (flaw === "ties") return row.map(Math.round);
  const last = row.at(-1)!;
  const changes = {
    none: last,
    constant: 0.7,
    zero: 0,
    duplicate: row[0],
    collinear: row[0] + distance * last,
    units: 1e9 * last,
  };
  return [...row.slice(0, -1), changes[flaw]];
}

export function sparseOf(rows: number[][]): SparseMatrix {
  const entries = rows.flatMap((row, i) => row.map((v, j) => [i, j, v])).filter(([, , v]) => v);
  const [rowIndices, columnIndices, values] = [0, 1, 2].map((k) => entries.map((e) => e[k]));
  const size = { rows: rows.length, columns: rows[0].length };
  return SparseMatrix.fromTriplets({ ...size, rowIndices, columnIndices, values });
}
