import { assertRejects } from "@std/assert";
import * as polycd from "../../mod.ts";

Deno.test("a model that reads every entry refuses a sparse matrix of 16 TB", async () => {
  const entries = { rowIndices: [0, 1], columnIndices: [0, 1], values: [1, 2] };
  const X = polycd.SparseMatrix.fromTriplets({ rows: 2e6, columns: 1e6, ...entries });
  const y = new Float64Array(2e6).fill(1, 0, 9);
  const calls = {
    portfolio: [X],
    efficientFrontier: [X],
    mixtureWeights: [X],
    robustKde: [X],
    enclosingBall: [X],
    coreVectorMachine: [X, y],
    unmix: [X, y],
  };
  for (const [name, data] of [...Object.entries(calls), ["unmix", [y, X]]]) {
    await assertRejects(() => polycd[name](...data), RangeError, "16 TB");
  }
});
