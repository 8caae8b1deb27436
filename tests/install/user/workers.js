import { lassoCv, leastSquaresData } from "@polycd/polycd";

const boards = [];
const threads = globalThis.process.getBuiltinModule("node:worker_threads");
threads.Worker = class extends threads.Worker {
  postMessage(letter) {
    if (letter.kind === "job") boards.push(letter.input.board);
    super.postMessage(letter);
  }
};

// Nothing waits for a worker to start, so it may miss the first cross-validations.
const { X, y } = leastSquaresData({ rows: 1000, columns: 300, nonzeros: 10 });
while (!boards.some(({ fits }) => fits.some(Boolean))) await lassoCv(X, y);
console.log("a worker scored a fold");
