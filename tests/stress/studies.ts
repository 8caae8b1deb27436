/** A synthetic control's options and checks on awkward panels, against studies put together by hand. */
import { assert, assertEquals } from "@std/assert";
import {
  type Result,
  type SolveOptions,
  syntheticControl,
  type SyntheticControlFit,
} from "../../mod.ts";
import { assertRenders, assertSound, attempt, hasNaN, signalAfter } from "./checks.ts";
import { targetOf } from "./mixtures.ts";
import { awkwardData, isExtreme, pick, type Troubles } from "./troubles.ts";

const LEVEL = 0.7;

/** The rows of the data are the times before, and two more follow. The last two units are treated. */
function panelOf(t: Troubles) {
  const data = awkwardData(t);
  const target = targetOf(t, data);
  const rows = data.rows.map((row, i) => [...row, target[i], 0.5 * row[0] + 0.5 * row.at(-1)!]);
  const later = [0, 1].map((k) =>
    rows[k % t.rows].map((y, u) => y + Math.sin(u + k + t.seed) * t.scale)
  );
  return [...rows, ...later].flatMap((row, time) =>
    row.map((y, unit) => ({
      unit,
      time,
      y,
      on: unit >= t.columns && time >= t.rows + unit - t.columns,
    }))
  );
}

type Check = Result & { toRecords(): object[]; toHtml(): Promise<string> };

export async function stressStudy(t: Troubles): Promise<string> {
  const estimator = pick(t, "sc", "augmented", "sdid", "augmented");
  const isStaggered = t.factors;
  const fitFrom = t.intercept && t.rows > 3 ? 2 : undefined;
  const ridge = estimator === "augmented" && (t.ridge > 0 || t.rows < 3)
    ? (t.ridge || 1) * t.scale ** 2
    : undefined;
  const panel = panelOf(t).filter(({ unit }) => isStaggered || unit <= t.columns);
  const shared = { unit: "unit", time: "time", outcome: "y", estimator, ridge };
  const study = (rows: typeof panel, options: SolveOptions & { fitFrom?: number }) =>
    isStaggered
      ? syntheticControl(rows, { ...shared, ...options, treatment: "on" })
      : syntheticControl(rows, { ...shared, ...options, treated: t.columns, from: t.rows });

  // The treated units are in units of their own in some cases, and are donors in the placebos.
  const isHard = isExtreme(t) || t.targetScale !== 1 || t.scale < 1e-15 || t.flaw === "collinear" ||
    t.flaw === "units";
  /** Runs a call that is stopped at some moment, and then to its end. */
  const judge = async <R extends Check>(
    label: string,
    mayRefuse: boolean,
    solve: (options: SolveOptions) => Promise<R>,
  ) => {
    const trial = { solve, mayRefuse: mayRefuse || isExtreme(t), mayStall: false };
    const stopped = await attempt(trial, { signal: signalAfter(t.stopAfter) });
    const whole = await attempt(trial, {});
    for (const result of [stopped, whole]) {
      if (!result) continue;
      assertSound(result, label);
      assert(!hasNaN(result.toRecords()), `${label}: NaN in the records`);
      await assertRenders(result, t);
    }
    if (stopped?.status === "converged") {
      assertEquals(stopped.toRecords(), whole!.toRecords(), label);
    }
    assert(!whole || isHard || whole.status === "converged", `${label} is ${whole?.status}`);
    return whole;
  };

  const isTooShort = estimator === "sdid" && t.rows < 2;
  const isLost = ridge !== undefined && t.flaw === "units";
  const fit = await judge<Awaited<ReturnType<typeof study>>>(
    "the study",
    isTooShort || isLost,
    (options) => study(panel, { ...options, fitFrom }),
  );
  if (!fit) return "refused";
  const rounding = 1e-12 * Math.max(...panel.map(({ y }) => Math.abs(y)));
  if (fitFrom) {
    const cut = await study(panel.filter(({ time }) => time >= fitFrom), {});
    assertEquals(cut.weights, fit.weights);
    assert(Math.abs(cut.effect - fit.effect) <= rounding + 1e-12 * Math.abs(fit.effect));
  }

  const without = await judge(
    "leaveOneOut",
    t.columns === 1,
    (options) => fit.leaveOneOut(options),
  );
  for (const { name, effect } of without?.toRecords().slice(0, 1) ?? []) {
    const rest = panel.filter(({ unit }) => String(unit) !== name);
    assertEquals(effect, (await study(rest, { fitFrom })).effect);
  }
  await judge("placebo", t.columns <= 2, (options) => fit.placebo({ ...options, replications: 4 }));
  if (estimator === "sdid") return fit.status;

  const single: SyntheticControlFit = "cohorts" in fit ? fit.cohorts[0] : fit;
  const intervals = await judge(
    "intervals",
    false,
    (options) => single.intervals({ ...options, level: LEVEL }),
  );
  for (const { lower, upper, pValue } of intervals?.toRecords() ?? []) {
    assert(lower <= upper + rounding, `The interval is ${lower} to ${upper}`);
    const holdsZero = lower <= rounding && upper >= -rounding;
    assert(
      holdsZero || pValue <= 1 - LEVEL || isHard,
      `${lower} to ${upper} has the p-value ${pValue}`,
    );
  }
  return fit.status;
}
