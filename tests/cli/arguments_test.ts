import { assertEquals, assertRejects, assertStringIncludes, assertThrows } from "@std/assert";
import { explain } from "../../lib/cli/advice.ts";
import { readArguments } from "../../lib/cli/arguments.ts";
import { START_FLAGS } from "../../lib/cli/flags.ts";
import { withRemedy } from "../../lib/common/remedy.ts";
import { lasso, readLibsvm, readTable } from "../../mod.ts";

const read = (line: string) => readArguments(line.split(" "), START_FLAGS);

Deno.test("flags become options of the right kind", () => {
  const line = "-- --features a,b\\,c --features=d --time-limit 1e3 a.csv --no-header --positive " +
    "--penalty-factors city=Oslo=0,age=2 --delimiter tab --missing-values -999 " +
    "--missing-in a=-9,b=,a=? --folds site --ridge 0,1 --features d";
  assertEquals(read(line), {
    files: ["a.csv"],
    values: {
      features: ["a", "b,c", "d"],
      timeLimit: 1000,
      header: false,
      positive: true,
      penaltyFactors: { "city=Oslo": 0, age: 2 },
      delimiter: "\t",
      missingValues: ["-999"],
      missingIn: { a: ["-9", "?"], b: [""] },
      folds: "site",
      ridge: [0, 1],
    },
  });
});

Deno.test("a mistyped command line is refused with its cause", () => {
  const cases = {
    "--radus 2": 'Did you mean "--radius"?',
    "--no-radius": "Unknown flag",
    "--radius": "needs a value",
    "--radius=": "needs a value",
    "--target --radius 2": "--target needs a value",
    "--radius 2,5": "must be a number",
    "--standardize=false": "takes no value",
    "--penalty-factors age": "such as age=0",
  };
  for (const [line, cause] of Object.entries(cases)) {
    assertThrows(() => read(line), TypeError, cause);
  }
});

Deno.test("a remedy's settings become flags, quoted for a shell", () => {
  const cases = {
    "--header or --no-header": [{ header: true }, { header: false }],
    [`--exclude "id,a\\, b" --categorical '$x' --missing impute`]: [
      { exclude: ["id", "a, b"], categorical: ["$x"], missing: "impute" },
    ],
    '--exclude="--x" --skip 2': [{ exclude: ["--x"], skip: 2 }],
  };
  for (const [flags, settings] of Object.entries(cases)) {
    assertEquals(
      explain(withRemedy(new Error("No"), { settings })),
      `No\nTo go on, add ${flags}`,
    );
  }
});

Deno.test("the user's text is left alone, however much it looks like an option", async () => {
  const rows = [{ radius: 1, y: 1 }, { radius: 2, y: 3 }];
  for (const name of ["radius", "{ skip: 2 }", "Try standardize: true"]) {
    const error = await assertRejects(() => lasso([{ a: 1 }], name, { radius: 1 }));
    assertStringIncludes(explain(error), `"${name}"`);
  }
  const error = await assertRejects(() => lasso(rows, "y", { radius: "radius" }));
  assertStringIncludes(explain(error), ': --radius must be a number, received "radius"');
});

Deno.test("a file that can be read in two ways, or by another reader, names the flags", async () => {
  const cases = [
    [readTable, "a;b\n1,234;3\n2,345;5\n", {}, '--decimal "." or --decimal ","'],
    [readTable, "a,b,c\n1,2,3\n4,5,6\n7,8\n", {}, "--fill-short-rows"],
    [readTable, "1 1:1 2:4 3:9\n-1 1:2 2:1 3:1\n", {}, "--format libsvm"],
    [readLibsvm, "1 0:1\n", { firstIndex: 1 }, "--first-index 0"],
  ];
  for (const [read, text, options, flags] of cases) {
    const error = await assertRejects(() => read(new TextEncoder().encode(text), options));
    assertEquals(explain(error).split("\n").at(-1), `To go on, add ${flags}`);
  }
});

Deno.test("limits are one number or some by name, and a term keeps its comma", () => {
  assertEquals(read("--lower -1 --upper ns(log(a),3)=2,b=0 --upper log(c)=1").values.upper, {
    "ns(log(a), 3)": 2,
    b: 0,
    "log(c)": 1,
  });
  assertEquals(read("--lower -1").values.lower, -1);
  assertThrows(() => read("--lower -1 --lower a=0"), TypeError, "not both");
});
