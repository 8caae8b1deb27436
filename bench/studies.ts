// Placebo tests and unmixing, beside R's quadprog on the same problems. The data are simulated.
import { Random } from "../lib/common/random.ts";
import { Matrix, syntheticControl, unmix } from "../mod.ts";
import { printTable, rscript, seconds } from "./support.ts";

const DONORS = 1000;
/** The share of the times that come before the treatment. */
const BEFORE = 0.8;

/** Each unit has its own level, its loadings on five random walks, and noise. */
function panelOf(times: number) {
  const random = new Random(1);
  const walks = Array.from({ length: 5 }, () => {
    let position = 0;
    return Float64Array.from({ length: times }, () => position += random.normal());
  });
  const rows = (DONORS + 1) * times;
  const outcome = new Float64Array(rows);
  for (let u = 0; u <= DONORS; u++) {
    const level = 100 + 10 * random.normal();
    const loadings = walks.map(() => random.uniform());
    for (let t = 0; t < times; t++) {
      const common = walks.reduce((total, walk, f) => total + loadings[f] * walk[t], 0);
      outcome[u * times + t] = level + common + random.normal();
    }
  }
  const unit = Int32Array.from({ length: rows }, (_, row) => Math.floor(row / times));
  return { unit, time: unit.map((_, row) => row % times), outcome };
}

async function timePlacebos(panel: ReturnType<typeof panelOf>, times: number, threads?: number) {
  const names = { unit: "unit", time: "time", outcome: "outcome" };
  const run = async () => {
    const fit = await syntheticControl(panel, {
      ...names,
      treated: 0,
      from: BEFORE * times,
      threads,
    });
    return await fit.placebo();
  };
  const test = await run();
  if (test.status !== "converged") throw new Error(`The placebos ended as ${test.status}`);
  return { test, seconds: await seconds(run, 2) };
}

/**
 * quadprog needs a positive definite matrix, so its users add a tiny ridge. The dual form, which has
 * one variable for each time, is the fastest way to use it.
 */
const QUADPROG_PLACEBOS = `
library(quadprog)
Y <- matrix(outcome, 100)[1:80, ]
primal <- function(P) {
  n <- ncol(P); D <- crossprod(P); D <- D / mean(diag(D)) + 1e-10 * diag(n)
  solve.QP(D, numeric(n), cbind(1, diag(n)), c(1, numeric(n)), meq = 1)$solution
}
dual <- function(P) {
  w <- solve.QP(diag(nrow(P)), numeric(nrow(P)), P, rep(1, ncol(P)), factorized = TRUE)$Lagrangian
  w / sum(w)
}
race <- function(form, fits) {
  edges <- function(u) Y[, -u] - Y[, u]
  time <- system.time(for (u in fits:1) w <- form(edges(u)))[["elapsed"]]
  cat(time / fits, sqrt(mean((edges(1) %*% w)^2)), "")
}
race(primal, 2); race(dual, 50)`;

export async function benchPlacebos(): Promise<void> {
  const panel = panelOf(100);
  const alone = await timePlacebos(panel, 100, 1);
  const shared = await timePlacebos(panel, 100);
  const each = alone.seconds / (DONORS + 1);
  const rmse = alone.test.toRecords().find(({ treated }) => treated)!.rmseBefore;
  const peer = await rscript(QUADPROG_PLACEBOS, { outcome: panel.outcome });
  const row = (solver: string, time: number, rmse: number) => (
    {
      solver,
      "ms a fit": 1000 * time,
      "times ours": time / each,
      "RMSE of unit 0": rmse.toFixed(9),
    }
  );
  printTable("The placebos of 1,000 donors and 100 times, from the long panel", [
    row("polycd, one thread", each, rmse),
    row("polycd, all threads", shared.seconds / (DONORS + 1), rmse),
    ...peer
      ? [row("quadprog", peer[0], peer[1]), row("quadprog, dual form", peer[2], peer[3])]
      : [],
  ]);
  const long = await timePlacebos(panelOf(1000), 1000, 1);
  printTable("Ten times the periods, on one thread", [
    {
      "100 times, s": alone.seconds,
      "1,000 times, s": long.seconds,
      ratio: long.seconds / alone.seconds,
    },
  ]);
}

/** Sparse mixtures of six random spectra of 200 bands, with noise. */
function spectra(count: number): { reference: Matrix; samples: Matrix } {
  const random = new Random(1);
  const columns = Array.from(
    { length: 6 },
    () => new Float64Array(200).map(() => random.uniform()),
  );
  const samples = Matrix.build(200, count, (sample) => {
    const shares = columns.map(() => random.uniform() ** 4);
    const total = shares.reduce((a, b) => a + b);
    for (let i = 0; i < 200; i++) sample[i] = 0.2 * (random.uniform() - 0.5);
    columns.forEach((column, j) => {
      for (let i = 0; i < 200; i++) sample[i] += shares[j] / total * column[i];
    });
  });
  return { reference: Matrix.build(200, 6, (column, j) => column.set(columns[j])), samples };
}

function entriesOf(matrix: Matrix): Float64Array {
  const entries = new Float64Array(matrix.rows * matrix.columns);
  for (let j = 0; j < matrix.columns; j++) entries.set(matrix.column(j), j * matrix.rows);
  return entries;
}

/** The loop at its best: the products are taken at once, and the matrix is factored once. */
const QUADPROG_UNMIXING = `
library(quadprog)
A <- matrix(reference, 200); B <- matrix(samples, 200)
loop <- function() {
  inverse <- backsolve(chol(crossprod(A)), diag(6)); d <- crossprod(A, B)
  C <- cbind(1, diag(6)); b <- c(1, numeric(6))
  vapply(seq_len(ncol(B)), function(k) solve.QP(inverse, d[, k], C, b, 1, TRUE)$solution, numeric(6))
}
cat(system.time(W <- loop())[["elapsed"]], sum((A %*% W - B)^2))`;

export async function benchUnmix(): Promise<void> {
  const { reference, samples } = spectra(100_000);
  const { objective, status } = await unmix(reference, samples);
  if (status !== "converged") throw new Error(`Unmixing ended as ${status}`);
  const alone = await seconds(() => unmix(reference, samples, { threads: 1 }));
  const shared = await seconds(() => unmix(reference, samples));
  const vectors = { reference: entriesOf(reference), samples: entriesOf(samples) };
  const peer = await rscript(QUADPROG_UNMIXING, vectors);
  const row = (solver: string, seconds: number, objective: number) => (
    { solver, seconds, "times ours": seconds / alone, objective: objective.toFixed(7) }
  );
  printTable("100,000 samples of 200 × 6", [
    row("polycd, one thread", alone, objective),
    row("polycd, all threads", shared, objective),
    ...peer ? [row("a loop of quadprog", peer[0], peer[1])] : [],
  ]);
  const tenth = spectra(10_000).samples;
  const fewer = await seconds(() => unmix(reference, tenth, { threads: 1 }));
  printTable("Ten times the samples, on one thread", [
    { "10,000, s": fewer, "100,000, s": alone, ratio: alone / fewer },
  ]);
}
