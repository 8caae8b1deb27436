/** What every solve owes its caller, whatever the data: a true certificate or a clear refusal. */
import { assert, assertMatch } from "@std/assert";
import type { Result, SolveOptions } from "../../mod.ts";
import { awkwardData, models, selections, type Troubles } from "./cases.ts";

const BASELINES = ["polycd", "polycdwa", "fw", "afw", "fista", "2cd"] as const;
const SOLVERS: SolveOptions[] = [
  { method: "auto" },
  ...BASELINES.map((method) => ({ method, maxIterations: 25 })),
  ...BASELINES.slice(0, 4).map((method) => ({
    method,
    step: "gradient" as const,
    maxIterations: 25,
  })),
];
/** Far more than any of these small problems needs, so reaching it counts as a hang. */
const TIME_LIMIT = 20;

/** The result, or nothing if the call is refused in the library's own words. */
async function attempt<T>(run: () => Promise<T>): Promise<T | undefined> {
  try {
    return await run();
  } catch (error) {
    if (!(error instanceof TypeError || error instanceof RangeError)) throw error;
    assertMatch(error.message, /^Cannot (?!read prop|set prop|convert (undefined|a ))/);
    assert(!/NaN|undefined/.test(error.message), error.message);
  }
}

function hasNaN(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return Number.isNaN(value);
  return Object.values(value).some(hasNaN);
}

function assertSound(result: Result, label: string): void {
  const { objective, gap, status } = result;
  assert(Number.isFinite(objective) && gap >= 0, `${label}: objective ${objective}, gap ${gap}`);
  assert(status !== "time-limit", `${label} hangs`);
  const coefficients = "coefficients" in result ? result.coefficients : [];
  for (const [field, value] of Object.entries({ ...result, coefficients })) {
    assert(!hasNaN(value), `${label}: NaN in ${field}`);
  }
}

/** No result's lower bound may lie above another's objective, beyond rounding. */
function assertConsistent(results: Map<string, Result>, precision: number): void {
  const [winner, best] = [...results].reduce((a, b) => b[1].objective < a[1].objective ? b : a);
  const highest = Math.max(...[...results.values()].map(({ objective }) => Math.abs(objective)));
  const start = Math.abs(best.history[0].objective);
  const rounding = precision * Math.abs(best.objective) + 1e-14 * Math.min(start, highest);
  for (const [label, { objective, gap, status }] of results) {
    assert(
      objective - gap <= best.objective + rounding + 1e-14 * gap,
      `${label} is ${status} at ${objective} with gap ${gap}, but ${winner} found ${best.objective}`,
    );
  }
}

async function assertRenders(result: { toHtml(): Promise<string> }): Promise<void> {
  const html = await result.toHtml();
  const pictures = [...html.matchAll(/base64,([^"]+)/g)].map(([, code]) => atob(code));
  const page = [String(result), html.replace(/base64,[^"]+/g, ""), ...pictures].join("\n");
  const fault = page.match(/.{0,60}(NaN|undefined).{0,30}/);
  assert(!fault, `The card shows ${fault?.[0]}`);
}

/** Fits one model by every method and step rule, and holds the results against each other. */
export async function stressModel(name: string, t: Troubles): Promise<void> {
  const data = awkwardData(t), fit = models[name];
  const results = new Map<string, Result>();
  for (const solver of SOLVERS) {
    const label = `${solver.method}/${solver.step ?? "exact"}`;
    const result = await attempt(() => fit(t, data, { ...solver, timeLimit: TIME_LIMIT }));
    if (result) results.set(label, result);
  }
  if (results.size === 0) return;
  const [label, chosen] = [...results][t.seed % results.size];
  const resumed = await fit(t, data, { start: chosen, timeLimit: TIME_LIMIT } as SolveOptions);
  results.set(`auto after ${label}`, resumed);
  results.forEach(assertSound);
  // An offset that nothing absorbs costs the objective itself that many digits; at 1e13, all.
  const isGeneral = name === "minimize" || name === "fullyCorrectiveFrankWolfe";
  const isUncentred = isGeneral || !t.intercept && /^(lasso|logistic|simplex)/.test(name);
  const offset = isUncentred ? t.offset : 0;
  if (offset < 1e13) assertConsistent(results, 1e-9 + 1e-15 * offset);
  await assertRenders(chosen);
}

/** Runs a path or a cross-validation, whose fits can only improve as the radius grows. */
export async function stressSelection(name: string, t: Troubles): Promise<void> {
  const solver = t.seed % 2 ? SOLVERS[0] : SOLVERS[t.seed % SOLVERS.length];
  const result = await attempt(async () =>
    await selections[name](t, awkwardData(t), { ...solver, timeLimit: TIME_LIMIT })
  );
  if (!result) return;
  assert(result.status !== "time-limit", `${solver.method} hangs`);
  assert(!hasNaN(result.toRecords()), "NaN in the records");
  const { fits } = "path" in result ? result.path : result;
  const rounding = 1e-9 * fits[0].objective;
  let least = Infinity;
  for (const fit of fits) {
    assertSound(fit, `${solver.method} at radius ${fit.radius}`);
    assert(
      fit.objective - fit.gap <= least + rounding,
      `At radius ${fit.radius}, ${fit.objective} - ${fit.gap} exceeds a smaller ball's ${least}`,
    );
    least = Math.min(least, fit.objective);
  }
  await assertRenders(result);
}
