// Tables 1 and 2: least squares and logistic regression in an ℓ1 ball. The paper does not give its
// radii; these are reconstructed from its counts of nonzeros.
import { lasso, leastSquaresData, logistic, type RegressionData } from "../../mod.ts";
import { Random } from "../../lib/common/random.ts";
import { addScaled, supportOf } from "../../lib/common/vectors.ts";
import { SHAPES } from "./published.ts";
import { AUTO, type Budget, cell, type Entrant, race } from "./race.ts";

export type TableName = "table1" | "table2";
export type Row = Record<string, string | number>;

function entrant(
  label: string,
  method: Entrant["options"]["method"],
  maxIterations: number,
  improvement?: Entrant["improvement"],
): Entrant {
  return { label, options: { method, maxIterations }, improvement };
}

/** The entrants are in the order of the published columns. */
const TABLES = {
  table1: {
    model: lasso,
    target: ({ y }: RegressionData) => y,
    radii: (nonzeros: number) => [0.5, 0.8, 1].map((share) => share * nonzeros),
    entrants: [
      entrant("PolyCDwA", "polycdwa", 100, { below: 1e-8, over: 1 }),
      // An iteration of "2cd" is d draws, and the paper allows 100d.
      entrant("2-CD", "2cd", 100),
      entrant("AFW", "afw", 5000, { below: 1e-8, over: 50 }),
      entrant("FISTA", "fista", 1000),
    ],
  },
  table2: {
    model: logistic,
    target: labelsOf,
    radii: () => [3, 6, 15],
    entrants: [
      entrant("PolyCDwA", "polycdwa", 100, { below: 1e-9, over: 1 }),
      entrant("AFW", "afw", 5000, { below: 1e-9, over: 50 }),
      entrant("FISTA", "fista", 5000, { below: 1e-9, over: 50 }),
    ],
  },
};

/** The logistic model's labels for the same matrix, which takes longer to make than to solve. */
function labelsOf({ X, truth }: RegressionData): Float64Array {
  const scores = new Float64Array(X.rows);
  const random = new Random(2);
  for (const j of supportOf(truth)) addScaled(scores, truth[j], X.column(j));
  return scores.map((score) => random.uniform() * (1 + Math.exp(-score)) < 1 ? 1 : -1);
}

/**
 * The rows of `tables` for one of the paper's shapes, with n, d and r divided by `shrink`. Each row
 * of ours is followed by the paper's.
 */
export async function tableRows(
  shapeName: string,
  tables: readonly TableName[],
  shrink: number,
  budget: Budget,
): Promise<Record<TableName, Row[]>> {
  const shape = SHAPES[shapeName];
  const result: Record<TableName, Row[]> = { table1: [], table2: [] };
  const [rows, columns, nonzeros] = [shape.rows, shape.columns, shape.nonzeros]
    .map((size) => Math.round(size / shrink));
  const size = `${rows} × ${columns}`;
  let data: RegressionData | undefined;
  for (const name of tables) {
    const { model, target, radii, entrants } = TABLES[name];
    const published = shape[name];
    if (!published) continue;
    data ??= leastSquaresData({ rows, columns, nonzeros, snr: 1 });
    const { X } = data;
    const y = target(data);
    for (const [k, radius] of radii(nonzeros).slice(0, budget.isOneRadius ? 1 : 3).entries()) {
      budget.log?.(`${name}, ${size}, radius ${radius}`);
      const { finishes } = await race<Awaited<ReturnType<typeof model>>>(
        (options) => model(X, y, { radius, intercept: false, ...options }),
        [AUTO, ...entrants],
        budget,
      );
      const ours: Row = { run: "here", "n × d": size, radius };
      for (const [label, { seconds, gap, isCapped }] of Object.entries(finishes)) {
        ours[label] = cell(seconds, gap, isCapped);
      }
      ours.nonzeros = supportOf(finishes.PolyCDwA.fit.coefficients).length;

      const [count, ...figures] = published[k];
      const theirs: Row = { run: "paper", "n × d": `${shape.rows} × ${shape.columns}` };
      entrants.forEach(({ label }, m) => theirs[label] = cell(...figures[m]));
      theirs.nonzeros = Math.round(count);
      budget.log?.(`  nonzeros: ${ours.nonzeros}\n  paper: ${JSON.stringify(theirs)}`);
      result[name].push(ours, theirs);
    }
  }
  return result;
}

// Run as a child process, it logs to standard error and prints the rows as JSON.
if (import.meta.main) {
  const [shape, tables, shrink, budget] = JSON.parse(Deno.args[0]);
  // A small run first, so that no method's time includes compiling it.
  await tableRows("20Kx20K", tables, 100, { ...budget, cap: 0.05 });
  const rows = await tableRows(shape, tables, shrink, { ...budget, log: console.error });
  console.log(JSON.stringify(rows));
}
