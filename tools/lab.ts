// Installs the Deno kernel and opens the notebooks in Jupyter.
//
//   deno task lab [Jupyter's own flags, such as --no-browser]
import { join } from "node:path";
import { installKernel, kernelWarning, runs } from "./jupyter/kernelspec.ts";

const installed = installKernel();
if (installed) console.log(`Installed the Deno kernel in ${installed}`);
const warning = kernelWarning();
if (warning) console.error(warning);

const jupyter = ["jupyter-lab", "jupyter-notebook"].find(runs);
if (!jupyter) {
  console.error(
    'Cannot find Jupyter: run "pipx install jupyterlab" (or "pip install jupyterlab") and try ' +
      "again, or open notebooks/ in VS Code.",
  );
  Deno.exit(1);
}

const cwd = join(import.meta.dirname!, "../notebooks");
const server = new Deno.Command(jupyter, { args: Deno.args, cwd }).spawn();
// Ctrl-C reaches Jupyter too, which asks before it stops. We wait for the answer.
Deno.addSignalListener("SIGINT", () => {});
if (Deno.build.os !== "windows") Deno.addSignalListener("SIGTERM", () => server.kill("SIGTERM"));
Deno.exit((await server.status).code);
