import { checkOptions, wholeNumber } from "../common/options.ts";
import { Random } from "../common/random.ts";
import { DenseColumns } from "../matrix/dense.ts";
import { Encoding } from "./encoding.ts";
import type { Data } from "./inputs.ts";
import { type Matrix, matrixOf } from "./matrix.ts";
import { newRows } from "./new_rows.ts";

// From the paper's last appendix. The spreads are standard deviations.
const COMPONENTS = 10;
const CENTER_SPREAD = 4;
const OUTLIER_SPREAD = 50;

/** A generated sample from a mixture, with outliers. */
export interface MixtureData {
  /** One row for each point. */
  readonly points: Matrix;
  /** Whether each point is an outlier. */
  readonly isOutlier: readonly boolean[];
  /** The true density of the mixture, without the outliers, at each row of `points`. */
  density(points: Data): Float64Array;
}

/**
 * The paper's data for robust density estimation. The mixture has ten spherical Gaussians, with
 * weights uniform on the simplex, centres from N(0, 16 I) and variances uniform on [0.2, 1.2].
 * One point in a hundred, rounded down, is instead an outlier from N(0, 2500 I). `dimension` is 2
 * and `seed` is 1 by default.
 *
 * @example
 * ```ts
 * import { mixtureData } from "@polycd/polycd";
 * import { assertEquals } from "@std/assert";
 *
 * const { points, isOutlier, density } = mixtureData({ rows: 300 });
 * assertEquals(isOutlier.filter(Boolean).length, 3);
 * assertEquals(density(points).length, 300);
 * ```
 */
export function mixtureData(
  options: { readonly rows: number; readonly dimension?: number; readonly seed?: number },
): MixtureData {
  const rules = { rows: wholeNumber(1), dimension: wholeNumber(1), seed: wholeNumber(0) };
  checkOptions("generate mixture data", options, rules, ["rows"]);
  const { rows, dimension = 2, seed = 1 } = options;
  const store = new DenseColumns(rows, dimension);
  const random = new Random(seed);

  // The gaps between sorted uniform cuts of [0, 1] are uniform on the simplex.
  const cuts = Float64Array.from({ length: COMPONENTS }, (_, k) => k && random.uniform()).sort();
  const components = Array.from(cuts, (cut, k) => ({
    weight: (cuts[k + 1] ?? 1) - cut,
    center: random.fillNormal(new Float64Array(dimension)).map((z) => CENTER_SPREAD * z),
    spread: Math.sqrt(0.2 + random.uniform()),
  }));
  const outliers = { center: new Float64Array(dimension), spread: OUTLIER_SPREAD };
  const isOutlier = Array.from(random.permutation(rows), (rank) => rank < Math.floor(rows / 100));
  const sources = isOutlier.map((outlier) => {
    const draw = random.uniform();
    return outlier ? outliers : components[cuts.findLastIndex((cut) => cut <= draw)];
  });
  for (let j = 0; j < dimension; j++) {
    const column = store.column(j);
    sources.forEach(({ center, spread }, i) => column[i] = center[j] + spread * random.normal());
    store.seal(j);
  }

  const density = (points: Data) => {
    const { matrix } = newRows("evaluate the density", new Encoding({ width: dimension }), points);
    const total = new Float64Array(matrix.rows);
    const column = new Float64Array(matrix.rows);
    for (const { weight, center, spread } of components) {
      const squares = new Float64Array(matrix.rows);
      for (let j = 0; j < dimension; j++) {
        matrix.read(j, column).forEach((x, i) => squares[i] += ((x - center[j]) / spread) ** 2);
      }
      const logPeak = Math.log(weight) - dimension * Math.log(Math.sqrt(2 * Math.PI) * spread);
      squares.forEach((square, i) => total[i] += Math.exp(logPeak - square / 2));
    }
    return total;
  };
  return { points: matrixOf(store), isOutlier, density };
}
