// Runs notebooks through Jupyter's nbconvert and the Deno kernel, and refreshes their outputs.
//
//   deno task notebooks [--check] [--oldest] [--timeout seconds] [notebook.ipynb …]
//
// With --check, or with CI set, it writes nothing and compares with the stored outputs. With
// --oldest it does that in the kernel of the oldest supported Deno.
import { basename, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { oldestDeno } from "./deno_versions.ts";
import { runs } from "./jupyter/kernelspec.ts";
import { runNotebook } from "./jupyter/run.ts";

/** A busy machine is no fault of a notebook's, so passing this is flagged and does not fail. */
const BUDGET_SECONDS = 30;

const { values, positionals } = parseArgs({
  args: Deno.args,
  allowPositionals: true,
  options: {
    check: { type: "boolean" },
    oldest: { type: "boolean" },
    timeout: { type: "string", default: "180" },
  },
});
const check = values.oldest ?? values.check ??
  !["", "0", "false"].includes(Deno.env.get("CI") ?? "");
const seconds = Number(values.timeout);
if (!Number.isInteger(seconds) || seconds < 1) {
  throw new RangeError(`--timeout must be a whole number of seconds, received ${values.timeout}`);
}
if (!runs("jupyter-nbconvert")) {
  console.error('Cannot find jupyter-nbconvert: run "pipx install nbconvert" and try again.');
  Deno.exit(1);
}

const deno = values.oldest ? await oldestDeno() : undefined;
const folder = join(import.meta.dirname!, "../notebooks");
const paths = positionals.length > 0
  ? positionals.map((path) => resolve(Deno.env.get("INIT_CWD") ?? "", path))
  : [...Deno.readDirSync(folder)].map(({ name }) => join(folder, name))
    .filter((path) => path.endsWith(".ipynb")).sort();

for (const path of paths) {
  const began = performance.now();
  const faults = await runNotebook(path, { check, seconds, deno }).catch((
    error,
  ) => [error.message]);
  const taken = (performance.now() - began) / 1000;
  const slow = taken > BUDGET_SECONDS ? `  SLOW: over ${BUDGET_SECONDS} s` : "";
  const verdict = faults.length === 0 ? "ok  " : "FAIL";
  console.log(`${verdict} ${taken.toFixed(1).padStart(5)} s  ${basename(path)}${slow}`);
  for (const fault of faults) console.log(`     ${fault}`);
  if (faults.length > 0) Deno.exitCode = 1;
}
