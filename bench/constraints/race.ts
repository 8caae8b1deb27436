// `minimize` against CVXPY. Both state the problem from plain arrays and solve it, on one thread and
// at their default tolerances. Times are processor seconds.
import process from "node:process";
import { minimize } from "../../mod.ts";
import { Random } from "../../lib/common/random.ts";
import { formatNumber, formatSeconds } from "../../lib/display/format.ts";
import { geometricMean, runPeer } from "../support.ts";
import { type Case, CONSTRAINED_CASES } from "./cases.ts";

/** A solver's time counts if its optimum is within this share of the one that polycd has proven. */
const AGREEMENT = 1e-4;

/** The cases that are no quadratic programs, and so get SCS in place of OSQP. */
const CONIC = ["balancing", "design", "raking"];

/** The table, with a last row for the geometric mean. Each solver is stopped after `cap` seconds. */
export async function raceConstraints(names: readonly string[], cap: number): Promise<object[]> {
  const rows = [];
  const ratios = [];
  for (const name of names) {
    const data = CONSTRAINED_CASES[name](new Random(1));
    const ours = await timeOurs(data);
    const attempts = await timeTheirs(name, data, ours.objective, cap);
    const row = { case: data.title, polycd: formatSeconds(ours.seconds) };
    if (!attempts) return [{ ...row, CVXPY: "not installed. To get it: pip install cvxpy" }];
    const [best] = attempts.filter(({ difference }) => difference <= AGREEMENT)
      .sort((a, b) => a.seconds - b.seconds);
    if (!best && !attempts.some(({ seconds }) => seconds >= cap)) {
      throw new Error(`No solver of CVXPY agrees on ${name}: ${JSON.stringify(attempts)}`);
    }
    const [mark, seconds] = best ? ["", best.seconds] : ["> ", cap];
    ratios.push(seconds / ours.seconds);
    rows.push({
      ...row,
      CVXPY: `${mark}${formatSeconds(seconds)} (${mark}${formatNumber(ratios.at(-1)!, 2)}×)`,
      "its solver": best?.solver ?? "",
      "optima differ by": best?.difference.toExponential(0) ?? "",
    });
    console.error(`${data.title}: ${row.polycd}; ${attempts.map(describe).join("; ")}`);
  }
  const mean = `${formatNumber(geometricMean(ratios), 2)}×`;
  const blank = Object.fromEntries(Object.keys(rows[0]).map((key) => [key, ""]));
  return [...rows, { ...blank, case: "Geometric mean", CVXPY: mean }];
}

/** The better of two runs. */
async function timeOurs({ title, state }: Case): Promise<{ seconds: number; objective: number }> {
  const run = async () => {
    const began = process.cpuUsage();
    const { status, objective } = await minimize(...state(), { threads: 1 });
    const { user, system } = process.cpuUsage(began);
    if (status !== "converged") throw new Error(`${title} ended as ${status}`);
    return { objective, seconds: (user + system) / 1e6 };
  };
  const [first, second] = [await run(), await run()];
  return first.seconds < second.seconds ? first : second;
}

interface Attempt {
  readonly solver: string;
  readonly seconds: number;
  /** From our optimum, as a share of it. It is NaN if the solver gave none. */
  readonly difference: number;
}

async function timeTheirs(
  name: string,
  { arrays }: Case,
  optimum: number,
  cap: number,
): Promise<Attempt[] | undefined> {
  const solvers = ["Clarabel", CONIC.includes(name) ? "SCS" : "OSQP"];
  const settings = JSON.stringify([name, solvers.map((solver) => solver.toUpperCase()), cap]);
  const script = await Deno.readTextFile(new URL("cvxpy_peer.py", import.meta.url));
  const printed = await runPeer("python3", `CASE, SOLVERS, CAP = ${settings}\n${script}`, arrays);
  return printed && solvers.map((solver, k) => ({
    solver,
    seconds: printed[2 * k],
    difference: Math.abs(printed[2 * k + 1] / optimum - 1),
  }));
}

function describe({ solver, seconds, difference }: Attempt): string {
  const outcome = Number.isNaN(difference) ? "no answer" : `off by ${difference.toExponential(0)}`;
  return `${solver} ${formatSeconds(seconds)}, ${outcome}`;
}
