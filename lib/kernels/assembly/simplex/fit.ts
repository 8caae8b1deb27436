// AssemblyScript. One least-squares fit on the simplex, by Wolfe's active-set method. With
// pⱼ = aⱼ − b, the residual r = Σ wⱼpⱼ is to be the point of least norm in the hull of the pⱼ.
//
// A shared table of distances, which is the Gram matrix in a form that needs no origin, finds the
// face quickly. It proves nothing. The gap comes from the rows, by duality: for any vector u,
// √f* ≥ minⱼ pⱼᵀu / ‖u‖. Where that falls short, the method goes on with products from the rows.
// A ridge counts as one more row for each column, with √ridge in that column and 0 in b.
// deno-lint-ignore-file verbatim-module-syntax -- AssemblyScript has no `import type`.
import { madd } from "../lanes";
import { ActiveSet } from "./active_set";
import { addDifference, differenceDot, Doubles, leastAt, squaredDistance } from "./vectors";

/** How a fit ends. The caller has the same list. */
const CONVERGED = 0;
const STALLED = 1;
const OUT_OF_CYCLES = 2;

/** The relative error granted to one term of a sum. */
const UNIT: f64 = 8 * f64.EPSILON;

/** The cycles in a row that may gain nothing. More would only cost time where rounding rules. */
const PATIENCE = 8;

@unmanaged
export class Fit extends ActiveSet {
  tolerance: f64;
  /** The major cycles that are left. Each brings in at most one column. */
  cycles: i32;
  /** The relative error granted to a product of two columns. */
  productError: f64;
  /** ‖pⱼ‖² for each column, or infinity for one that is excluded. */
  distances: Doubles;
  /** The addresses of r and of u. */
  residual: usize;
  dual: usize;

  objective: f64;
  /** Σ wⱼ‖pⱼ‖: the size of the terms of r. */
  spread: f64;
  /** The best lower bound on f* so far. */
  bound: f64;
  /** Whether the rounding of the residual and the slopes can explain the whole gap. */
  isWithinRounding: bool;

  /** Starts with all the weight on the column nearest to the target. */
  startAtNearest(): void {
    const nearest = leastAt(this.distances, this.columns);
    this.weights[nearest] = 1;
    this.add(nearest);
    this.objective = this.distances[nearest] + this.ridge;
  }

  startAt(start: Doubles): void {
    for (let j = 0; j < this.columns; j++) {
      this.weights[j] = start[j];
      if (start[j] > 0) this.members[this.size++] = j;
    }
    this.refactor();
  }

  /** Cycles on the table alone, at columns × members operations each, until it sees no descent. */
  searchTable(): void {
    const weights = this.weights;
    const slopes = this.slopes;
    const distances = this.distances;
    for (let previous = Infinity; this.cycles > 0 && this.size < this.capacity; this.cycles--) {
      this.slopesFromTable();
      let objective: f64 = 0;
      for (let k = 0; k < this.size; k++) {
        const j = this.members[k];
        objective += weights[j] * (slopes[j] + 0.5 * distances[j]);
      }
      if (!(objective < previous)) return;
      previous = objective;

      const steepest = leastAt(slopes, this.columns);
      const base = this.members[0];
      const error = this.productError * (distances[steepest] + distances[base]);
      if (weights[steepest] > 0 || slopes[steepest] + error >= slopes[base]) return;
      this.add(steepest);
      this.descend();
    }
  }

  /** By the law of cosines, pⱼᵀr is (‖pⱼ‖² − Σₛ wₛ‖aⱼ − aₛ‖²) / 2 plus a constant. */
  private slopesFromTable(): void {
    const members = this.members;
    const weights = this.weights;
    const slopes = this.slopes.address;
    const bytes = usize(this.columns) << 3;
    const last = this.size - 1;
    // Four members share each pass over the slopes. A short group repeats one, with no weight.
    for (let k = 0; k <= last; k += 4) {
      const row0 = this.tableRow(members[k]).address;
      const row1 = this.tableRow(members[min(k + 1, last)]).address;
      const row2 = this.tableRow(members[min(k + 2, last)]).address;
      const row3 = this.tableRow(members[min(k + 3, last)]).address;
      const f0 = f64x2.splat(-0.5 * weights[members[k]]);
      const f1 = f64x2.splat(k + 1 <= last ? -0.5 * weights[members[k + 1]] : 0);
      const f2 = f64x2.splat(k + 2 <= last ? -0.5 * weights[members[k + 2]] : 0);
      const f3 = f64x2.splat(k + 3 <= last ? -0.5 * weights[members[k + 3]] : 0);
      const source = k == 0 ? this.distances.address : slopes;
      const scale = f64x2.splat(k == 0 ? 0.5 : 1);
      for (let i: usize = 0; i < bytes; i += 16) {
        let sum = madd(v128.load(row0 + i), f0, f64x2.mul(v128.load(source + i), scale));
        sum = madd(v128.load(row1 + i), f1, sum);
        sum = madd(v128.load(row2 + i), f2, sum);
        v128.store(slopes + i, madd(v128.load(row3 + i), f3, sum));
      }
    }
    for (let k = 0; k <= last; k++) this.slopes[members[k]] += this.ridge * weights[members[k]];
  }

