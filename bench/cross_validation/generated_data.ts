// Generated data of three shapes, with a target for each family.
import { type FamilyName, type Label, Matrix, SparseMatrix } from "../../mod.ts";
import { Random } from "../../lib/common/random.ts";
import { addScaled } from "../../lib/common/vectors.ts";
import type { Case } from "./case.ts";

/** The columns that matter. */
const TRUE_COLUMNS = 15;

/** Neighbouring columns have a correlation of 0.5. */
export function dense(rows: number, columns: number): Matrix {
  const random = new Random(1);
  const last = random.fillNormal(new Float64Array(rows));
  return Matrix.build(rows, columns, (column) => {
    last.forEach((value, i) => last[i] = 0.5 * value + Math.sqrt(0.75) * random.normal());
    column.set(last);
  });
}

/** Counts of `length` words in each row, drawn by Zipf's law. */
export function words(rows: number, columns: number, length: number): SparseMatrix {
  const random = new Random(1);
  const rowIndices = new Int32Array(rows * length).map((_, k) => k / length);
  const columnIndices = rowIndices.map(() => (columns + 1) ** random.uniform() - 1);
  const values = new Float64Array(rowIndices.length).fill(1);
  return SparseMatrix.fromTriplets({ rows, columns, rowIndices, columnIndices, values });
}

/** A target that depends on a few of the first 100 columns. */
export function caseOf(family: FamilyName, X: Case["X"]): Case {
  const random = new Random(2);
  const scores = [0, 1, 2].map(() => {
    const score = new Float64Array(X.rows);
    random.permutation(Math.min(100, X.columns)).subarray(0, TRUE_COLUMNS)
      .forEach((j, k) => addScaled(score, (-1) ** k, X.column(j)));
    const mean = score.reduce((total, value) => total + value) / X.rows;
    const spread = Math.sqrt(
      score.reduce((total, value) => total + (value - mean) ** 2, 0) / X.rows,
    );
    return score.map((value) => (value - mean) / spread);
  });
  const gumbel = () => -Math.log(-Math.log(random.uniform()));
  const waiting = () => -Math.log(random.uniform());
  const count = (mean: number) => {
    let count = -1;
    for (let time = 0; time < mean; count++) time += waiting();
    return count;
  };
  const likeliest = (i: number, classes: number) => {
    const utilities = scores.slice(0, classes).map((score) => 2 * score[i] + gumbel());
    return utilities.indexOf(Math.max(...utilities));
  };
  const draws: Record<FamilyName, (i: number) => Label> = {
    gaussian: (i) => scores[0][i] + random.normal() / 2,
    huber: (i) => scores[0][i] + random.normal() / (i % 20 === 0 ? 0.1 : 2),
    binomial: (i) => likeliest(i, 2),
    multinomial: (i) => likeliest(i, 3),
    poisson: (i) => count(Math.exp(1 + scores[0][i] / 2)),
    gamma: (i) => Math.exp(scores[0][i] / 2) * (waiting() + waiting()) / 2,
    // A sum of a Poisson number of exponential claims has the power 1.5. Two rows in five have none.
    tweedie(i) {
      const root = Math.exp(scores[0][i] / 4);
      return Array.from({ length: count(root) }, waiting).reduce((a, b) => a + root * b, 0);
    },
    cox: (i) => waiting() * Math.exp(-scores[0][i]),
  };
  const y = Array.from({ length: X.rows }, (_, i) => draws[family](i));
  if (family !== "cox") return { family, X, y };
  // About a third are censored. Times are whole days, with a median near 200.
  const ends = y.map(() => 2.5 * waiting());
  const event = Float64Array.from(y, (time, i) => Number(time as number <= ends[i]));
  const days = y.map((time, i) => Math.ceil(500 * Math.min(time as number, ends[i])));
  return { family, X, y: days, event };
}

const SHAPES = {
  tall: () => dense(10_000, 100),
  wide: () => dense(200, 5000),
  sparse: () => words(3000, 10_000, 50),
};

function casesOf(...families: FamilyName[]): Readonly<Record<string, () => Case>> {
  return Object.fromEntries(
    families.flatMap((family) =>
      Object.entries(SHAPES).map((
        [shape, matrix],
      ) => [`${family}-${shape}`, () => caseOf(family, matrix())])
    ),
  );
}

export const GENERATED_CASES = casesOf("gaussian", "binomial", "poisson", "multinomial", "huber");
export const COST_AND_SURVIVAL_CASES = casesOf("cox", "gamma", "tweedie");
