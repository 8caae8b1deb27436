import { assert, assertEquals, assertMatch } from "@std/assert";
import {
  convexHull,
  finiteSum,
  fullyCorrectiveFrankWolfe,
  glm,
  l1Ball,
  lasso,
  leastSquares,
  loadModel,
  minimize,
  quadratic,
  simplexRegression,
} from "../../mod.ts";
import { Blocks } from "../../lib/polytopes/blocks.ts";
import { Certifier } from "../../lib/solvers/certificate.ts";
import { dot, opaque, randomRows } from "../support/regression.ts";

/**
 * Least squares on the columns a and a + distance × z, whose target needs `far` of their difference.
 * `low` is the objective at a point that uses it.
 */
function valley(seed, distance, far, noise) {
  const [a, z, e] = randomRows(3, 40, seed);
  const rows = a.map((v, i) => [v, v + distance * z[i]]);
  const y = a.map((v, i) => v + far * distance * z[i] + noise * e[i]);
  const squares = { value: (s, i) => (s - y[i]) ** 2, derivative: (s, i) => 2 * (s - y[i]) };
  const known = leastSquares(rows, y);
  const objectives = [known, opaque(known), finiteSum(rows, squares)];
  return { objectives, low: known.value(Float64Array.of(1 - far, far)) };
}

function assertTrue(result, low) {
  assert(result.objective - result.gap <= 1.05 * low, `${result} but ${low} is feasible`);
}

Deno.test("the floor of a narrow valley is not taken for the optimum", async () => {
  const valleys = [[1e-12, 1e12, 0.3], [1e-13, 1e12, 0.03], [1e-9, 100, 1e-8], [1e-11, 1e5, 1e-7]];
  for (const [distance, far, noise] of valleys) {
    for (let seed = 1; seed <= 3; seed++) {
      const { objectives, low } = valley(seed, distance, far, noise);
      const cube = { dimension: 2, bestVertex: (g) => g.map((v) => v > 0 ? -10 * far : 10 * far) };
      const options = { maxIterations: 30 };
      for (const objective of objectives) {
        assertTrue(await minimize(objective, l1Ball(2, 10 * far), options), low);
        assertTrue(await fullyCorrectiveFrankWolfe(objective, cube, options), low);
      }
    }
  }
});

Deno.test("an iteration that is cut short excuses nothing", async () => {
  const { objectives: [known], low } = valley(2, 1e-12, 1e12, 0.3);
  for (let calls = 1; calls < 300; calls += 7) {
    const stop = new AbortController();
    let left = calls;
    const gradient = (x) => {
      if (--left === 0) stop.abort();
      return known.gradient(x);
    };
    const options = { signal: stop.signal, maxIterations: 30 };
    const result = await minimize({ ...known, gradient }, l1Ball(2, 1e13), options);
    assertTrue(result, low);
  }
});

Deno.test("a huge radius is proven, with duplicated columns too, and the card says how", async () => {
  const rows = randomRows(30, 4, 1);
  const y = randomRows(1, 30, 2)[0];
  const modest = await lasso(rows, y, { radius: 100 });
  assertEquals(modest.allowance, 0);
  assert(!String(modest).includes("allows"));
  for (const X of [rows, rows.map((row) => [...row, row[0]])]) {
    const fit = await lasso(X, y, { radius: 1e15 });
    assertEquals(fit.status, "converged");
    assert(Math.abs(fit.objective - modest.objective) <= 1e-12 * modest.objective);
    assert(fit.gap <= 1e-7 * fit.objective && fit.allowance > fit.gap);
    assertMatch(String(fit).replace(/\s+/g, " "), /to rounding, as the curvature allows/);
    assertEquals(loadModel(JSON.stringify(fit)).allowance, fit.allowance);
  }
  const own = await minimize(opaque(leastSquares(rows, y)), l1Ball(4, 1e15));
  assertEquals(own.status, "converged");
  const residuals = rows.map((row, i) => dot(row, own.x) - y[i]);
  assert(rows[0].every((_, j) => Math.abs(dot(rows.map((row) => row[j]), residuals)) < 1e-12));
});

Deno.test("an objective that has lost its digits has that error in its gap", async () => {
  // With a common 1e8 the entries of Q are 2.5e17, and the objective is smaller than their last digit.
  const columns = randomRows(4, 25, 1).map((column) => column.map((v) => v + 1e8));
  const y = randomRows(1, 25, 2)[0];
  const Q = columns.map((a) => columns.map((b) => dot(a, b)));
  const objective = quadratic(Q, columns.map((a) => -dot(a, y)));
  const results = [];
  for (const method of ["auto", "polycd", "polycdwa", "afw"]) {
    results.push(await minimize(objective, l1Ball(4, 1), { method, maxIterations: 25 }));
  }
  const lowest = Math.min(...results.map(({ objective }) => objective));
  for (const result of results) {
    assert(result.objective - result.gap <= lowest && result.gap > 1, String(result));
    assert(result.status !== "converged" || result.allowance > 1, String(result));
  }
});

Deno.test("measuring the rounding at a vertex does not trip over the function's domain", async () => {
  const objective = {
    value: ([a, b]) => (1 - a) ** 1.5 + b,
    gradient: ([a]) => [-1.5 * Math.sqrt(1 - a), 1],
  };
  const mirrored = {
    value: ([a, b]) => objective.value([-a, b]),
    gradient: ([a]) => [1.5 * Math.sqrt(1 + a), 1],
  };
  assertEquals([...(await minimize(objective, convexHull([[0, 1], [1, 0]]))).x], [1, 0]);
  assertEquals([...(await minimize(mirrored, convexHull([[0, 1], [-1, 0]]))).x], [-1, 0]);
});

