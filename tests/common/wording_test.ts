import { assertEquals, assertMatch } from "@std/assert";
import { suggestion } from "../../lib/common/wording.ts";

const OPTIONS = ["step", "seed", "tolerance", "maxIterations", "timeLimit", "radius", "rowWeights"];
const COLUMNS = ["Id", "Fence", "prize", "SalePrice", "year built", "PoolArea", "LotArea"];

Deno.test("a shortened name is matched before a mistyped one", () => {
  const cases = [
    [OPTIONS, { tol: "tolerance", max_iter: "maxIterations", maxiter: "maxIterations" }],
    [OPTIONS, { time_limit: "timeLimit", weights: "rowWeights", randomSeed: "seed" }],
    [OPTIONS, { raduis: "radius", sed: "seed", stpe: "step" }],
    [COLUMNS, { price: "SalePrice", YearBuilt: "year built", lot: "LotArea", fense: "Fence" }],
  ] as const;
  for (const [known, pairs] of cases) {
    for (const [given, meant] of Object.entries(pairs)) {
      assertEquals(suggestion(given, known), `Did you mean "${meant}"?`);
    }
  }
});

Deno.test("an unrelated name gets the choices", () => {
  for (const given of ["verbosity", "", "???????"]) {
    assertMatch(suggestion(given, OPTIONS), /^The nearest is .*; the choices are "step", /);
  }
});
