/** Regressions in which a few entries are a code for a missing value, such as 1e20. */
import { assert } from "@std/assert";
import * as polycd from "../../mod.ts";
import { assertSound, attempt, OTHER_SOLVERS } from "./checks.ts";
import type { Kind } from "./families.ts";
import { Setting } from "./regression.ts";
import { awkwardData, sparseOf, type Troubles } from "./troubles.ts";

const KINDS: Kind[] = [
  "binomial",
  "poisson",
  "multinomial",
  "cox",
  "tweedie",
  "trials",
  "huber",
  "gamma",
  "gaussian",
];
const CODES = [999999999, -99999999999, 5e11, -1e8, 1e10, -1e13, 9.97e36];

/** The rival is fitted with this in place of the code. */
const TAME = 1e4;

/** A proof must hold to this share of the objective, whatever it has put down to rounding. */
const PRECISION = 1e-6;

/** No proof may exclude a rival that is feasible, such as one that is certain of the far rows. */
export async function stressFarValues(given: Troubles): Promise<string> {
  const t: Troubles = {
    ...given,
    ...{ rows: given.rows + 10, flaw: "none", ordinary: "none", scale: 1, targetScale: 1 },
    ...{ offset: 0, size: given.byLambda && given.variant % 2 ? 0 : 3, refit: false },
  };
  const kind = KINDS[t.seed % KINDS.length];
  const code = CODES[t.variant % CODES.length];
  const data = awkwardData(t);
  const isFar = (i: number, j: number) =>
    i % (t.stopAfter + 5) === t.seed % 5 && j === (t.variant % 5 ? 0 : t.seed % t.columns);
  const matrixOf = (far: number) => {
    const rows = data.rows.map((row, i) => row.map((entry, j) => isFar(i, j) ? far : entry));
    return { rows, X: t.sparse ? sparseOf(rows) : rows };
  };
  const { rows, X } = matrixOf(code);
  const setting = new Setting(t, { ...data, rows, X }, kind);
  const bound = setting.bound(t.size);
  const options = { ...setting.options, ...bound, ...kind === "huber" && { huber: 0.3 } };
  const trial = {
    mayRefuse: setting.expectations.mayRefuse || (Math.abs(code) > 1e11 && !setting.isLocation),
    mayStall: true,
    lacksMethods: options.lower !== undefined,
    solve: (solving: polycd.SolveOptions) => polycd.glm(X, setting.y, { ...options, ...solving }),
  };
  const path = async (solving: polycd.SolveOptions) => {
    const grid = t.byLambda ? { lambdas: [0.5, bound.lambda!] } : { radii: [0.1, bound.radius!] };
    const { radius: _, lambda: __, ...rest } = options;
    return await polycd.glmPath(X, setting.y, { ...rest, ...grid, ...solving });
  };

  const fit = await attempt(trial, {});
  if (!fit) return "refused";
  const tame = await polycd.glm(matrixOf(Math.sign(code) * TAME).X, setting.y, options);
  const { reached: rival, isFeasible } = await setting.reference(tame, bound);
  const fits = {
    auto: fit,
    other: await attempt(trial, OTHER_SOLVERS[t.seed % OTHER_SOLVERS.length]),
    // A path that is stopped may not get as far.
    path: (await attempt({ ...trial, solve: path }, {}))?.fits[1],
  };
  for (const [label, own] of Object.entries(fits)) {
    if (!own) continue;
    assertSound(own, label);
    const { status, objective, gap } = own;
    const claim = `${kind} by ${label} is ${status} at ${objective} with gap ${gap}`;
    const slack = PRECISION * objective + 1e-12;
    const { value, error } = (await setting.reference(own, bound)).reached;
    const isRight = Math.abs(value - objective) <= gap + slack + error;
    assert(isRight, `${claim}, but its point gives ${value}`);
    // No loss is below 0, whatever the reference's rounding makes of it.
    const isBelow = isFeasible && Math.max(0, rival.value) < objective - gap - slack;
    assert(!isBelow, `${claim}, but ${rival.value} is feasible`);
  }
  return fit.status;
}
