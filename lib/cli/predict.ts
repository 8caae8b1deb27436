// The `predict` task: from a saved model and new rows to predictions, or to their assessment.
import { basename } from "node:path";
import { count } from "../common/wording.ts";
import { page } from "../display/page.ts";
import { assess } from "../fitting/assessment/mod.ts";
import { pick, readArguments, type Values } from "./arguments.ts";
import { EXIT, runCommand, say } from "./command.ts";
import { csvText, forSpreadsheets } from "./csv.ts";
import { locate, outputPaths, print, write } from "./files.ts";
import { PREDICT_FLAGS, PREDICT_HELP, ROW_FLAGS } from "./flags.ts";
import { readNewRows } from "./new_rows.ts";
import { predictionsOf } from "./predictions.ts";
import { openModel } from "./saved_model.ts";

async function predict(args: readonly string[]): Promise<number> {
  const { files, values } = readArguments(args, PREDICT_FLAGS);
  if (values.help) {
    console.log(PREDICT_HELP);
    return EXIT.success;
  }
  checkJob(files, values);
  const [modelPath, dataPath] = files.map(locate);
  const { output, report } = outputPaths([modelPath, dataPath], values, ["output", "report"]);
  const { model, encoding } = await openModel(modelPath);
  const { X, labels, kept, notes } = await readNewRows(dataPath, encoding, values);
  for (const note of notes) say(`Note: ${note}`);
  const { rowWeights, event, trials, ...options } = pick(values, ROW_FLAGS);

  if (values.target !== undefined) {
    if (!("predict" in model)) {
      throw new TypeError("The model is a density, which predicts no column. Leave --target out");
    }
    const y = labels ?? values.target as string;
    const assessment = assess(model, X, y, { ...options, rowWeights, event, trials } as object);
    console.log(String(assessment));
    if (report) write(report, [await page(`Assessment on ${basename(files[1])}`, assessment)]);
    if (!output) return EXIT.success;
  }

  const predictions = predictionsOf(model, X, options, values.times as number[] | undefined);
  const columns = [...kept, ...predictions];
  if (output) write(output, forSpreadsheets(columns));
  else await print(csvText(columns));
  const empty = Array.from(predictions[0].values).filter((v) => v === null || Number.isNaN(v));
  if (empty.length > 0) {
    say(`Note: Missing values left ${count(empty.length, "row")} empty. Try --missing impute.`);
  }
  return EXIT.success;
}

function checkJob(files: readonly string[], { target, report, rowWeights, keep, output }: Values) {
  if (files.length !== 2) {
    throw new TypeError(
      `Expected a model and a file of rows, received ${count(files.length, "file")}: ` +
        "deno task predict model.json new.csv",
    );
  }
  if (target === undefined && (report || rowWeights)) {
    const flag = report ? "--report" : "--row-weights";
    throw new TypeError(`${flag} is for the assessment, so it needs --target`);
  }
  if (target !== undefined && keep && !output) {
    throw new TypeError("--keep is for the predictions, which beside --target need --output");
  }
}

await runCommand(predict);
