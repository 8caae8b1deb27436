// Races glmnet, glum, scikit-learn, CVXPY, SPGL1, skglm and HiGHS on the same data in one run. Tables
// go to standard output as Markdown, and each result is logged to standard error as it comes.
import { parseArgs } from "node:util";
import { formatNumber, formatSeconds } from "../lib/display/format.ts";
import { CONSTRAINED_CASES } from "./constraints/cases.ts";
import { raceConstraints } from "./constraints/race.ts";
import { growthOfCox, raceCosts } from "./cross_validation/costs.ts";
import { COST_AND_SURVIVAL_CASES, GENERATED_CASES } from "./cross_validation/generated_data.ts";
import { raceCrossValidation } from "./cross_validation/race.ts";
import { REAL_CASES } from "./cross_validation/real_data.ts";
import { capOf, namesIn } from "./paper/flags.ts";
import { markdownTable } from "./paper/markdown.ts";
import { type Case, CASES } from "./peers/cases.ts";
import { judge, TARGET, type Verdict } from "./peers/contest.ts";
import { highsContestant } from "./peers/highs.ts";
import { contestsOf, ourContestants } from "./peers/ours.ts";
import { outsider, PEERS, writeCase } from "./peers/outside.ts";
import { geometricMean } from "./support.ts";

const RIVALS = [...PEERS.map(({ name }) => name), "HiGHS"];

/** The cases of each part. */
const PARTS = {
  real: REAL_CASES,
  families: GENERATED_CASES,
  costs: { ...COST_AND_SURVIVAL_CASES, "cox-rows": undefined },
  constraints: CONSTRAINED_CASES,
  fits: CASES,
};

const USAGE = `deno task peers [options]
  --only A,B       parts, or cases of them. By default all:
${
  Object.entries(PARTS).map(([part, cases]) => `    ${part}: ${Object.keys(cases).join(", ")}`)
    .join("\n")
}
  --against A,B    for the fits, some of: ${RIVALS.join(", ")}
  --threads N      for the fits, those of every solver: 1
  --quick          the fits at a tenth of the size
  --cap SECONDS    the most for one fit by a peer: 15, or 3 with --quick. For CVXPY, 5`;

interface Line {
  readonly label: string;
  readonly verdicts: Record<string, Verdict>;
}

/** Runs the task with these command-line arguments. */
export async function benchPeers(args: string[] = []): Promise<void> {
  const flag = { type: "boolean" } as const;
  const text = { type: "string" } as const;
  const options = { quick: flag, help: flag, only: text, against: text, cap: text, threads: text };
  const { quick, help, ...values } = parseArgs({ args, options }).values;
  if (help) return console.log(USAGE);
  const known = Object.entries(PARTS).flatMap(([part, cases]) => [part, ...Object.keys(cases)]);
  const only = namesIn(values.only, known);
  const cap = capOf(values.cap, quick ? 3 : 15);
  const threads = Number(values.threads ?? 1);
  const chosen = (part: keyof typeof PARTS) =>
    Object.keys(PARTS[part]).filter((name) =>
      only.length === 0 || only.includes(part) || only.includes(name)
    );

  for (const [part, title] of [["real", "real data"], ["families", "generated data"]] as const) {
    const rows = [];
    for (const name of chosen(part)) {
      const rules = { isAccurate: part === "real", cap };
      rows.push(await raceCrossValidation(name, await PARTS[part][name](), rules));
      console.error(Object.values(rows.at(-1)!).join("; "));
    }
    if (rows.length > 0) console.log(`## Cross-validation on ${title}\n\n${markdownTable(rows)}\n`);
  }

  const costs = [];
  for (const name of chosen("costs").filter((name) => name in COST_AND_SURVIVAL_CASES)) {
    costs.push(await raceCosts(name, COST_AND_SURVIVAL_CASES[name](), cap));
    console.error(Object.values(costs.at(-1)!).join("; "));
  }
  if (costs.length > 0) console.log(`## Costs and survival\n\n${markdownTable(costs)}\n`);
  if (chosen("costs").includes("cox-rows")) {
    console.log(`## Cox on ten times the rows\n\n${markdownTable(await growthOfCox())}\n`);
  }

  if (chosen("constraints").length > 0) {
    const rows = await raceConstraints(chosen("constraints"), capOf(values.cap, 5));
    console.log(`## Linear constraints\n\n${markdownTable(rows)}\n`);
  }

  const against = namesIn(values.against, RIVALS);
  const lines: Line[] = [];
  for (const name of chosen("fits")) {
    lines.push(
      ...await raceOn(
        name,
        CASES[name](quick ? 10 : 1),
        against.length > 0 ? against : RIVALS,
        { cap, threads },
      ),
    );
  }
  if (lines.length > 0) printFits(lines, cap);
}

