import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { Kernel, type Message } from "../../tools/jupyter/kernel.ts";
import { Outputs } from "../../tools/jupyter/notebook.ts";
import { PROJECT } from "../cli/subprocess.ts";

const SETUP = `
  import { lasso, lassoCv } from "./mod.ts";
  import { Random } from "./lib/common/random.ts";
  const random = new Random(1);
  const X = Array.from({ length: 60 }, () => Array.from({ length: 20 }, () => random.normal()));
  const y = X.map((row) => row[0] - row[1] + row[2] + random.normal());
  const forever = { method: "polycd", tolerance: 0, maxIterations: 1e9 };
  const solve = (options) => lasso(X, y, { radius: 2, ...forever, ...options });`;

const textOf = ({ content }: Message) => (content.data as Record<string, string>)["text/plain"];
const framesOf = (messages: Message[]) => messages.filter(({ type }) => /display_data/.test(type));

Deno.test({
  name: "in the real kernel",
  ignore: Deno.build.os === "windows", // It has no SIGINT to send.
  async fn(test) {
    await using kernel = await Kernel.start(PROJECT);
    await kernel.execute(SETUP);

    /** Runs a cell, and presses the stop button at its first message of this type. */
    function stopAt(type: string, code: string): Promise<Message[]> {
      let pressed = false;
      const onMessage = (message: Message) => {
        if (pressed || message.type !== type) return;
        pressed = true;
        kernel.interrupt();
      };
      return kernel.execute(code, { onMessage });
    }
    const valueOf = async (code: string) =>
      JSON.parse(
        new Outputs().of(await kernel.execute(`console.log(JSON.stringify(${code}))`))[0]
          .text as string,
      );
    const announce = 'setTimeout(() => console.log("running"), 600);';

    await test.step("a quick solve shows its result alone", async () => {
      const messages = await kernel.execute("await lasso(X, y, { radius: 2 })");
      assertEquals(new Outputs().of(messages).map((o) => o.output_type), ["execute_result"]);
    });

    await test.step("one live display gives way to the stopped solve's result", async () => {
      const code = 'console.log("before"); const fit = await solve(); fit';
      const messages = await stopAt("update_display_data", code);
      const frames = framesOf(messages);
      assertEquals(frames.filter(({ type }) => type === "display_data"), [frames[0]]);
      assertEquals(new Set(frames.map(({ content }) => JSON.stringify(content.transient))).size, 1);
      assertMatch(textOf(frames[1]), /iteration [\d,]+ · gap \d/);
      assertEquals(textOf(frames.at(-1)!), "");
      const [before, result, ...rest] = new Outputs().of(messages);
      assertEquals([before.text, rest], ["before\n", []]);
      assertMatch(result.data!["text/plain"] as string, /interrupted/);
    });

    await test.step("the variables live on, with the best point", async () => {
      const [status, objective, history, loss] = await valueOf(`[
        fit.status, fit.objective, fit.history.slice(0, 50).map((entry) => entry.objective),
        fit.predict(X).reduce((sum, value, i) => sum + (value - y[i]) ** 2, 0)]`);
      assertEquals(status, "interrupted");
      assert(objective < history[0] && objective <= Math.min(...history) * (1 + 1e-12));
      assert(Math.abs(loss - objective) <= 1e-9 * objective);
    });

    await test.step("overlapping solves all stop, also without progress", async () => {
      const messages = await stopAt(
        "stream",
        `${announce} const quiet = { progress: false };
        const fits = await Promise.all([solve({ ...quiet, maxIterations: 1 }), solve(quiet), solve(quiet)]);`,
      );
      assertEquals(framesOf(messages), []);
      const statuses = await valueOf("fits.map((fit) => fit.status)");
      assertEquals(statuses, ["max-iterations", "interrupted", "interrupted"]);
    });

    await test.step("a cross-validation has one display, and stops as a whole", async () => {
      const messages = await stopAt("display_data", "const cv = await lassoCv(X, y, forever);");
      assertEquals(messages.filter(({ type }) => type === "display_data").length, 1);
      assertEquals(await valueOf("cv.status"), "interrupted");
    });

    await test.step("a result arrives before idle, where nbconvert stops reading", async () => {
      const messages = await kernel.execute("for (let i = 0; i < 5; i++) console.log(i); 1");
      const idle = messages.findIndex(({ content }) => content.execution_state === "idle");
      assert(messages.slice(0, idle).some(({ type }) => type === "execute_result"));
    });

    await test.step("after a solve, even a failed one, the button ends a runaway cell", async () => {
      await kernel.execute('await solve({ onProgress() { throw new Error("mine"); } })');
      const runaway = () => stopAt("stream", 'console.log("running"); while (true);');
      await assertRejects(runaway, Error, "SIGINT");
    });
  },
});
