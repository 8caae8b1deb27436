// The `start` task: from a table in a file to a certified fit. See docs/command_line.md.
import { basename } from "node:path";
import process from "node:process";
import { describe } from "../common/wording.ts";
import { page } from "../display/page.ts";
import { explainStatus } from "./advice.ts";
import { readArguments } from "./arguments.ts";
import { EXIT, runCommand, say } from "./command.ts";
import { locate, outputPaths, write } from "./files.ts";
import { fitInput } from "./fit.ts";
import { START_FLAGS, START_HELP } from "./flags.ts";
import { readInput, targetOf } from "./input.ts";
import { SAMPLE_CREDIT, SAMPLE_FILE, SAMPLE_FLAGS } from "./sample.ts";

async function start(args: readonly string[]): Promise<number> {
  const { files, values: given } = readArguments(args, START_FLAGS);
  if (given.help) {
    console.log(START_HELP);
    return EXIT.success;
  }
  if (files.length > 1) {
    throw new TypeError(
      `Expected one file, received ${files.map(describe).join(" and ")}. ` +
        "Put quotes around a name with spaces, and only commas between names",
    );
  }
  const isSample = files.length === 0;
  if (isSample && given.target !== undefined) {
    throw new TypeError("--target needs a file: deno task start data.csv --target price");
  }
  const values = isSample ? { ...SAMPLE_FLAGS, ...given } : given;
  const file = isSample ? SAMPLE_FILE : locate(files[0]);
  const { report, save } = outputPaths([file], values, ["report", "save"]);

  const input = await readInput(file, values);
  for (const note of input.notes) say(`Note: ${note}`);
  const y = targetOf(input, values);
  const { result, model } = await untilCtrlC((signal) => fitInput(input.X, y, values, signal));

  if (isSample) console.log(`${SAMPLE_CREDIT}\n`);
  console.log(String(result));
  if (save && model) write(save, [`${JSON.stringify(model)}\n`]);
  else if (save) say("No model was saved, as no radius was chosen.");
  if (report) write(report, [await page(`Fit of ${basename(files[0] ?? "the sample")}`, result)]);
  if (result.status === "converged") return EXIT.success;
  say(explainStatus(result.status));
  return result.status === "interrupted" ? EXIT.interrupted : EXIT.notConverged;
}

/** Ctrl-C aborts the work's signal. Before and after the work, it ends the process as usual. */
async function untilCtrlC<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const abort = () => controller.abort();
  process.on("SIGINT", abort);
  try {
    return await work(controller.signal);
  } finally {
    // Task runners pass a Ctrl-C on, so it can arrive twice. The echo must not cost the result.
    if (!controller.signal.aborted) process.off("SIGINT", abort);
  }
}

await runCommand(start);
