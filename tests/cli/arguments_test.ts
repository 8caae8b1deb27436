import { assertEquals, assertThrows } from "@std/assert";
import { inFlags } from "../../lib/cli/advice.ts";
import { readArguments } from "../../lib/cli/arguments.ts";
import { START_FLAGS } from "../../lib/cli/flags.ts";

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

Deno.test("advice names flags, and a column that shares an option's name is left alone", () => {
  const cases = {
    "Pass { header: true } or { header: false }": "Pass --header or --no-header",
    'Raise "timeLimit", loosen\n  "tolerance"': "Raise --time-limit, loosen\n  --tolerance",
    'was left out (option "keepIndex").': "was left out (--keep-index).",
    'To go on, add the options { exclude: ["id", "a, b"], categorical: ["$x"], missing: "impute" }':
      `To go on, add --exclude "id,a\\, b" --categorical '$x' --missing impute`,
    'Leave it out, or pass family: "huber"': "Leave it out, or pass --family huber",
    'glm: "radius" and "lambda" are both given': "glm: --radius and --lambda are both given",
    'column "radius" of X has "missing" in row 2': 'column "radius" has "missing" in row 2',
    'The spread of "radius" is 9 times': 'The spread of "radius" is 9 times',
  };
  for (const [message, expected] of Object.entries(cases)) assertEquals(inFlags(message), expected);
});
