import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { join } from "node:path";
import { SAVED_MODELS } from "../../lib/applications/saved_models.ts";
import { csvText } from "../../lib/cli/csv.ts";
import { predictionsOf } from "../../lib/cli/predictions.ts";
import { openModel } from "../../lib/cli/saved_model.ts";
import * as polycd from "../../mod.ts";
import { bytes, read } from "../data/readers/support.ts";
import { folderWith, PROJECT, runScript } from "./subprocess.ts";

const { glm, lasso, lassoCv, logistic, readLibsvm, readTable } = polycd;

/** Runs the task as if typed in a folder with these models and files. */
function workspace(files: Record<string, string | object>) {
  const texts = Object.entries(files)
    .map(([name, file]) => [name, typeof file === "string" ? file : JSON.stringify(file)]);
  const folder = folderWith(Object.fromEntries(texts));
  const predict = (line: string) =>
    runScript("lib/cli/predict.ts", line.split(" "), { INIT_CWD: folder.path });
  return { ...folder, predict };
}

/** price = 2 size, and 10 more in the zone "007". */
const HOMES = bytes(`size,zone,price\n${"1,007,12\n2,007,14\n1,01,2\n3,01,6\n".repeat(5)}`);
const homes = await readTable(HOMES, { textColumns: ["zone"] });
const PRICES = await lassoCv(homes, "price", { radii: [0, 99], folds: 2 });
const rounded = (text: string) => text.replace(/\d+\.\d{6,}/g, (x) => `${+Number(x).toFixed(3)}`);

Deno.test("the task writes a line for each row, and reads codes as the model knows them", async () => {
  using folder = workspace({
    "fit.json": PRICES,
    "new.csv": "id;zone;size\n0012;007;2,5\n7;01;4\n",
  });
  const { stdout } = await new Deno.Command(Deno.execPath(), {
    args: ["task", "--config", join(PROJECT, "deno.json"), "predict", "fit.json", "new.csv"]
      .concat("--keep", "ID"),
    cwd: folder.path,
    env: { INIT_CWD: folder.path },
  }).output();
  assertEquals(rounded(new TextDecoder().decode(stdout)), "id,prediction\n0012,15\n7,8\n");
});

Deno.test("a Cox model goes from the command line to survival at given times", async () => {
  const rows = "dose,days,died\n1,5,1\n2,3,1\n1,9,0\n3,4,1\n2,8,1\n0,7,0\n";
  using folder = workspace({ "trial.csv": rows });
  const line = "trial.csv --target days --model cox --event died --lambda 0.05 --save fit.json";
  await runScript("lib/cli/main.ts", line.split(" "), { INIT_CWD: folder.path });
  const table = await readTable(bytes(rows));
  const fit = await glm(table, "days", { family: "cox", event: "died", lambda: 0.05 });
  const [header, first] = (await folder.predict("fit.json trial.csv --times 4,8")).stdout.split(
    "\n",
  );
  assertEquals(header, "prediction,survival_4,survival_8");
  assertEquals(first, [fit.predict(table)[0], ...fit.survival(table, [4, 8])[0]].join());
  assertMatch((await folder.predict("fit.json trial.csv --target days")).stdout, /concordance/);
});

Deno.test("a missing value is an error whose flag mends it, or leaves its line empty", async () => {
  using folder = workspace({ "fit.json": PRICES, "new.csv": "zone,size\n01,\n01,4\n" });
  const refused = await folder.predict("fit.json new.csv");
  assertEquals([refused.code, refused.stdout], [1, ""]);
  const [, flag] = /^To go on, add (.*)$/m.exec(refused.stderr)!;
  // The median size is 1.5.
  assertEquals(
    rounded((await folder.predict(`fit.json new.csv ${flag}`)).stdout),
    "prediction\n3\n8\n",
  );
  const dropped = await folder.predict("fit.json new.csv --missing drop");
  assertEquals(rounded(dropped.stdout), 'prediction\n""\n8\n');
  assertStringIncludes(dropped.stderr, "1 row empty");
});

Deno.test("with a target it prints the assessment, and writes the files asked for", async () => {
  using folder = workspace({ "fit.json": PRICES, "new.csv": "zone,size,price\n01,1,5\n01,6,8\n" });
  const line = "fit.json new.csv --target price --report test.html --output out.csv";
  const { code, stdout } = await folder.predict(line);
  assertEquals(code, 0);
  assertMatch(stdout, /RMSE +3\.5[^]*MAE +3\.5 +1\.5/);
  assertMatch(folder.read("test.html"), /^<!doctype html>[^]*RMSE[^]*<img /);
  assertEquals(rounded(folder.read("out.csv")), "prediction\n2\n12\n");
});

Deno.test("labels, names and kept text stay text for a spreadsheet", async () => {
  const labels = ["=1+1", '@é,"x"', "-a"];
  const train = { x: [0, 0, 5, 5, 9, 9], y: labels.flatMap((label) => [label, label]) };
  const fit = await glm(train, "y", { family: "multinomial", radius: 9 });
  using folder = workspace({ "fit.json": fit, "new.csv": "x,+note\n0,=A1\n5,-2.5\n9,+cmd\n" });
  await folder.predict("fit.json new.csv --keep +note --output out.csv");
  const file = Deno.readFileSync(join(folder.path, "out.csv"));
  assertEquals([...file.subarray(0, 3)], [0xef, 0xbb, 0xbf]);
  const table = await read(file);
  assertEquals(table["'+note"], ["'=A1", "-2.5", "'+cmd"]);
  assertEquals(table.prediction, labels.map((label) => `'${label}`));
  assertEquals(
    table["probability_=1+1"],
    fit.predictProbability({ x: [0, 5, 9] }).map((p) => p[1]),
  );

  const values = [" =1", "\t1", "a\nb", "\x1b[2J", -1, true];
  assertEquals(
    [...csvText([{ name: "v", values }])].join(""),
    `v\n"' =1"\n"'\t1"\n"a\nb"\n\ufffd[2J\n-1\ntrue\n`,
  );
});

