import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { convergencePlot } from "../../lib/display/convergence_plot.ts";
import { elementsOf, HOSTILE, pathsOf, runOf, textsOf } from "./support.ts";

Deno.test("linear convergence is a straight line, and runs are named directly", async () => {
  const runs = Object.fromEntries(HOSTILE.map((name) => [name, runOf([1, 1e-2, 1e-4, 1e-6])]));
  const plot = convergencePlot(runs);
  const [[a, b, , d]] = await pathsOf(plot, "line");
  assertAlmostEquals(d[1] - a[1], 3 * (b[1] - a[1]), 0.1);
  assert(d[1] > a[1]);
  assertEquals(await textsOf(plot, "text"), HOSTILE);
});

Deno.test("a zero gap gets its own tick, below all others", async () => {
  const plot = convergencePlot(runOf([1, 0.01, 0]));
  assertEquals(await textsOf(plot, "y-axis tick label"), ["0", "0.01", "0.1", "1"]);
  const [[, positive, zero]] = await pathsOf(plot, "line");
  assert(zero[1] > positive[1]);
});

Deno.test("odd histories still draw their last point", async () => {
  for (const gaps of [[0], [3], [0, 0], [Infinity, 1], [1e308, 5e-324], [1, -1e-17]]) {
    for (const x of ["iterations", "seconds"] as const) {
      const elements = await elementsOf(convergencePlot(runOf(gaps), { x }));
      assert(elements.some(({ name }) => name === "circle"), `${gaps}`);
    }
  }
});

Deno.test("a long history is thinned but keeps its spike and all its records", async () => {
  const gaps = Array.from({ length: 100_000 }, (_, k) => k === 54_321 ? 1e3 : 1 / (k + 1));
  const plot = convergencePlot(runOf(gaps));
  const [line] = await pathsOf(plot, "line");
  assert(line.length < 310);
  assert(line.some(([, y]) => y < line[0][1] - 50));
  assertEquals(plot.toRecords().length, gaps.length);
});

Deno.test("the optimality gap is the paper's, against the best run or a given optimum", () => {
  const runs = { slow: runOf([20, 4]), fast: runOf([0]) };
  const gaps = (optimum?: number) =>
    convergencePlot(runs, { y: "optimality", optimum }).toRecords().map((row) => row.optimality);
  assertEquals(gaps(), [1, 0.2, 0]);
  assertEquals(gaps(0.5), [19.5, 11.5, 9.5]);
});

Deno.test("convergencePlot refuses bad input", () => {
  const run = runOf([1]);
  assertThrows(() => convergencePlot(Promise.resolve(run) as never), TypeError, '"await"');
  assertThrows(() => convergencePlot({ a: run, b: 3 } as never), TypeError, '"b" must be');
  assertThrows(() => convergencePlot({}), TypeError, "the result of a solve");
  assertThrows(() => convergencePlot({ ...run, history: [] }), RangeError, "no history");
  assertThrows(() => convergencePlot(run, { x: "time" as never }), RangeError, '"seconds"');
  assertThrows(() => convergencePlot(run, { titel: "" } as never), TypeError, '"title"');
  assertThrows(() => convergencePlot(run, { optimum: 1 }), TypeError, '"optimality"');
});

Deno.test("the gap of 0 at a start outside the constraints is not drawn", async () => {
  const [line] = await pathsOf(convergencePlot(runOf([0, 1, 0.01])), "line");
  assertEquals(line.length, 2);
});
