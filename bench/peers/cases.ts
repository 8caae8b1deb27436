// The data on which the solvers race.
import { leastSquaresData, logisticData, Matrix, SparseMatrix } from "../../mod.ts";
import { Random } from "../../lib/common/random.ts";
import { addScaled } from "../../lib/common/vectors.ts";

/** The arrays of a sparse matrix in compressed columns. */
export type Compressed = Readonly<Record<"columnStarts" | "rowIndices" | "values", Float64Array>>;

export interface Case {
  readonly X: Matrix | SparseMatrix;
  readonly compressed?: Compressed;
  readonly y: Float64Array;
  readonly loss: "squares" | "logistic";
  readonly intercept: boolean;
  /** One race at each of these radii. Without any, one race along the default path. */
  readonly radii?: readonly number[];
}

const REAL = { loss: "squares", intercept: true } as const;

/** Each case, with its long sides divided by `shrink`. */
export const CASES: Readonly<Record<string, (shrink: number) => Case>> = {
  squares(shrink) {
    const size = paperSize(shrink);
    const radii = [0.5, 0.8, 1].map((share) => share * size.nonzeros);
    return { ...leastSquaresData(size), loss: "squares", intercept: false, radii };
  },
  logistic(shrink) {
    const data = logisticData(paperSize(shrink));
    return { ...data, loss: "logistic", intercept: false, radii: [3, 6, 15] };
  },
  tall(shrink) {
    const data = leastSquaresData({ rows: 200_000 / shrink, columns: 200, nonzeros: 40 });
    return { ...data, ...REAL, radii: [32] };
  },
  wide: (shrink) => correlated(100, 20_000 / shrink),
  sparse: (shrink) => sparse(20_000 / shrink, 50_000 / shrink, 500 / shrink),
  path(shrink) {
    const data = leastSquaresData({ rows: 500, columns: 5000 / shrink, nonzeros: 30, snr: 3 });
    return { ...data, ...REAL };
  },
  small() {
    const data = leastSquaresData({ rows: 200, columns: 200, nonzeros: 20 });
    return { ...data, loss: "squares", intercept: false, radii: [16] };
  },
};

function paperSize(shrink: number) {
  return { rows: 5000 / shrink, columns: 5000 / shrink, nonzeros: 500 / shrink };
}

/** Columns j and k have correlation 0.5 + 0.5 × 0.95^|j − k|: a common factor, and near twins. */
function correlated(rows: number, columns: number): Case {
  const random = new Random(1);
  const normals = () => random.fillNormal(new Float64Array(rows));
  const common = normals();
  const own = normals();
  const X = Matrix.build(rows, columns, (column) => {
    for (let i = 0; i < rows; i++) {
      own[i] = 0.95 * own[i] + Math.sqrt(1 - 0.95 ** 2) * random.normal();
      column[i] = Math.SQRT1_2 * (common[i] + own[i]);
    }
  });
  return { X, y: response(X, 10, random), ...REAL, radii: [8] };
}

/** One entry in 200 is a normal draw: each column has one in each run of 200 rows. */
function sparse(rows: number, columns: number, nonzeros: number): Case {
  const random = new Random(1);
  const each = rows / 200;
  const values = new Float64Array(each * columns);
  const compressed = {
    columnStarts: new Float64Array(columns + 1).map((_, j) => j * each),
    rowIndices: values.map((_, k) => 200 * (k % each) + random.below(200)),
    values: random.fillNormal(values),
  };
  const X = SparseMatrix.fromColumns({ rows, columns, ...compressed });
  return { X, compressed, y: response(X, nonzeros, random), ...REAL, radii: [0.8 * nonzeros] };
}

/** Standard normal noise plus some columns, with alternating signs. */
function response(X: Case["X"], nonzeros: number, random: Random): Float64Array {
  const y = random.fillNormal(new Float64Array(X.rows));
  random.permutation(X.columns).subarray(0, nonzeros)
    .forEach((j, k) => addScaled(y, (-1) ** k, X.column(j)));
  return y;
}