  /**
   * Cycles on the rows until no column can enter and the gap suffices. A cycle in which none enters
   * is one of iterative refinement.
   */
  finishOnRows(): i32 {
    this.table = 0;
    this.tracked = 0;
    this.bound = 0;
    let leastObjective = Infinity;
    let leastGap = Infinity;
    let largestSize = 0;
    let entering = -1;
    let idle = 0;
    while (true) {
      const hasEntered = entering >= 0;
      entering = this.certify();
      const gap = this.objective - this.bound;
      const suffices = this.isWithinRounding || gap <= this.tolerance * this.objective;
      // Progress is a better face, a larger one than any before, or half the gap.
      const isBetterFace = hasEntered && this.objective < leastObjective * (1 - this.productError);
      idle = isBetterFace || this.size > largestSize || gap < 0.5 * leastGap ? 0 : idle + 1;
      leastObjective = min(leastObjective, this.objective);
      leastGap = min(leastGap, gap);
      largestSize = max(largestSize, this.size);

      if (suffices && entering < 0) return CONVERGED;
      if (idle > PATIENCE) {
        // Nearly dependent columns may hide what lies below the rounding of their own squares.
        return suffices || gap <= f64.EPSILON * this.spread * this.spread ? CONVERGED : STALLED;
      }
      if (this.cycles == 0) return suffices ? CONVERGED : OUT_OF_CYCLES;
      if (idle > 0) this.refactor();
      if (entering >= 0 && this.size < this.capacity) this.add(entering);
      this.descend();
      this.cycles--;
    }
  }

  /**
   * Computes the objective, the slopes and the bound from the rows. Returns the column with the
   * largest KKT violation that rounding cannot explain, or −1.
   */
  private certify(): i32 {
    const weights = this.weights;
    const slopes = this.slopes;
    const distances = this.distances;
    const bytes = this.bytes;
    this.updateResidual();
    const residualError = UNIT * this.spread;
    let penalty: f64 = 0;
    for (let k = 0; k < this.size; k++) {
      penalty += this.ridge * weights[this.members[k]] * weights[this.members[k]];
    }
    const objective = squaredDistance(this.residual, this.zeros, bytes) + penalty;
    this.objective = objective;
    this.isWithinRounding = objective <= residualError * residualError;
    if (this.isWithinRounding) return -1;

    // u is r as the steps have made it, before they were rounded into the weights. In a close fit
    // that proves far more than r itself. It starts over if it drifts from r.
    let norm = sqrt(objective);
    if (this.tracked && sqrt(squaredDistance(this.dual, this.residual, bytes)) <= residualError) {
      norm = sqrt(squaredDistance(this.dual, this.zeros, bytes) + penalty);
    } else {
      addDifference(this.dual, this.zeros, 1, this.residual, this.zeros, bytes);
      this.tracked = this.dual;
    }

    let least = Infinity;
    let leastGranted = Infinity;
    // The members' slopes are level, and those of far columns tell that level least well.
    let level = Infinity;
    let levelError = Infinity;
    let entering = -1;
    let enteringSlope = Infinity;
    for (let j = 0; j < this.columns; j++) {
      if (distances[j] == Infinity) continue;
      const slope = differenceDot(this.column(j), this.target, this.dual, bytes) +
        this.ridge * weights[j];
      const error = this.productError * sqrt(distances[j] + this.ridge) * norm;
      const granted = slope + error;
      slopes[j] = slope;
      if (slope < least) least = slope;
      if (granted < leastGranted) leastGranted = granted;
      if (weights[j] > 0) {
        if (granted < level) level = granted;
        if (error < levelError) levelError = error;
      } else if (granted < enteringSlope) {
        entering = j;
        enteringSlope = granted;
      }
    }
    this.bound = max(this.bound, dualBound(least, norm));
    this.isWithinRounding = objective - dualBound(leastGranted, norm) <=
      4 * residualError * sqrt(objective);
    return enteringSlope < level - levelError ? entering : -1;
  }

  /** Makes the weights sum to 1 again, and computes r and the spread. */
  private updateResidual(): void {
    const weights = this.weights;
    let sum: f64 = 0;
    for (let k = 0; k < this.size; k++) sum += weights[this.members[k]];
    this.spread = 0;
    for (let k = 0; k < this.size; k++) {
      const j = this.members[k];
      weights[j] /= sum;
      const before = k == 0 ? this.zeros : this.residual;
      addDifference(this.residual, before, weights[j], this.column(j), this.target, this.bytes);
      this.spread += weights[j] * sqrt(this.distances[j] + this.ridge);
    }
  }
}

/** What a vector of this norm proves about f*, given the least of its slopes. */
function dualBound(leastSlope: f64, norm: f64): f64 {
  return leastSlope > 0 ? (leastSlope / norm) * (leastSlope / norm) : 0;
}
