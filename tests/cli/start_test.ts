import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertMatch,
  assertStringIncludes,
} from "@std/assert";
import { join } from "node:path";
import { flagOf, PREDICT_FLAGS, START_FLAGS } from "../../lib/cli/flags.ts";
import { type LassoFit, loadModel } from "../../mod.ts";
import { folderWith, PROJECT, runScript, spawnDeno } from "./subprocess.ts";

const MAIN = "lib/cli/main.ts";

// The columns are centred and orthogonal, and price = 10 + 3 size − age, so the fit at radius r ≤ 2
// is r size, and at radius 3 it is 2.5 size − 0.5 age.
const ROWS = "1,1,12\n1,-1,14\n-1,1,6\n-1,-1,8\n".repeat(5);
const HOUSES = `size,R&D <age>,price\n${ROWS}`;

/** Runs the command as if typed in a folder with these files. */
function workspace(files: Record<string, string> = { "houses.csv": HOUSES }) {
  const folder = folderWith(files);
  return {
    ...folder,
    start: (line: string) => runScript(MAIN, line.split(" "), { INIT_CWD: folder.path }),
    model: (name: string) => loadModel(folder.read(name)) as LassoFit,
  };
}

function assertCoefficients({ coefficients }: LassoFit, expected: number[]): void {
  assertEquals(coefficients.length, expected.length);
  expected.forEach((value, j) => assertAlmostEquals(coefficients[j], value, 1e-5));
}

Deno.test("the task fits the sample and credits it", async () => {
  const { code, stdout } = await runScript(MAIN, []);
  assertEquals(code, 0);
  assertMatch(stdout, /ASA Data Exposition[^]*Converged[^]*proven[^]*weight \(lb\) +-0\.00/);
});

