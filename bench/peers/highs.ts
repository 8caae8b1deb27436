// HiGHS, compiled to WebAssembly, as the general solver of quadratic programs.
import { dot } from "../../lib/common/vectors.ts";
import type { Case } from "./cases.ts";
import type { Contestant } from "./contest.ts";

interface Highs {
  solve(program: string, options: object): {
    Status: string;
    Columns: Record<string, { Primal: number }>;
  };
}

/** It solves least squares without an intercept. Its time includes reading the program's text. */
export async function highsContestant(data: Case, cap: number): Promise<Contestant> {
  const { default: load } = await import("npm:highs@^1.8.0");
  const highs = await (load as unknown as () => Promise<Highs>)();
  return {
    name: "HiGHS",
    exponents: { least: 4, first: 7, most: 10 },
    fit({ lambdas: [lambda] }, tolerance) {
      const program = programOf(data, lambda);
      const began = performance.now();
      const { Status, Columns } = highs.solve(program, {
        dual_feasibility_tolerance: tolerance,
        time_limit: cap,
      });
      const seconds = (performance.now() - began) / 1000;
      if (Status === "Time limit reached") return Promise.resolve(undefined);
      const coefficients = new Float64Array(data.X.columns)
        .map((_, j) => Columns[`x${2 * j}`].Primal - Columns[`x${2 * j + 1}`].Primal);
      return Promise.resolve({ seconds, solutions: [{ intercept: 0, coefficients }] });
    },
  };
}

/** ‖y − Xβ‖² / 2n + λΣx less a constant, with βⱼ = x₂ⱼ − x₂ⱼ₊₁ and x ≥ 0, in the LP file format. */
function programOf({ X, y }: Case, lambda: number): string {
  const columns = Array.from(
    { length: 2 * X.columns },
    (_, k) => X.column(k >> 1).map((entry) => k & 1 ? -entry : entry),
  );
  const term = (factor: number, name: string) =>
    `${factor < 0 ? "-" : "+"} ${Math.abs(factor)} ${name}`;
  const linear = columns.map((a, k) => term(lambda - dot(a, y) / X.rows, `x${k}`));
  const squares = columns.flatMap((a, k) =>
    columns.slice(0, k + 1)
      .map((b, l) => term((k === l ? 1 : 2) * dot(a, b) / X.rows, `x${k} * x${l}`))
  );
  return ["Minimize", "obj:", ...linear, "+ [", ...squares, "] / 2", "Subject To", "End"]
    .join("\n");
}
