import { lassoCv, leastSquaresData } from "@polycd/polycd";

let hasWorkerScored = false;
const threads = globalThis.process.getBuiltinModule("node:worker_threads");
threads.Worker = class extends threads.Worker {
  constructor(script, options) {
    super(script, options);
    this.on("message", ({ news }) => hasWorkerScored ||= Boolean(news?.score));
  }
};

// Nothing waits for a worker to start, so it may miss the first cross-validations.
const { X, y } = leastSquaresData({ rows: 1000, columns: 100, nonzeros: 10 });
while (!hasWorkerScored) await lassoCv(X, y);
console.log("a worker scored a fold");
