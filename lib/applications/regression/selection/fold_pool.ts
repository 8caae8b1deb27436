import { mayImport } from "../../../kernels/permissions.ts";
import { pool } from "../../../kernels/pool.ts";
import { threadCount, withThreads } from "../../../kernels/threads.ts";
import { share } from "../../../matrix/shared.ts";
import type { Solver } from "../../../fitting/solver.ts";
import { type FoldPlan, type FoldScore, scoreFold } from "./fold.ts";
import { FOLD_WORKER, type FoldErrand, type FoldNews, NEXT, OVER } from "./fold_worker.ts";

/** A solve on a path costs about this many multiply-adds: so many for each entry, and a fixed part. */
const COST_PER_ENTRY = 15, COST_PER_SOLVE = 1e5;

/** The fewest multiply-adds that are worth a worker's errand. */
const WORK_PER_WORKER = 1e8;

/** The milliseconds of silence, beyond the time spent so far, after which we stop waiting. */
const PATIENCE = 3000;

/**
 * The score of each fold, in order. A fold that the clock did not let finish may have none.
 *
 * This thread and the workers take folds from one counter, so none waits for another to start. A
 * fold that fails on a worker, or dies with it, is done again here, where it throws its own error.
 */
export async function scoreFolds(
  plan: FoldPlan,
  solver: Solver,
): Promise<(FoldScore | undefined)[]> {
  const { clock } = solver, began = performance.now();
  const scores: (FoldScore | undefined)[] = plan.folds.map(() => undefined);
  // A page without cross-origin isolation has no SharedArrayBuffer, and no workers of ours either.
  const flags = new Int32Array(new (globalThis.SharedArrayBuffer ?? ArrayBuffer)(8));
  const inbox: FoldNews[] = [];
  const errands = new Set<Promise<void>>();
  let lastHeard = began, wake = () => {};

  function readInbox(): void {
    for (const { fold, progress, score } of inbox.splice(0)) {
      for (const [entry, stage] of progress) {
        solver.report(entry, stage);
        if (!clock.stop) solver.options.onProgress?.(entry);
      }
      scores[fold] ??= score;
      lastHeard = performance.now();
    }
  }

  try {
    const hear = (news: FoldNews) => (inbox.push(news), wake());
    for (const errand of sendWorkers(plan, solver, flags, hear)) {
      errands.add(errand);
      errand.then(() => (errands.delete(errand), wake()));
    }
    for (let fold; !clock.stop && (fold = Atomics.add(flags, NEXT, 1)) < scores.length;) {
      scores[fold] = await scoreFold(plan, fold, solver);
      readInbox();
    }
    lastHeard = performance.now();
    const patience = PATIENCE + lastHeard - began;
    while (errands.size > 0 && scores.includes(undefined) && !clock.stop) {
      if (performance.now() > lastHeard + patience) break;
      // The timer keeps a script alive, which the workers do not, and lets us watch the clock.
      const timer = setTimeout(() => wake(), 25);
      await new Promise<void>((resume) => wake = resume);
      clearTimeout(timer);
      readInbox();
    }
  } finally {
    Atomics.store(flags, OVER, 1);
  }
  for (const fold of scores.keys()) {
    if (!clock.stop) scores[fold] ??= await scoreFold(plan, fold, solver);
  }
  return scores;
}

/** Sends as many workers as the work repays and the host allows. */
function* sendWorkers(
  { spec: { matrix, ...spec }, ...plan }: FoldPlan,
  { action, clock, options: given }: Solver,
  flags: Int32Array,
  hear: (news: FoldNews) => void,
): Generator<Promise<void>> {
  let entries = 0;
  for (let j = 0; j < matrix.columns; j++) entries += matrix.cost(j);
  const work = (COST_PER_SOLVE + COST_PER_ENTRY * entries) * plan.radii.length * plan.folds.length;
  const workers = Math.min(
    Math.floor(work / WORK_PER_WORKER),
    Math.min(withThreads(clock.threads, threadCount), plan.folds.length) - 1,
  );
  if (workers === 0 || clock.stop || !FOLD_WORKER || !mayImport(new URL("../..", FOLD_WORKER))) {
    return;
  }
  // Callbacks and signals stay here, and the plan holds what the lists have said.
  const options = Object.fromEntries(
    Object.entries(given).filter(([, value]) => Object(value) !== value),
  );
  for (let seat = 0; seat < workers; seat++) {
    // Each further worker saves less: 1/k − 1/(k + 1) of the time.
    const helper = pool.idleHelper(seat, work / (seat + 1) ** 2);
    const shared = helper && share(matrix, helper);
    if (!helper || !shared) continue;
    const errand: FoldErrand = { plan, spec, matrix: shared, action, options, flags };
    yield helper.sendOnErrand(FOLD_WORKER, errand, hear);
  }
}