function printFits(lines: Line[], cap: number): void {
  const table = (some: Line[], cell: (verdict: Verdict, name: string, line: Line) => string) =>
    markdownTable(some.map((line) => ({
      case: line.label,
      ...Object.fromEntries(Object.entries(line.verdicts).map(([n, v]) => [n, cell(v, n, line)])),
    })));
  const losses = lines.flatMap(lossesIn);
  console.log([
    `## Time to come within ${TARGET} of the optimum`,
    table(lines, timeText),
    "In brackets is a peer's time over that of polycd " +
    `from a matrix. ">" marks a solver that did not get there, or not in the cap of ${cap} s.`,
    "## Losses",
    losses.join("\n") || "None.",
    "## Tolerance used, and relative excess over the optimum",
    table(lines.filter(({ label }) => !label.endsWith("mean")), accuracyText),
  ].join("\n\n"));
}

/** One line for each contest of a case, and one for their geometric mean. */
async function raceOn(
  name: string,
  data: Case,
  rivals: string[],
  rules: { cap: number; threads: number },
): Promise<Line[]> {
  const { cap, threads } = rules;
  const contests = await contestsOf(data);
  const contestants = ourContestants(data, threads);
  const lines: Line[] = [];
  const folder = await Deno.makeTempDir({ prefix: "polycd-peers-" });
  const { rows, columns } = data.X;
  try {
    await writeCase(folder, data);
    for (const peer of PEERS) {
      if (!rivals.includes(peer.name) || peer.solves?.(data) === false) continue;
      const contestant = await outsider(peer, folder, columns, rules);
      if (contestant) contestants.push(contestant);
      else console.error(`${peer.name} is skipped. To get it: ${peer.install}`);
    }
    if (name === "small" && rivals.includes("HiGHS")) {
      contestants.push(await highsContestant(data, cap));
    }
    for (const contest of contests) {
      const { radii } = contest;
      const task = radii.length > 1 ? `${radii.length} penalties` : `radius ${radii[0]}`;
      const line: Line = { label: `${name}, ${rows} × ${columns}, ${task}`, verdicts: {} };
      console.error(line.label);
      for (const contestant of contestants) {
        const { name } = contestant;
        const verdict = await judge(data, contest, contestant, cap);
        line.verdicts[name] = verdict;
        console.error(`  ${name}: ${timeText(verdict, name, line)}; ${accuracyText(verdict)}`);
      }
      lines.push(line);
    }
  } finally {
    for (const contestant of contestants) await contestant.close?.();
    await Deno.remove(folder, { recursive: true });
  }
  if (lines.length === 1) return lines;
  const means = contestants.map(({ name }) => {
    const all = lines.map(({ verdicts }) => verdicts[name]);
    const seconds = geometricMean(all.map((verdict) => verdict.seconds));
    return [name, { seconds, passed: all.every((verdict) => verdict.passed) }];
  });
  return [...lines, { label: `${name}, geometric mean`, verdicts: Object.fromEntries(means) }];
}

/** A peer that was stopped before we had finished may have been the faster, so that is listed too. */
function lossesIn({ label, verdicts }: Line): string[] {
  return ["polycd", "from arrays"].flatMap((ours) =>
    RIVALS.flatMap((rival) => {
      const theirs = verdicts[rival];
      const { passed, seconds } = verdicts[ours];
      if (!theirs || (passed && seconds <= theirs.seconds)) return [];
      return `- ${label}: ${rival} ${theirs.passed ? "is" : "may be"} faster than "${ours}"`;
    })
  );
}

function timeText({ seconds, passed }: Verdict, name: string, { verdicts }: Line): string {
  const mark = passed ? "" : "> ";
  const time = mark + formatSeconds(seconds);
  if (!RIVALS.includes(name)) return time;
  return `${time} (${mark}${formatNumber(seconds / verdicts.polycd.seconds, 2)}×)`;
}

function accuracyText({ exponent, excess }: Verdict): string {
  return excess === undefined ? "no fit finished" : `1e-${exponent}, ${excess.toExponential(0)}`;
}

if (import.meta.main) await benchPeers(Deno.args);