Deno.test("the task reads and writes where it was typed, and reports as one page", async () => {
  using folder = workspace();
  const line = "houses.csv --target PRICE --radius 3 --save fit.json --report fit.html";
  const { code, stdout } = await new Deno.Command(Deno.execPath(), {
    args: ["task", "--config", join(PROJECT, "deno.json"), "start", ...line.split(" ")],
    cwd: folder.path,
    env: { INIT_CWD: folder.path },
  }).output();
  assertEquals(code, 0);
  assertMatch(new TextDecoder().decode(stdout), /Converged[^]*size +\+2\.5[^]*R&D <age> +-0\.5/);
  assertCoefficients(folder.model("fit.json"), [2.5, -0.5]);
  const html = folder.read("fit.html");
  assertMatch(html, /^<!doctype html>[^]*R&amp;D &lt;age&gt;[^]*<img [^>]*src="data:/);
  assert(!/<script|(src|href)="http/.test(html));
});

Deno.test("without a radius it cross-validates, and saves the chosen fit", async () => {
  using folder = workspace();
  const line = "houses.csv --target price --folds 4 --radii 1,3,4 --save fit.json";
  assertMatch((await folder.start(line)).stdout, /^Cross-validated lasso[^]*folds: 4/);
  assertCoefficients(folder.model("fit.json"), [3, -1]);
});

Deno.test("each model, and each kind of flag, reaches the library", async () => {
  using folder = workspace({
    "houses.csv": HOUSES,
    "mix.txt": "0|4|1\n4|0|3\n8|4|7\n",
    "counts.csv": `t,site,n\n${"0,a,2\n1,a,4\n0,b,2\n1,b,4\n".repeat(3)}`,
    "spam.svm": "1 1:1\n1 1:1\n-1 1:1\n",
  });
  const cases: [string, number[]][] = [
    ["houses.csv --target price --radius 1 --penalty-factors size=0", [3, -1]],
    ["houses.csv --target price --radius 9 --exclude size", [-1]],
    // The columns have unit variance, so lambda is taken off each size, and 1 + ridge divides it.
    ["houses.csv --target price --lambda 0.5 --ridge 1", [1.25, -0.25]],
    ["houses.csv --target price --lambda 2 --refit", [3, 0]],
    ["houses.csv --target price --lambda 0 --family huber --huber 9 --offset size", [-1]],
    ["counts.csv --target n --model poisson --lambda 0 --exclude site", [Math.LN2]],
    ["counts.csv --target n --folds site --lambdas 0,9 --ridge 0,9 --missing-in t=-1", [2]],
    ["counts.csv --target n --features t --categorical t --levels all --lambda 0 --no-intercept", [
      2,
      4,
    ]],
    ["mix.txt --target x3 --model simplex --no-header --delimiter |", [0.75, 0.25]],
    ["spam.svm --format libsvm --model logistic --radius 5 --no-intercept", [Math.LN2]],
  ];
  await Promise.all(cases.map(async ([line, expected], k) => {
    assertEquals((await folder.start(`${line} --save ${k}.json`)).stderr, "");
    assertCoefficients(folder.model(`${k}.json`), expected);
  }));
});

Deno.test("a fit that has not converged exits with 2, and can be carried on", async () => {
  using folder = workspace();
  const line = "houses.csv --target price --radius 3 --save fit.json";
  const { code, stdout, stderr } = await folder.start(`${line} --max-iterations 0`);
  assertEquals(code, 2);
  assertStringIncludes(stdout, "Not converged");
  assertMatch(stderr, /Not converged[^]*--max-iterations[^]*--start/);
  assertEquals((await folder.start(`${line} --start fit.json`)).code, 0);
  assertCoefficients(folder.model("fit.json"), [2.5, -0.5]);
});

Deno.test("the fix that an error states can be typed as it stands", async () => {
  const files = {
    "gap.csv": `radius,missing,price\n${ROWS}NA,1,3\n`,
    "short.csv": `${HOUSES}1,1\n`,
    "marks.csv": "a;price\n1,234;3\n2,345;5\n3,456;2\n",
  };
  using folder = workspace(files);
  await Promise.all(
    Object.keys(files).map(async (name) => {
      let line = `${name} --target price --radius 1`, run = await folder.start(line);
      assertEquals(run.code, 1);
      for (let tries = 0; run.code !== 0 && tries < 2; tries++) {
        line += ` ${/^To go on, add (.*?)( or |$)/m.exec(run.stderr)![1].replaceAll('"', "")}`;
        run = await folder.start(line);
      }
      assertEquals(run.code, 0, run.stderr);
    }),
  );
});

Deno.test({
  name: "the flags that get past all unusable columns can be pasted into a shell",
  ignore: Deno.build.os === "windows",
  async fn() {
    const rows = Array.from(
      { length: 40 },
      (_, i) => `k${i},2024-03-1${i % 9},${i % 9 || ""},${i}`,
    );
    using folder = workspace({
      "raw.csv": `"Al's $id, new",day of sale,depth,y\n${rows.join("\n")}`,
    });
    const line = "raw.csv --target y --radius 1";
    const { stderr } = await folder.start(line);
    assertMatch(stderr, /^error: .*3 columns.*\n(- .*\n){3}/);
    const [, flags] = /^To go on, add (.*)$/m.exec(stderr)!;
    const { code } = await new Deno.Command("sh", {
      args: ["-c", `"$0" run -A ${MAIN} ${line} ${flags} --save fit.json`, Deno.execPath()],
      cwd: PROJECT,
      env: { INIT_CWD: folder.path },
    }).output();
    assertEquals(code, 0);
    assertEquals(folder.model("fit.json").names, ["depth", "depth=(missing)"]);
  },
});

Deno.test("a failure is one line and its fix, and the input survives under any of its names", async () => {
  using folder = workspace();
  Deno.linkSync(join(folder.path, "houses.csv"), join(folder.path, "link.csv"));
  const cases = {
    "absent.csv --target price": "no such file",
    "houses.csv": '--target: one of "size"',
    "houses.csv --target prize": 'Did you mean "price"?',
    "houses.csv --target price --radius -1": "--radius must be finite and >= 0",
    "houses.csv --target price --model simplex --radius 1": "--radius does not apply",
    "houses.csv --target price --radius 1 --folds 3": "--folds is for cross-validation",
    "houses.csv --features b c": "Expected one file",
    "houses.csv --target price --lambda 1 --ridge 0,1":
      "A list for --ridge is for cross-validation",
    "houses.csv --target price --model logistic --family poisson": "disagree",
    "houses.csv --target price --huber 1": "add --family huber",
    "houses.csv --target price --radius 1 --start houses.csv": "as a model, such as --save writes",
    "houses.csv --target price --report link.csv": "it is the input file",
    "houses.csv --target price --save a --report ./a": "both --report and --save",
  };
  await Promise.all(
    Object.entries(cases).map(async ([line, expected]) => {
      const { code, stdout, stderr } = await folder.start(line);
      assertEquals([code, stdout], [1, ""]);
      assertMatch(stderr, /^error: .*\n(To go on, .*\n)?$/);
      assertStringIncludes(stderr, expected);
    }),
  );
  assertEquals(folder.read("houses.csv"), HOUSES);
});

Deno.test({
  name: "on a terminal it shows progress, and Ctrl-C ends with the best point so far",
  ignore: Deno.build.os === "windows", // It has no SIGINT to send.
  async fn() {
    using folder = folderWith({ "terminal.ts": "process.stderr.isTTY = true;" });
    const endless = "--radius 7 --method polycd --tolerance 0 --max-iterations 1e9 --time-limit 60";
    const preload = ["--preload", join(folder.path, "terminal.ts")];
    const child = spawnDeno(["run", "-qA", ...preload, MAIN, ...endless.split(" ")]);
    let stderr = "";
    for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) {
      if (stderr === "") child.kill("SIGINT");
      stderr += text;
    }
    assertMatch(stderr, /^\rLasso · .*iteration/);
    assertMatch(await new Response(child.stdout).text(), /interrupted[^]*weight \(lb\) +-0\.00/);
    assertEquals((await child.status).code, 130);
  },
});

Deno.test("each task's help lists exactly the flags that it takes", async () => {
  for (const [task, flags] of [[MAIN, START_FLAGS], ["lib/cli/predict.ts", PREDICT_FLAGS]]) {
    const { stdout } = await runScript(task, ["-h"]);
    const listed = new Set(stdout.match(/(?<=^ {2})--[\w-]+(?= .*[a-z])/gm));
    assertEquals([...listed].sort(), Object.keys(flags).map(flagOf).sort());
  }
});
