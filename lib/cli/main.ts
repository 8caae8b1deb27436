// The `start` task: from a table in a file to a certified fit. See docs/command_line.md.
import { basename } from "node:path";
import process from "node:process";
import { page } from "../display/page.ts";
import { printable } from "../display/text.ts";
import { inFlags } from "./advice.ts";
import { readArguments } from "./arguments.ts";
import { checkOutputs, locate, write } from "./files.ts";
import { fitInput } from "./fit.ts";
import { HELP } from "./flags.ts";
import { readInput } from "./input.ts";
import { SAMPLE_CREDIT, SAMPLE_FILE, SAMPLE_FLAGS } from "./sample.ts";

const EXIT = { converged: 0, error: 1, notConverged: 2, interrupted: 130 };

/** Runs a command line, and returns its exit code. */
async function main(args: readonly string[]): Promise<number> {
  const { file, values: given } = readArguments(args);
  if (given.help) {
    console.log(HELP);
    return EXIT.converged;
  }
  if (file === undefined && given.target !== undefined) {
    throw new TypeError("--target needs a file: deno task start data.csv --target price");
  }
  const values = file === undefined ? { ...SAMPLE_FLAGS, ...given } : given;
  const [source, report, save] = [file, values.report, values.save]
    .map((path) => typeof path === "string" ? locate(path) : undefined);
  checkOutputs(source, [report, save].filter((path) => path !== undefined));

  const input = await readInput(source ?? SAMPLE_FILE, values);
  for (const note of input.notes) say(`Note: ${note}`);
  const { result, model } = await untilCtrlC((signal) => fitInput(input, values, signal));

  if (file === undefined) console.log(`${SAMPLE_CREDIT}\n`);
  console.log(inFlags(String(result)));
  if (save && model) write(save, `${JSON.stringify(model)}\n`);
  else if (save) say("No model was saved, as no radius was chosen.");
  if (report) write(report, await page(`Fit of ${basename(file ?? "the sample")}`, result));
  if (result.status === "converged") return EXIT.converged;
  say(`Not converged: the status is ${result.status}.`);
  return result.status === "interrupted" ? EXIT.interrupted : EXIT.notConverged;
}

/** Ctrl-C aborts the work's signal. Before and after the work, it ends the process as usual. */
async function untilCtrlC<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController(), abort = () => controller.abort();
  process.on("SIGINT", abort);
  try {
    return await work(controller.signal);
  } finally {
    // Task runners pass a Ctrl-C on, so it can arrive twice. The echo must not cost the result.
    if (!controller.signal.aborted) process.off("SIGINT", abort);
  }
}

/** One line on standard error. A file's own text must not steer the terminal. */
function say(message: string): void {
  console.error(printable(inFlags(message)));
}

try {
  process.exitCode = await main(process.argv.slice(2));
} catch (error) {
  say(`error: ${error instanceof Error ? error.message : error}`);
  process.exitCode = EXIT.error;
}
