// Reruns the paper's experiments. Tables go to standard output as Markdown, and each run is logged
// to standard error as it ends.
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { wholeNumber } from "../lib/common/options.ts";
import { type Experiment, figure1, figure2 } from "./paper/figures.ts";
import { capOf, namesIn } from "./paper/flags.ts";
import { markdownTable } from "./paper/markdown.ts";
import { SHAPES } from "./paper/published.ts";
import { type Budget, OWN_SHARE } from "./paper/race.ts";
import type { Row, TableName } from "./paper/tables.ts";

const PARTS = ["figure1", "table1", "table2", "figure2"];
const TITLES = { table1: "Table 1: least squares", table2: "Table 2: logistic regression" };

const USAGE = `deno task paper [options]
  --full           the paper's sizes; otherwise n, d and r are a tenth of them
  --cap SECONDS    the most for a baseline: 1.5, or 6 with --full. Ours get ${OWN_SHARE} times that
  --one-radius     only the least radius of each table
  --threads N      1 by default, as in the paper
  --only A,B       parts (${PARTS.join(", ")}) and shapes (${Object.keys(SHAPES).join(", ")})
  --out FOLDER     where to write the figures as SVG`;

/** Runs the task with these command-line arguments. */
export async function benchPaper(args: string[] = []): Promise<void> {
  const [flag, text] = [{ type: "boolean" }, { type: "string" }] as const;
  const options = {
    full: flag,
    "one-radius": flag,
    help: flag,
    cap: text,
    threads: text,
    only: text,
    out: text,
  };
  const { full, help, out, ...values } = parseArgs({ args, options }).values;
  if (help) return console.log(USAGE);
  const only = namesIn(values.only, [...PARTS, ...Object.keys(SHAPES)]);
  const cap = capOf(values.cap, full ? 6 : 1.5);
  const threads = Number(values.threads ?? 1);
  wholeNumber(1)(threads, "--threads");
  const budget = { cap, threads, isOneRadius: values["one-radius"], log: console.error };
  const shrink = full ? 1 : 10;
  const chosen = (names: string[], fallback: string[]) =>
    names.some((name) => only.includes(name)) ? names.filter((n) => only.includes(n)) : fallback;
  const parts = chosen(PARTS, only.length > 0 ? Object.keys(TITLES) : PARTS);
  if (out) await Deno.mkdir(out, { recursive: true });

  async function show(title: string, file: string, { rows, plot }: Experiment): Promise<void> {
    console.log(`\n## ${title}\n\n${markdownTable(rows)}`);
    if (out) await Deno.writeTextFile(join(out, `${file}.svg`), await plot.toSvg());
  }

  console.log(
    `Threads: ${threads}. One experiment each, where the paper averages five. A cell gives the ` +
      "time and the optimality gap (f − f*) / max(|f*|, 1).\n" +
      `† marks a run ended by the cap, ${cap} s for a baseline and ${OWN_SHARE * cap} s for ` +
      "PolyCDwA, with the gap that it had reached. The radii are reconstructed.",
  );
  if (parts.includes("figure1")) await show("Figure 1", "paper_figure1", await figure1(budget));

  const tables = parts.filter((part): part is TableName => part in TITLES);
  const results = [];
  for (const shape of tables.length > 0 ? chosen(Object.keys(SHAPES), Object.keys(SHAPES)) : []) {
    results.push(await rowsFromChild(shape, tables, shrink, budget));
  }
  for (const table of tables) {
    const rows = results.flatMap((result) => result[table]);
    if (rows.length > 0) console.log(`\n## ${TITLES[table]}\n\n${markdownTable(rows)}`);
  }

  if (!parts.includes("figure2")) return;
  for (const from of ["equal weights", "one vertex"] as const) {
    const experiment = await figure2(50_000 / shrink, from, budget);
    await show(`Figure 2, from ${from}`, `paper_figure2_${from.replace(" ", "_")}`, experiment);
  }
}

/** A large matrix takes 3.2 GB, and only the end of its process is sure to free that. */
async function rowsFromChild(
  ...job: [shape: string, tables: TableName[], shrink: number, budget: Budget]
): Promise<Record<TableName, Row[]>> {
  const script = fileURLToPath(import.meta.resolve("./paper/tables.ts"));
  const args = ["run", "-A", script, JSON.stringify(job)];
  const { success, stdout } = await new Deno.Command(Deno.execPath(), { args, stderr: "inherit" })
    .output();
  if (success) return JSON.parse(new TextDecoder().decode(stdout));
  console.log(`\nThe shape ${job[0]} failed, and is left out.`);
  Deno.exitCode = 1;
  return { table1: [], table2: [] };
}

if (import.meta.main) await benchPaper(Deno.args);
