// Cox's negative log partial likelihood, less its least possible value: half the deviance.
//
// A row's risk is w exp z. An event adds w log(1 + odds), where the odds are the risk of the others
// at risk over its own. Of m tied events, the j-th has their mean weight, and as its own risk j / m
// of theirs (Efron) or all of it (Breslow). Scores that differ within a tie add a term.
//
// Each risk is taken relative to the highest score so far, and only ratios of risks are passed from
// one row to the next. So no score overflows, and a near-perfect fit keeps its digits.
import { addScaled, dot, gather } from "../../../common/vectors.ts";
import { lineOf, weightedTerms } from "../kernel_loss.ts";
import { expTail } from "../logistic_loss.ts";
import type { RowWeights, VectorLoss } from "../loss.ts";
import { CERTAIN } from "../proportion_loss.ts";
import { CoxHessian } from "./cox_hessian.ts";
import { byPosition, byRow, type RiskSets } from "./risk_sets.ts";

/** A score further below the highest has the risk of one that is this far, which is as good as none. */
const FARTHEST = 200;

/** A difference below this share of its terms has lost too many digits. */
const CANCELLED = 1e-4;

/** The vectors of one evaluation, by position. All losses on the same times share it. */
class Workspace {
  readonly weights: Float64Array;
  /** The weight of the position's term, which is 0 if it has no event. */
  readonly terms: Float64Array;
  /** The highest score so far, the score less that, and the risk on that scale. */
  readonly levels: Float64Array;
  readonly exponents: Float64Array;
  readonly risks: Float64Array;
  readonly odds: Float64Array;
  /** The share of the risk so far that came before the step. */
  readonly rests: Float64Array;
  /** The derivatives and the curvatures, which take the places of the levels and the exponents. */
  readonly slopes: Float64Array;
  readonly expected: Float64Array;
  /** The Hessian of an evaluation that was asked for none. */
  readonly hessian: CoxHessian;

  constructor(sets: RiskSets) {
    const vector = () => new Float64Array(sets.order.length);
    this.weights = vector();
    this.terms = vector();
    this.levels = this.slopes = vector();
    this.exponents = this.expected = vector();
    this.risks = vector();
    this.odds = vector();
    this.rests = vector();
    this.hessian = new CoxHessian(sets, this.exponents);
  }
}

const workspaces = new WeakMap<RiskSets, Workspace>();

/** Its curvatures are the rows' expected events, c. The Hessian lies between 0 and diag(c). */
export class CoxLoss implements VectorLoss {
  readonly width = 1;
  readonly isSoftmax = false;
  readonly isQuadratic = false;
  readonly isSelfConcordant = true;
  readonly maxCurvature = Infinity;
  readonly isDefinedEverywhere = true;
  readonly lowerBound = 0;
  readonly #workspace: Workspace;
  readonly #shifts: Float64Array | undefined;
  readonly #hessians = new WeakMap<Float64Array, CoxHessian>();

  constructor(
    private readonly sets: RiskSets,
    private readonly isEfron: boolean,
    offset?: Float64Array,
  ) {
    if (!workspaces.has(sets)) workspaces.set(sets, new Workspace(sets));
    this.#workspace = workspaces.get(sets)!;
    this.#shifts = offset && gather(offset, sets.order);
  }

  evaluate(
    scores: Float64Array,
    weights: RowWeights,
    derivatives?: Float64Array,
    curvatures?: Float64Array,
  ): number {
    const workspace = this.#workspace;
    const hessian = curvatures ? this.couplingOf(curvatures) : workspace.hessian;
    const beyond = this.#readScores(scores, weights);
    weightedTerms("exponentials", workspace.exponents, workspace.weights, workspace.risks);
    const withinTies = this.#sumRisks(hessian);
    if (derivatives || curvatures) this.#differentiate(hessian);
    if (derivatives) byRow(this.sets, workspace.slopes, derivatives);
    if (curvatures) byRow(this.sets, workspace.expected, curvatures);
    return beyond + withinTies + weightedTerms("logarithms", workspace.odds, workspace.terms);
  }

  couplingOf(curvatures: Float64Array): CoxHessian {
    if (!this.#hessians.has(curvatures)) {
      this.#hessians.set(curvatures, new CoxHessian(this.sets, this.#workspace.exponents));
    }
    return this.#hessians.get(curvatures)!;
  }

  line(scores: Float64Array, direction: Float64Array, weights: RowWeights): (t: number) => number {
    return lineOf(this, scores, direction, weights);
  }

  negligible(weights: RowWeights): number {
    const { order, isEvent } = this.sets;
    const events = Float64Array.from(isEvent);
    return CERTAIN * dot(events, weights ? gather(weights, order) : events);
  }

  /**
   * The logarithm of the cumulative hazard at a score of 0, after each event that has weight, from
   * the earliest on. It is Breslow's estimate, or with Efron's ties that of Fleming and Harrington.
   */
  logHazards(scores: Float64Array, weights: RowWeights, visit: (row: number, log: number) => void) {
    this.evaluate(scores, weights);
    const { terms, levels, risks, odds } = this.#workspace;
    const { order } = this.sets;
    let level = Infinity;
    let hazard = 0;
    for (let k = order.length - 1; k >= 0; k--) {
      if (terms[k] === 0) continue;
      if (levels[k] !== level) hazard *= Math.exp(levels[k] - level);
      level = levels[k];
      hazard += terms[k] / (risks[k] * (1 + odds[k]));
      visit(order[k], Math.log(hazard) - level);
    }
  }

