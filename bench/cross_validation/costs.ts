// Ten-fold cross-validation of Cox's model against cv.glmnet, and of Gamma's and Tweedie's against
// glum. All get the same folds and penalties, and one thread.
import { glmCv } from "../../mod.ts";
import { formatNumber, formatSeconds } from "../../lib/display/format.ts";
import { runPeer } from "../support.ts";
import type { Case } from "./case.ts";
import { caseOf, dense } from "./generated_data.ts";
import { entriesOf } from "./race.ts";

const FOLDS = 10;

const PEERS = {
  cox: { name: "cv.glmnet", program: "Rscript", script: "cox.R", power: 0 },
  gamma: { name: "glum", program: "python3", script: "glum_cv.py", power: 2 },
  tweedie: { name: "glum", program: "python3", script: "glum_cv.py", power: 1.5 },
};

/** Each solver gets the best of three runs, or of fewer once they have taken this many seconds. */
const PATIENCE = 5;

async function timeOurs({ family, X, y, event }: Case, lambdas?: number[]) {
  const folds = new Float64Array(X.rows).map((_, i) => 1 + i % FOLDS);
  const run = async () => {
    const began = performance.now();
    const cv = await glmCv(X, y, { family, event, folds, lambdas, threads: 1 });
    const seconds = (performance.now() - began) / 1000;
    if (cv.status !== "converged") throw new Error(`A cross-validation ended as ${cv.status}`);
    return { cv, folds, seconds };
  };
  let best = await run();
  for (let runs = 1, spent = best.seconds; runs < 3 && spent < PATIENCE; runs++) {
    const next = await run();
    spent += next.seconds;
    if (next.seconds < best.seconds) best = next;
  }
  return best;
}

/** One row of the table. glum is stopped after `cap` seconds. */
export async function raceCosts(name: string, data: Case, cap: number): Promise<object> {
  const { X, y, event, family } = data;
  const peer = PEERS[family as keyof typeof PEERS];
  const { cv, folds, seconds } = await timeOurs(data);
  const lambdas = Float64Array.from(cv.path.fits, ({ lambda }) => lambda).filter((own) => own > 0);
  const script = await Deno.readTextFile(new URL(peer.script, import.meta.url));
  const [time, chosen] = await runPeer(peer.program, script, {
    header: Float64Array.of(X.rows, X.columns, peer.power, cap),
    y: Float64Array.from(y as number[]),
    ...event && { event },
    folds,
    lambdas,
    ...entriesOf(X),
  }) ?? [];
  const mark = chosen === undefined ? "> " : "";
  return {
    case: name,
    "rows × columns": `${X.rows} × ${X.columns}`,
    penalties: lambdas.length,
    polycd: formatSeconds(seconds),
    peer: time === undefined
      ? `${peer.name} is not installed`
      : `${peer.name} ${mark}${formatSeconds(time)} (${mark}${formatNumber(time / seconds, 2)}×)`,
    "best lambda": formatNumber(cv.best.lambda, 3),
    "the peer's": chosen === undefined ? "" : formatNumber(chosen, 3),
  };
}

/** Cox's cross-validation on ten times the rows, at the same penalties. */
export async function growthOfCox(): Promise<object[]> {
  const lambdas = Array.from({ length: 30 }, (_, k) => 0.2 * 0.85 ** k);
  const rows = [];
  let before = NaN;
  for (const size of [1000, 10_000, 100_000]) {
    const { seconds } = await timeOurs(caseOf("cox", dense(size, 30)), lambdas);
    const growth = before ? `${formatNumber(seconds / before, 3)}×` : "";
    rows.push({ "rows × columns": `${size} × 30`, polycd: formatSeconds(seconds), growth });
    before = seconds;
  }
  return rows;
}
