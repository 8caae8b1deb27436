import { assert, assertStringIncludes } from "@std/assert";
import { box, constrain, leastSquares, minimize } from "../../../mod.ts";

Deno.test("the cards of a polytope and of its minimum hold every constraint and bound", async () => {
  const names = Array.from({ length: 30 }, (_, i) => `cap ${i}`);
  const A = names.map((_, i) => names.map((_, j) => Number(i === j)));
  const base = box(30, { upper: names.map((_, j) => 2 + j) });
  const polytope = constrain(base, { A, upper: 1, names });
  const minimum = await minimize(leastSquares(A, names.map((_, i) => i / 10)), polytope);
  for (const shown of [polytope, minimum]) {
    const html = await shown.toHtml();
    assert(names.every((name) => html.includes(`>${name}<`)));
    assertStringIncludes(String(shown), "Not shown: 20 more constraints.");
  }
  assertStringIncludes(await base.toHtml(), ">0 to 31<");
});
