// Runs any number of stress cases, and counts how they end. Case n is the same on every run.
import process from "node:process";
import { parseArgs } from "node:util";
import { CASES } from "./cases.ts";
import { troublesOf } from "./troubles.ts";

const USAGE = `deno task stress [options]
  --cases N     how many: 1000
  --from N      the number of the first: 1
  --only A,B    of those, just these kinds: ${Object.keys(CASES).join(", ")}`;

/** The seconds of processor time from which a case is pointed out. */
const SLOW = 2;

const text = { type: "string" } as const;
const options = { cases: text, from: text, only: text, help: { type: "boolean" } } as const;
const { values } = parseArgs({ args: Deno.args, options });
const names = Object.keys(CASES);
const only = values.only?.split(",") ?? names;
const first = Number(values.from ?? 1);
const end = first + Number(values.cases ?? 1000);
if (values.help || !(end > first) || only.some((name) => !names.includes(name))) {
  console.log(USAGE);
  Deno.exit(values.help ? 0 : 2);
}

const counts: Record<string, Record<string, number>> = {};
for (let seed = first; seed < end; seed++) {
  const name = names[seed % names.length];
  if (!only.includes(name)) continue;
  const t = troublesOf(seed);
  const began = process.cpuUsage();
  const ending = await CASES[name](t).catch((error) => {
    console.error(`Case ${seed}, ${name}: ${error.message}\n  ${JSON.stringify(t)}`);
    Deno.exitCode = 1;
    return "FAILED";
  });
  const seconds = process.cpuUsage(began).user / 1e6;
  if (seconds > SLOW) console.error(`Case ${seed}, ${name}: ${seconds} s\n  ${JSON.stringify(t)}`);
  counts[name] ??= { seconds: 0, FAILED: 0 };
  counts[name][ending] = (counts[name][ending] ?? 0) + 1;
  counts[name].seconds += seconds;
}
for (const row of Object.values(counts)) row.seconds = Number(row.seconds.toFixed(1));
console.table(counts);
