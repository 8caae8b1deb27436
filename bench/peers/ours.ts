// polycd as a contestant, and as the source of the penalties that match its radii.
import { type Data, lasso, lassoPath, logistic, Matrix } from "../../mod.ts";
import { type LassoFit, type LogisticFit, type SolveOptions, SparseMatrix } from "../../mod.ts";
import type { Case } from "./cases.ts";
import { type Contest, type Contestant, score } from "./contest.ts";

async function fit(
  { y, loss, intercept }: Case,
  X: Data,
  radii: readonly number[] | undefined,
  settings: SolveOptions,
): Promise<readonly (LassoFit | LogisticFit)[]> {
  const options = { intercept, ...settings };
  const model = loss === "squares" ? lasso : logistic;
  if (radii?.length === 1) return [await model(X, y, { radius: radii[0], ...options })];
  return (await lassoPath(X, y, { radii, ...options })).fits;
}

/**
 * The contests of a case, from solves to rounding error. The unpenalised end of a path is left out:
 * there a peer's duality gap never closes.
 */
export async function contestsOf(data: Case): Promise<Contest[]> {
  const contests = [];
  for (const radii of data.radii?.map((radius) => [radius]) ?? [undefined]) {
    const fits = (await fit(data, data.X, radii, { tolerance: 1e-13 }))
      .filter(({ lambda }, _, [first]) => lambda > 1e-9 * first.lambda);
    contests.push({
      radii: fits.map(({ radius }) => radius),
      lambdas: fits.map(({ lambda }) => lambda),
      optima: fits.map((solution) => score(data, solution, solution.lambda)),
    });
  }
  return contests;
}

/** From a matrix, and from plain arrays. */
export function ourContestants(data: Case, threads: number): Contestant[] {
  const { X, compressed } = data;
  const { rows, columns } = X;
  const arrays = X instanceof Matrix ? X.toRows() : undefined;
  const fromArrays = () => arrays ?? SparseMatrix.fromColumns({ rows, columns, ...compressed! });
  const contestant = (name: string, input: () => Data): Contestant => ({
    name,
    // Never looser than the default.
    exponents: { least: 7, first: 7, most: 13 },
    async fit({ radii }, tolerance) {
      const began = performance.now();
      const solutions = await fit(data, input(), radii, { tolerance, threads });
      return { seconds: (performance.now() - began) / 1000, solutions };
    },
  });
  return [contestant("polycd", () => X), contestant("from arrays", fromArrays)];
}
