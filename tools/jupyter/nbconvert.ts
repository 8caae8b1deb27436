import { join } from "node:path";
import { writeKernelspec } from "./kernelspec.ts";
import type { Notebook, Output } from "./notebook.ts";

export interface ExecuteOptions {
  /** The whole seconds after which a cell counts as hung. */
  readonly seconds: number;
  /** The Deno whose kernel runs the cells. By default this one. */
  readonly deno?: string;
  /** The path of a configuration for nbconvert, in place of ours. */
  readonly config?: string;
}

const CONFIG = join(import.meta.dirname!, "nbconvert_config.py");

const FLAGS = [
  ...["--stdin", "--to=notebook", "--execute", "--allow-errors", "--log-level=CRITICAL"],
  "--ExecutePreprocessor.kernel_name=deno",
  "--ExecutePreprocessor.record_timing=False",
  "--ExecutePreprocessor.shutdown_kernel=immediate",
];

/**
 * Has Jupyter's nbconvert run the text of a notebook, in a fresh kernel that starts in `folder`. A
 * cell that throws has the error as an output. A kernel that hangs or dies is an error here.
 */
export async function execute(
  text: string,
  folder: string,
  { seconds, deno = Deno.execPath(), config = CONFIG }: ExecuteOptions,
): Promise<Notebook> {
  const scratch = Deno.makeTempDirSync();
  try {
    Deno.mkdirSync(join(scratch, "kernels/deno"), { recursive: true });
    writeKernelspec(join(scratch, "kernels/deno"), deno);
    const output = [`--output-dir=${scratch}`, "--output=run.ipynb"];
    const jupyter = new Deno.Command("jupyter-nbconvert", {
      args: [...FLAGS, `--ExecutePreprocessor.timeout=${seconds}`, ...output, `--config=${config}`],
      cwd: folder,
      env: { JUPYTER_PATH: scratch, NO_COLOR: "1" },
      stdin: "piped",
      stdout: "null",
      stderr: "piped",
    }).spawn();
    const [{ success, stderr }] = await Promise.all([
      jupyter.output(),
      new Blob([text]).stream().pipeTo(jupyter.stdin),
    ]);
    // The frames of Python's traceback are indented, and say nothing about the notebook.
    if (!success) {
      throw new Error(
        new TextDecoder().decode(stderr).split(/^ {2}File .*\n(?: .*\n)*/m).at(-1)!.trim(),
      );
    }
    const notebook: Notebook = JSON.parse(Deno.readTextFileSync(join(scratch, "run.ipynb")));
    for (const cell of notebook.cells) cell.outputs &&= asShown(cell.outputs);
    return notebook;
  } finally {
    Deno.removeSync(scratch, { recursive: true });
  }
}

/** A front end joins printed text, and shows nothing of a display that live progress has erased. */
function asShown(outputs: readonly Output[]): Output[] {
  const shown: Output[] = [];
  for (const output of outputs) {
    const { name, text, data } = output;
    const last = shown.at(-1);
    if (text && last?.text && last.name === name) last.text = [last.text, text].flat();
    else if (!data || Object.values(data).flat().some(Boolean)) shown.push(output);
  }
  return shown;
}
