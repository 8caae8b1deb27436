import { assertEquals } from "@std/assert";
import { Kernel } from "../../tools/jupyter/kernel.ts";
import { Outputs } from "../../tools/jupyter/notebook.ts";
import { PROJECT } from "../cli/subprocess.ts";

Deno.test({
  name: "workers in the real Jupyter kernel",
  ignore: navigator.hardwareConcurrency < 2 || Deno.build.os === "windows",
  async fn(test) {
    await using kernel = await Kernel.start(PROJECT);

    /** What a cell prints. Printing "stop" presses the stop button. */
    async function printed(code: string): Promise<string> {
      const messages = await kernel.execute(code, {
        onMessage: ({ content }) => content.text === "stop\n" && kernel.interrupt(),
      });
      return new Outputs().of(messages).map((output) => output.text ?? output.evalue ?? "").join(
        "",
      );
    }

    await test.step("they take parts, with the same bits", async () => {
      const cell = `
        import { compareUntil } from "./tests/kernels/pool_products.ts";
        import { spy, spyOnWorkers, WATCHING, workers } from "./tests/kernels/pool_spy.ts";
        spyOnWorkers(WATCHING);
        compareUntil(() => Atomics.load(spy, 0) > 0);
        console.log("helped");`;
      assertEquals(await printed(cell), "helped\n");
    });

    await test.step("they take folds, with the same bits", async () => {
      const cell = `
        import { lassoCv, leastSquaresData } from "./mod.ts";
        const { X, y } = leastSquaresData({ rows: 1000, columns: 100, nonzeros: 5 });
        const curve = async (threads) => JSON.stringify((await lassoCv(X, y, { threads })).curve);
        const alone = await curve(1);
        let isSame = true;
        while (workers.fits < 3) isSame &&= await curve(2) === alone;
        console.log(isSame);`;
      assertEquals(await printed(cell), "true\n");
    });

    await test.step("the stop button ends the folds, and the kernel lives on", async () => {
      const cell = `
        let heard = workers.fits + 1;
        const onProgress = () => workers.fits > heard && (heard = Infinity, console.log("stop"));
        console.log((await lassoCv(X, y, { folds: 1000, onProgress })).status);`;
      assertEquals(await printed(cell), "stop\ninterrupted\n");
      assertEquals(await printed("console.log(await curve(2) === alone)"), "true\n");
    });
  },
});
