// AssemblyScript. A point of the simplex, the face that it lies on, and Newton's step on that face.
// deno-lint-ignore-file verbatim-module-syntax -- AssemblyScript has no `import type`.
import { appendRow, removeRow, rowOf, solve } from "./factor";
import { addDifference, differenceDot, Doubles, Integers, squaredDistance } from "./vectors";

/** A weight that one step cuts to this share of itself is a zero that rounding has spoilt. */
const CANCELLED: f64 = 1e-12;

/**
 * The columns with weight, for f(w) = ‖Aw − b‖² + ridge ‖w‖². The first of them, the base, takes
 * whatever weight the others leave. That eliminates Σw = 1, and leaves as half the Hessian the Gram
 * matrix of the edges aⱼ − base, whose Cholesky factor is kept up to date.
 */
@unmanaged
export class ActiveSet {
  /** The address of A, whose columns are `bytes` long. */
  matrix: usize;
  bytes: usize;
  columns: i32;
  ridge: f64;
  /** The address of b. */
  target: usize;
  /** The address of the table of ‖aᵢ − aⱼ‖², or 0 to take products from the rows. */
  table: usize;
  /** The address of a residual that follows every step, or 0. */
  tracked: usize;

  /** One for each column. */
  weights: Doubles;
  /** Half the gradient, one for each column. Only its differences matter. */
  slopes: Doubles;
  members: Integers;
  size: i32;
  /** The most members. */
  capacity: i32;

  factor: Doubles;
  /** Working space: 2 × `capacity` numbers, a column, and a column of zeros. */
  spare: Doubles;
  edge: usize;
  zeros: usize;

  @inline
  column(j: i32): usize {
    return this.matrix + usize(j) * this.bytes;
  }

  /** The squared distances from column `j` to all. */
  @inline
  tableRow(j: i32): Doubles {
    return changetype<Doubles>(this.table).from(j * this.columns);
  }

  /** Makes column `j` a member. Its weight stays as it is. */
  add(j: i32): void {
    this.members[this.size] = j;
    if (this.size > 0) this.factorEdge(this.size);
    this.size++;
  }

  /** Factors afresh, with the heaviest member as the base, since it is the least likely to leave. */
  refactor(): void {
    const members = this.members;
    for (let k = 1; k < this.size; k++) {
      const j = members[k];
      if (this.weights[j] <= this.weights[members[0]]) continue;
      members[k] = members[0];
      members[0] = j;
    }
    for (let k = 1; k < this.size; k++) this.factorEdge(k);
  }

  /**
   * Moves to the minimum of f on the face, or on the smaller face that is left when weights reach
   * zero on the way: the minor cycles of Wolfe's method. It uses up the members' slopes.
   */
  descend(): void {
    const members = this.members;
    const weights = this.weights;
    const slopes = this.slopes;
    const step = this.spare;
    let length: f64 = 0;
    while (length < 1 && this.size > 1) {
      const size = this.size;
      const level = slopes[members[0]];
      for (let k = 1; k < size; k++) step[k] = level - slopes[members[k]];
      solve(this.factor, size - 1, step.from(1));
      step[0] = 0;
      for (let k = 1; k < size; k++) step[0] -= step[k];

      length = 1;
      for (let k = 0; k < size; k++) {
        const weight = weights[members[k]];
        if (weight + length * step[k] < 0) length = weight / -step[k];
      }
      for (let k = 0; k < size; k++) {
        const j = members[k];
        this.move(j, length * step[k]);
        slopes[j] = (1 - length) * (slopes[j] - level);
      }
      this.dropZeros();
    }
  }

  private move(j: i32, change: f64): void {
    const weight = this.weights[j];
    if (weight + change <= CANCELLED * weight) change = -weight;
    this.weights[j] = weight + change;
    const tracked = this.tracked;
    if (tracked) addDifference(tracked, tracked, change, this.column(j), this.target, this.bytes);
  }

  private dropZeros(): void {
    const members = this.members;
    const losesBase = this.weights[members[0]] == 0;
    for (let k = this.size - 1; k >= 0; k--) {
      if (this.weights[members[k]] != 0) continue;
      if (!losesBase) removeRow(this.factor, this.size - 1, k - 1, this.spare);
      this.size--;
      for (let l = k; l < this.size; l++) members[l] = members[l + 1];
    }
    if (losesBase) this.refactor();
  }

  /** Makes the row of the factor for the edge from the base to member `k`. */
  private factorEdge(k: i32): void {
    const members = this.members;
    const row = rowOf(this.factor, k - 1);
    if (this.table) {
      // The law of cosines.
      const fromBase = this.tableRow(members[0]);
      const fromEnd = this.tableRow(members[k]);
      for (let l = 1; l <= k; l++) {
        row[l - 1] = 0.5 * (fromEnd[members[0]] + fromBase[members[l]] - fromEnd[members[l]]);
      }
    } else {
      const base = this.column(members[0]);
      const end = this.column(members[k]);
      addDifference(this.edge, this.zeros, 1, end, base, this.bytes);
      for (let l = 1; l < k; l++) {
        row[l - 1] = differenceDot(this.column(members[l]), base, this.edge, this.bytes);
      }
      row[k - 1] = squaredDistance(end, base, this.bytes);
    }
    for (let l = 0; l < k; l++) row[l] += this.ridge;
    row[k - 1] += this.ridge;
    appendRow(this.factor, k - 1);
  }
}
