// Every kernel that is split, on sizes that leave ragged ends, in two panels.
import { assertEquals } from "@std/assert";
import { Random } from "../../lib/common/random.ts";
import { range } from "../../lib/common/vectors.ts";
import { withThreads } from "../../lib/kernels/threads.ts";
import { DenseColumns } from "../../lib/matrix/dense.ts";
import { GaussianKernel } from "../../lib/matrix/gaussian/kernel.ts";
import { SelectedColumns } from "../../lib/matrix/selection.ts";

const ROWS = 9001, COLUMNS = 203, WIDTH = 110;
const random = new Random(1);
const uniform = (length: number) => Float64Array.from({ length }, () => random.normal() ** 2);

const matrix = new DenseColumns(ROWS, COLUMNS, WIDTH);
for (let j = 0; j < COLUMNS; j++) matrix.column(j).set(uniform(ROWS));
const all = range(COLUMNS), shifts = uniform(COLUMNS), weights = uniform(ROWS);
const kernel = new GaussianKernel(new SelectedColumns(matrix, range(2)), 1);

function products(): unknown[] {
  return [
    matrix.gram(range(WIDTH), 37, shifts, weights),
    matrix.dots(all, shifts, [weights, matrix.column(3)]),
    matrix.squares(all, shifts, weights),
    matrix.combine(all, shifts, shifts),
    kernel.times(weights.map((weight, i) => i < 50 ? weight : 0)),
  ];
}

const expected = products();

/** Compares the products on every core with those on one thread, until `isEnough`. */
export function compareUntil(isEnough: (rounds: number) => boolean): void {
  for (let rounds = 0; !isEnough(rounds); rounds++) {
    assertEquals(withThreads(undefined, products), expected);
  }
}