  /** Writes the weights, levels and exponents. Returns the loss of events beyond `FARTHEST`. */
  #readScores(scores: Float64Array, given: RowWeights): number {
    const { order, isEvent, ties } = this.sets;
    const { weights, terms, levels, exponents } = this.#workspace;
    if (given) byPosition(this.sets, given, weights);
    else weights.fill(1);
    byPosition(this.sets, scores, exponents);
    if (this.#shifts) addScaled(exponents, 1, this.#shifts);
    let level = -Number.MAX_VALUE;
    for (let k = 0; k < order.length; k++) {
      if (exponents[k] > level && weights[k] > 0) level = exponents[k];
      levels[k] = level;
    }
    for (let tie = 0; tie < ties.length; tie += 2) {
      const to = ties[tie + 1];
      for (let k = ties[tie]; k < to; k++) levels[k] = levels[to - 1];
    }
    let beyond = 0;
    for (let k = 0; k < order.length; k++) {
      const exponent = exponents[k] -= levels[k];
      terms[k] = weights[k] * isEvent[k];
      if (exponent >= -FARTHEST && exponent <= FARTHEST) continue;
      exponents[k] = -FARTHEST;
      if (weights[k] > 0) beyond += terms[k] * (-FARTHEST - exponent);
    }
    return beyond;
  }

  /** Writes each step's shares, and each term's odds. Returns the loss of unequal scores in ties. */
  #sumRisks({ shares, tiedShares }: CoxHessian): number {
    const { order: { length }, ties } = this.sets;
    const { weights, terms, levels, exponents, risks, odds, rests } = this.#workspace;
    let level = levels[0];
    let before = 0;
    let tieLoss = 0;
    for (let k = 0, tie = 0, next = ties[0] ?? length; k < length; k++) {
      if (levels[k] !== level) before *= Math.exp(level - levels[k]);
      level = levels[k];
      const step = k;
      let risk = risks[k];
      if (k < next) {
        odds[k] = before / risk;
      } else {
        const to = ties[tie + 1];
        let count = 0;
        let weight = 0;
        let exponent = 0;
        for (risk = 0; k < to; k++) {
          count += Number(weights[k] > 0);
          weight += weights[k];
          exponent += weights[k] * exponents[k];
          risk += risks[k];
        }
        if (count > 1) tieLoss += this.#tieLoss(step, to, weight, exponent, risk);
        // A fold's rows of weight 0 come at random, so they are multiplied away and not skipped.
        const inverse = count > 0 ? 1 / risk : 0;
        const mean = count > 0 ? weight / count : 0;
        const removed = this.isEfron && count > 0 ? risk / count : 0;
        for (let l = step, j = 0; l < to; l++) {
          const counts = Number(weights[l] > 0);
          tiedShares[l] = count === 1 ? counts : risks[l] * inverse;
          terms[l] = counts * mean;
          risks[l] = (risk || 1) - Math.min(j, count - 1) * removed;
          odds[l] = before / risks[l];
          j += counts;
        }
        k = to - 1;
        tie += 2;
        next = tie < ties.length ? ties[tie] : length;
      }
      const total = before + risk;
      shares[step] = total > 0 ? risk / total : 0;
      rests[step] = total > 0 ? before / total : 0;
      before = total;
    }
    return tieLoss;
  }

  /** The loss of unequal scores in a tie, from its sums of w, w × exponent and risk. */
  #tieLoss(from: number, to: number, weight: number, exponent: number, risk: number): number {
    const plain = weight * Math.log(risk / weight) - exponent;
    if (exponent === 0 || plain > CANCELLED * (weight - exponent)) return plain;
    const { weights, exponents } = this.#workspace;
    let excess = 0;
    for (let k = from; k < to; k++) {
      if (weights[k] > 0) excess += weights[k] * expTail(exponents[k] - exponent / weight);
    }
    return weight * Math.log1p(excess / weight);
  }

  /**
   * Each term spreads its weight over its risk set. From the earliest time on, `passed` is what the
   * terms so far have left for the remaining rows, of which each step takes its share.
   */
  #differentiate({ shares, pivots, tiedShares, tiedCurvatures }: CoxHessian): void {
    const { order, ties } = this.sets;
    const { weights, terms, odds, rests, slopes, expected } = this.#workspace;
    let passed = 0;
    for (let tie = ties.length - 2, k = order.length - 1; k >= 0; tie -= 2) {
      const to = tie >= 0 ? ties[tie + 1] : 0;
      for (; k >= to; k--) {
        const arriving = passed + terms[k];
        slopes[k] = shares[k] * passed - rests[k] * terms[k];
        expected[k] = shares[k] * arriving;
        passed = rests[k] * arriving;
        pivots[k] = shares[k] * passed;
      }
      if (k < 0) break;

      const from = ties[tie];
      let weight = 0;
      let given = 0;
      let spread = 0;
      for (let l = from; l < to; l++) {
        const own = 1 / (1 + odds[l]);
        weight += weights[l];
        given += terms[l] * (odds[l] * own);
        spread += terms[l] * (odds[l] * own) * own;
      }
      const slope = shares[from] * passed - given;
      const curvature = tiedCurvatures[tie / 2] = Math.max(0, weight + slope);
      // The slopes within a tie sum to 0. In a near-perfect fit, their rounding would outweigh `slope`.
      let surplus = 0;
      for (let l = from; l < to; l++) surplus += slopes[l] = tiedShares[l] * weight - weights[l];
      for (; k >= from; k--) {
        const share = tiedShares[k];
        slopes[k] += share * (slope - surplus);
        expected[k] = share * curvature;
      }
      pivots[from] = spread + shares[from] * rests[from] * passed;
      passed = given + rests[from] * passed;
    }
  }
}
