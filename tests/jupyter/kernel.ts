import { assert, assertEquals, assertMatch } from "@std/assert";
import { joined } from "../../tools/jupyter/notebook.ts";
import { runCells } from "../support/jupyter.ts";

const SETUP = `
  import { lasso, lassoCv, readLibsvm, readTable } from "../mod.ts";
  import { Random } from "../lib/common/random.ts";
  const random = new Random(1);
  const X = Array.from({ length: 60 }, () => Array.from({ length: 20 }, () => random.normal()));
  const y = X.map((row) => row[0] - row[1] + row[2] + random.normal());
  const forever = { method: "polycd", tolerance: 0, maxIterations: 1e9 };
  const solve = (options) => lasso(X, y, { radius: 2, ...forever, ...options });`;

const ANNOUNCE = 'setTimeout(() => console.log("running"), 600);';

/** The button's signal, at a moment that the cell chooses. */
const PRESS = 'Deno.kill(Deno.pid, "SIGINT");';
const PAUSE = "new Promise((resume) => setTimeout(resume, 100))";
const CONVERGES = "console.log((await lasso(X, y, { radius: 2 })).status)";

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
    twice: [
      `const again = await lassoCv(X, y, forever); ${PRESS} await ${PAUSE}; 1`,
      "display_data",
    ],
    afterwards: `await lasso(X, y, { radius: 2 }); ${PRESS} 1`,
    idle: `${PRESS} await ${PAUSE}; ${CONVERGES}`,
    loop: ["const done = []; while (true) done.push(await solve());", "display_data"],
    afterLoop: `console.log(done.map((fit) => fit.status).join()); ${CONVERGES}`,
    quickLoop: [
      'console.log("running"); while (true) await solve({ maxIterations: 1 });',
      "stream",
    ],
    caught: [
      `let refused = 0;
      for (let k = 0; k < 5; k++) await solve().catch(() => refused++);
      console.log(refused);`,
      "display_data",
    ],
    table: `const file = (line) => new TextEncoder().encode(line.repeat(4e6));
      setTimeout(() => { ${PRESS} }, 100); await readTable(file("1.5,2,word\\n"))`,
    sparse: `setTimeout(() => { ${PRESS} }, 100); await readLibsvm(file("1 1:2 3:4\\n"))`,
    afterReads: `console.log(again.status); ${CONVERGES}`,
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

  await test.step("a press is acknowledged, also when there is nothing to stop", () => {
    assertMatch(textOf(framesOf(cells.stopped).at(-2).content), /^Stopping… Lasso/);
    assertMatch(textOf(framesOf(cells.idle)[0].content), /restart the kernel/);
  });

  await test.step("a second press, or one between solves, costs nothing", () => {
    assertEquals(textOf(cells.twice.outputs.at(-1)), "1");
    assertEquals(textOf(cells.afterwards.outputs.at(-1)), "1");
    assertEquals(cells.idle.printed, "converged\n");
  });

  await test.step("one press ends a loop over solves, and the next cell runs", () => {
    assertMatch(cells.loop.printed, /^Lasso did not start: the stop button was pressed/);
    assertEquals(cells.afterLoop.printed, "interrupted\nconverged\n");
    assertMatch(cells.quickLoop.printed, /the stop button was pressed/);
    assertEquals(cells.caught.printed, "4\n");
  });

  await test.step("a press ends a long read, and the variables live on", () => {
    for (const { printed } of [cells.table, cells.sparse]) {
      assertMatch(printed, /^Cannot read the file: the stop button was pressed/);
    }
    assertEquals(cells.afterReads.printed, "interrupted\nconverged\n");
  });

  await test.step("all outputs arrive before idle, where nbconvert stops reading", () => {
    assertEquals(cells.late.printed, "0\n1\n2\n3\n4\n");
    assertEquals(textOf(cells.late.outputs.at(-1)), "1");
  });
});
