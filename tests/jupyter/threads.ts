import { assertEquals } from "@std/assert";
import { PROJECT } from "../cli/subprocess.ts";
import { runCells } from "../support/jupyter.ts";

Deno.test({
  name: "workers in the real Jupyter kernel",
  ignore: navigator.hardwareConcurrency < 2 || Deno.build.os === "windows",
  async fn(test) {
    const cells = await runCells({
      parts: `
        import { compareUntil } from "./tests/kernels/pool_products.ts";
        import { spy, spyOnWorkers, WATCHING, workers } from "./tests/kernels/pool_spy.ts";
        spyOnWorkers(WATCHING);
        compareUntil(() => Atomics.load(spy, 0) > 0);
        console.log("helped");`,
      folds: `
        import { lassoCv, leastSquaresData } from "./mod.ts";
        const { X, y } = leastSquaresData({ rows: 1000, columns: 100, nonzeros: 5 });
        const curve = async (threads) => JSON.stringify((await lassoCv(X, y, { threads })).curve);
        const alone = await curve(1);
        let isSame = true;
        while (workers.fits < 3) isSame &&= await curve(2) === alone;
        console.log(isSame);`,
      stopped: [
        `let heard = workers.fits + 1;
        const onProgress = () => workers.fits > heard && (heard = Infinity, console.log("stop"));
        console.log((await lassoCv(X, y, { folds: 1000, onProgress })).status);`,
        "stream",
      ],
      after: "console.log(await curve(2) === alone)",
    }, PROJECT);

    await test.step("they take parts, with the same bits", () => {
      assertEquals(cells.parts.printed, "helped\n");
    });

    await test.step("they take folds, with the same bits", () => {
      assertEquals(cells.folds.printed, "true\n");
    });

    await test.step("the stop button ends the folds, and the kernel lives on", () => {
      assertEquals(cells.stopped.printed, "stop\ninterrupted\n");
      assertEquals(cells.after.printed, "true\n");
    });
  },
});