Deno.test("a LIBSVM file takes the model's width and first index", async () => {
  const { X, y } = await readLibsvm(bytes("1 0:1\n-1 0:1\n-1 1:1\n1 2:1\n-1 3:1\n"));
  const fit = await logistic(X, y, { radius: 9 });
  using folder = workspace({ "fit.json": fit, "new.svm": "-1 1:1\n1 2:1 7:1\n" });
  const { stdout, stderr } = await folder.predict("fit.json new.svm");
  assertMatch(stdout, /^prediction,probability_1\n-1,0\.\d+\n1,0\.\d+\n$/);
  assertStringIncludes(stderr, "1 entry beyond");
  assertMatch(
    (await folder.predict("fit.json new.svm --target label")).stdout,
    /accuracy +100\.0%/,
  );
});

Deno.test("every kind of saved model gives its own answers", async () => {
  const x = [1, 2, 3, 4, 5, 6, 7, 9];
  const labels = x.map((v) => v > 4 ? "high" : "low");
  const family = (family, y) => glm({ x }, y, { family, radius: 1 });
  const fits = await Promise.all([
    ...["gaussian", "poisson", "gamma", "tweedie", "huber"].map((name) => family(name, x)),
    glm({ x }, x, { family: "cox", event: x.map(() => 1), radius: 1 }),
    ...["binomial", "multinomial"].map((name) => family(name, labels)),
    polycd.simplexRegression({ x }, x),
    polycd.adaBoost({ x }, labels, { radius: 1 }),
    polycd.coreVectorMachine({ x }, labels),
    polycd.robustKde({ x }),
    polycd.shapeDensity({ x }, { shape: "decreasing" }),
  ]);
  assertEquals(fits.map((fit) => fit.toJSON().model).sort(), Object.keys(SAVED_MODELS).sort());
  using folder = workspace(Object.fromEntries(fits.entries()));
  for (const [k, fit] of fits.entries()) {
    const { model, encoding } = await openModel(join(folder.path, `${k}`));
    assertEquals(encoding.names, ["x"]);
    const columns = predictionsOf(model, { x }, {});
    assertEquals(columns[0].values, fit.predict?.({ x }) ?? fit.density({ x }));
    assert(columns.every(({ values }) => values.length === x.length));
  }
  for (const { name } of Deno.readDirSync(join(PROJECT, "tests/fixtures/models"))) {
    const { file: saved } = JSON.parse(
      Deno.readTextFileSync(join(PROJECT, "tests/fixtures/models", name)),
    );
    Deno.writeTextFileSync(join(folder.path, name), JSON.stringify(saved));
    assert((await openModel(join(folder.path, name))).encoding.columns > 0, name);
  }
});

Deno.test("a mistake is one line, and overwrites nothing", async () => {
  const files = { "new.csv": "size\n1\n", "kde.json": await polycd.robustKde({ size: [1, 2, 4] }) };
  using folder = workspace({ ...files, "fit.json": await lasso(homes, "price", { radius: 99 }) });
  const cases = {
    "fit.json": "deno task predict model.json new.csv",
    "new.csv fit.json": "as a model",
    "fit.json new.csv": '"zone"',
    "kde.json new.csv --target size": "a density",
    "kde.json new.csv --report a.html": "needs --target",
    "kde.json new.csv --output new.csv": "it is the input file",
  };
  for (const [line, expected] of Object.entries(cases)) {
    const { code, stdout, stderr } = await folder.predict(line);
    assertEquals([code, stdout], [1, ""]);
    assertMatch(stderr, /^error: .*\n$/);
    assertStringIncludes(stderr, expected);
  }
  assertEquals(folder.read("new.csv"), files["new.csv"]);
});

Deno.test("a formula, folds by time, the positive class and a threshold pass through both tasks", async () => {
  const line = (i) =>
    `2024-01-${10 + (i >> 2)},${i % 2 ? "007" : "01"},${1 + i % 7},${
      i % 7 > 4 === i % 11 > 0 ? "bad" : "ok"
    }`;
  using folder = workspace({
    "rows.csv": `day,zone,size,state\n${Array.from({ length: 80 }, (_, i) => line(i)).join("\n")}`,
    "new.csv": "zone,size\n007,1\n007,4\n01,7\n",
  });
  const flags =
    "--model logistic --positive-class bad --text-columns zone --time day --folds 3 --save m.json";
  const fitted = await runScript(
    "lib/cli/main.ts",
    ["rows.csv", "--target", "state ~ log(size) + factor(zone)", ...flags.split(" ")],
    { INIT_CWD: folder.path },
  );
  assertStringIncludes(fitted.stdout, "3 by time");
  const [header, ...rows] = (await folder.predict("m.json new.csv --threshold 0.1")).stdout.trim()
    .split("\n");
  assertEquals(header, "prediction,probability_bad");
  const cells = rows.map((row) => row.split(","));
  assertEquals(cells.map(([label, chance]) => [label, +chance >= 0.1, +chance >= 0.5]), [
    ["ok", false, false],
    ["bad", true, false],
    ["bad", true, true],
  ]);
});
