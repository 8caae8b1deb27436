import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { joined } from "../../tools/jupyter/notebook.ts";
import { runCells } from "../support/jupyter.ts";

const SETUP = `
  import { lasso, lassoCv } from "../mod.ts";
  import { Random } from "../lib/common/random.ts";
  const random = new Random(1);
  const X = Array.from({ length: 60 }, () => Array.from({ length: 20 }, () => random.normal()));
  const y = X.map((row) => row[0] - row[1] + row[2] + random.normal());
  const forever = { method: "polycd", tolerance: 0, maxIterations: 1e9 };
  const solve = (options) => lasso(X, y, { radius: 2, ...forever, ...options });`;

const ANNOUNCE = 'setTimeout(() => console.log("running"), 600);';

const textOf = ({ data }) => joined(data["text/plain"]);
const framesOf = ({ messages }) => messages.filter(({ type }) => /display_data/.test(type));
const show = (code) => `console.log(JSON.stringify(${code}))`;
const ignore = Deno.build.os === "windows"; // It has no SIGINT to send.

Deno.test("in the real kernel", { ignore }, async (test) => {
  const cells = await runCells({
    setup: SETUP,
    quick: "await lasso(X, y, { radius: 2 })",
    stopped: ['console.log("before"); const fit = await solve(); fit', "update_display_data"],
    variables: show(`[
      fit.status, fit.objective, fit.history.slice(0, 50).map((entry) => entry.objective),
      fit.predict(X).reduce((sum, value, i) => sum + (value - y[i]) ** 2, 0)]`),
    overlapping: [
      `${ANNOUNCE} const quiet = { progress: false };
      const fits = await Promise.all([solve({ ...quiet, maxIterations: 1 }), solve(quiet), solve(quiet)]);`,
      "stream",
    ],
    statuses: show("fits.map((fit) => fit.status)"),
    folds: ["const cv = await lassoCv(X, y, forever); console.log(cv.status)", "display_data"],
    late: "for (let i = 0; i < 5; i++) console.log(i); 1",
  });

  await test.step("a quick solve shows its result alone", () => {
    assertEquals(cells.quick.outputs.map((output) => output.output_type), ["execute_result"]);
  });

  await test.step("one live display gives way to the stopped solve's result", () => {
    const frames = framesOf(cells.stopped);
    assertEquals(frames.filter(({ type }) => type === "display_data"), [frames[0]]);
    assertEquals(new Set(frames.map(({ content }) => JSON.stringify(content.transient))).size, 1);
    assertMatch(textOf(frames[1].content), /iteration [\d,]+ · gap \d/);
    assertEquals(textOf(frames.at(-1).content), "");
    const [before, result, ...rest] = cells.stopped.outputs;
    assertEquals([joined(before.text), rest], ["before\n", []]);
    assertMatch(textOf(result), /interrupted/);
  });

  await test.step("the variables live on, with the best point", () => {
    const [status, objective, history, loss] = JSON.parse(cells.variables.printed);
    assertEquals(status, "interrupted");
    assert(objective < history[0] && objective <= Math.min(...history) * (1 + 1e-12));
    assert(Math.abs(loss - objective) <= 1e-9 * objective);
  });

  await test.step("overlapping solves all stop, also without progress", () => {
    assertEquals(framesOf(cells.overlapping), []);
    const statuses = JSON.parse(cells.statuses.printed);
    assertEquals(statuses, ["max-iterations", "interrupted", "interrupted"]);
  });

  await test.step("a cross-validation has one display, and stops as a whole", () => {
    assertEquals(framesOf(cells.folds).filter(({ type }) => type === "display_data").length, 1);
    assertEquals(cells.folds.printed, "interrupted\n");
  });

  await test.step("all outputs arrive before idle, where nbconvert stops reading", () => {
    assertEquals(cells.late.printed, "0\n1\n2\n3\n4\n");
    assertEquals(textOf(cells.late.outputs.at(-1)), "1");
  });
});

Deno.test(
  "after a solve, even a failed one, the button ends a runaway cell",
  { ignore },
  async () => {
    const cells = {
      setup: SETUP,
      failed: 'await solve({ onProgress() { throw new Error("mine"); } })',
      runaway: ['console.log("running"); while (true);', "stream"],
    };
    await assertRejects(() => runCells(cells), Error, "Kernel died");
  },
);
