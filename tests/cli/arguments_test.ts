import { assertEquals, assertThrows } from "@std/assert";
import { inFlags } from "../../lib/cli/advice.ts";
import { readArguments } from "../../lib/cli/arguments.ts";

const read = (line: string) => readArguments(line.split(" "));

Deno.test("flags become options of the right kind", () => {
  const line = "-- --features a,b\\,c --features=d --time-limit 1e3 a.csv --no-header --positive " +
    "--penalty-factors city=Oslo=0,age=2 --delimiter tab --missing-values -999";
  assertEquals(read(line), {
    file: "a.csv",
    values: {
      features: ["a", "b,c", "d"],
      timeLimit: 1000,
      header: false,
      positive: true,
      penaltyFactors: { "city=Oslo": 0, age: 2 },
      delimiter: "\t",
      missingValues: ["-999"],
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
    "a.csv --features b c": "Expected one file",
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
    'column "radius" of X has "missing" in row 2': 'column "radius" has "missing" in row 2',
    'The spread of "radius" is 9 times': 'The spread of "radius" is 9 times',
  };
  for (const [message, expected] of Object.entries(cases)) assertEquals(inFlags(message), expected);
});
