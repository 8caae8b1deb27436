import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { box, compareMethods, lasso, leastSquares, leastSquaresData, minimize } from "../../mod.ts";

const { X, y } = leastSquaresData({ rows: 60, columns: 20, nonzeros: 4 });
const solve = (options) => lasso(X, y, { radius: 3, ...options });

Deno.test("each run is the fit that its method gives alone", async () => {
  const comparison = await compareMethods(solve, { maxIterations: 20, seed: 3 });
  const records = comparison.toRecords();
  assertEquals(records.length, 7);
  for (const { method, seconds, ...record } of records) {
    const alone = await solve({ method, maxIterations: 20, seed: 3 });
    const { status, iterations, objective, gap, coefficients } = alone;
    const nonzeros = coefficients.filter(Boolean).length;
    assertEquals(record, { status, iterations, objective, gap, nonzeros });
    assertEquals(comparison.runs[method].coefficients, coefficients);
    assertEquals(comparison.runs[method].seconds, seconds);
  }
  const html = await comparison.toHtml();
  for (const part of ["<img", "<table", "max-iterations"]) assertStringIncludes(html, part);
});

Deno.test("the time limit is for each method, and does not end the comparison", async () => {
  const comparison = await compareMethods(solve, { methods: ["fw", "polycd"], timeLimit: 0 });
  const endings = comparison.toRecords().map(({ method, status }) => [method, status]);
  assertEquals(endings, [["fw", "time-limit"], ["polycd", "time-limit"]]);
});

Deno.test("a signal ends the run under way and skips the rest", async () => {
  const controller = new AbortController();
  const comparison = await compareMethods(solve, {
    methods: ["fw", "afw", "fista"],
    signal: controller.signal,
    onProgress: ({ iteration }) => iteration === 2 && controller.abort(),
  });
  assertEquals(Object.keys(comparison.runs), ["fw"]);
  assertEquals(comparison.runs.fw.status, "interrupted");
  assertStringIncludes(String(comparison), "Interrupted before afw, fista could run");
});

Deno.test("mistakes are refused with their cause", async () => {
  const mistakes = [
    [solve({}), {}, TypeError, "must be a function"],
    [() => solve({}), {}, TypeError, "must pass its options on"],
    [(options) => void ({ ...options }), {}, TypeError, "must be the result of a solve"],
    [solve, { method: "fw" }, TypeError, 'Did you mean "methods"'],
    [solve, { methods: [] }, RangeError, "at least one"],
    [solve, { methods: ["fw", "fw"] }, RangeError, '"fw" twice'],
    [solve, { methods: ["newton"] }, RangeError, "must be one of"],
  ];
  for (const [first, options, type, words] of mistakes) {
    const error = await assertRejects(() => compareMethods(first, options), type, words);
    assert(error.message.startsWith("Cannot compare methods"));
  }
});

Deno.test("methods that do not apply are left out, unless they were asked for", async () => {
  const inBox = (options) => minimize(leastSquares(X, y), box(20, { upper: 1 }), options);
  const comparison = await compareMethods(inBox, { maxIterations: 5 });
  assertEquals(Object.keys(comparison.runs).sort(), ["2cd", "auto", "fw", "polycd", "polycdwa"]);
  assert(!String(comparison).includes("Interrupted"));
  assertStringIncludes(String(comparison), '"auto" ran newton-pairs');
  await assertRejects(() => compareMethods(inBox, { methods: ["afw"] }), RangeError, "not apply");
});