Deno.test("a binding ball is proven on columns whose units differ by 1e13", async () => {
  for (let seed = 1; seed <= 5; seed++) {
    const rows = randomRows(20, 3, seed);
    const y = rows.map(([a, b, c]) => a + b + c);
    const fit = await lasso(rows.map(([a, b]) => [1e13 * a, b]), y, { radius: 0.3 });
    const free = await lasso(rows.map(([a, b]) => [a, b]), y, {
      radius: 0.3,
      penaltyFactors: [0, 1],
    });
    assertEquals(fit.status, "converged");
    assert(Math.abs(fit.objective - free.objective) <= 1e-7 * free.objective);
  }
});

Deno.test("an intercept that starts at a kink of the loss does not pass for optimal", async () => {
  // The second residual is 0 at the start, where |r|^1.5 has no finite curvature.
  const column = [-3, 0, 1, 1, 1].map((v) => v * 2 ** 300);
  const options = { p: 1.5, intercept: true };
  const fit = await simplexRegression({ column }, [1, 2, 3, 4, 5], options);
  const halfway = column.reduce((total, v) => total + Math.abs(v - 2 ** 299) ** 1.5, 0);
  assert(fit.objective <= halfway, String(fit));
});

Deno.test("nearly equal free columns give a multinomial no false proof", async () => {
  const rows = randomRows(30, 2, 1);
  const y = rows.map(([a, b], i) => i % 7 === 0 ? i % 3 : Number(b > -0.5) + Number(a + b > 0.5));
  const options = { family: "multinomial", radius: 0, penaltyFactors: [0, 0] };
  const apart = await glm(rows, y, options);
  const close = await glm(rows.map(([a, b]) => [a, a + 1e-8 * b]), y, options);
  assertTrue(close, apart.objective);
  const twins = await glm(rows.map(([a]) => [a, a]), y, options);
  assertEquals(twins.status, "converged");
});

Deno.test("a ridge on coefficients of 1e-200 does not shrink their ball to nothing", async () => {
  const rows = randomRows(8, 2, 1);
  const y = rows.map(([a, b]) => a - b);
  const plain = await lasso(rows, y, { lambda: 0, ridge: 0.1 });
  const X = rows.map((row) => row.map((v) => 1e100 * v));
  const fit = await lasso(X, y.map((v) => 1e-100 * v), { lambda: 0, ridge: 1e199 });
  assert(Math.abs(1e200 * fit.objective / plain.objective - 1) <= 1e-6, String(fit));
});

Deno.test("a step that overflows is taken back", async () => {
  // Left of 0.6 the value overflows, although the gradient leads there.
  const objective = { value: ([a]) => a < 0.6 ? Infinity : a, gradient: () => [1, 0] };
  const result = await minimize(objective, convexHull([[1, 0], [0, 1]]), { method: "fw" });
  assertEquals([result.status, result.objective], ["stalled", 1]);
});

Deno.test("digits that were lost on the way excuse no gap", () => {
  const pointWith = (objective, gap, error, gapError = 0) => ({
    objective,
    gap: () => gap,
    rounding: () => ({ objective: error, gap, gapError }),
  });
  const after = (start) => {
    const certifier = new Certifier({ lowerBound: 0, absoluteTolerance: 0 }, 1e-7, false);
    certifier.certify(start);
    return certifier;
  };
  const [clean, noisy] = [after(pointWith(10, 10, 1e-15)), after(pointWith(10, 10, 100))];
  const far = pointWith(3, 3, 400);
  assertEquals(clean.allowForRounding(clean.certify(far)), undefined);
  assert(noisy.allowForRounding(noisy.certify(far)).suffices);
  for (const point of [pointWith(3, 1e-9, 400), pointWith(3, 0, 1e-15, 400)]) {
    const { suffices, gap } = clean.final(clean.certify(point));
    assert(!suffices && gap >= 3);
  }
});

Deno.test("a weight beyond its bound takes nothing off the gap", () => {
  const bounds = { lower: new Float64Array(3), upper: Float64Array.of(0.25, 1, 1) };
  const blocks = Blocks.of([{ size: 3, bounds }]);
  const weights = Float64Array.of(0.5, 0.25, 0.25);
  assertEquals(blocks.gap(weights, Float64Array.of(-1e17, 0, 4)), 1);
});

Deno.test("a proof by curvature that leaves a gap of exactly 0 is reported as that", () => {
  const rounding = () => ({ objective: 1e-15, gap: 0, gapError: 1e3, excused: 0 });
  const point = { objective: 1, gap: () => 5, rounding };
  const certifier = new Certifier({ lowerBound: 0, absoluteTolerance: 0 }, 1e-7, true);
  const { suffices, gap } = certifier.final(certifier.allowForRounding(certifier.certify(point)));
  assertEquals([suffices, gap], [true, 0]);
});

Deno.test("a gap that has cancelled is no proof if its error dwarfs the objective", () => {
  const at = (objective, gap) => ({
    objective,
    gap: () => gap,
    rounding: () => ({ objective: 1e-15, gap, gapError: 1e50, isFrankWolfe: true }),
  });
  const certifier = new Certifier({ lowerBound: -Infinity, absoluteTolerance: 0 }, 1e-7, true);
  certifier.certify(at(0, 1e65));
  const { suffices, gap } = certifier.final(certifier.certify(at(-1, 0)));
  assertEquals([suffices, gap], [false, 1e50]);
});
