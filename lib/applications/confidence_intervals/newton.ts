// The unpenalised fit, by Newton's method. Standard errors need the factor of its Hessian in any
// case, and with that factor a step costs less than the engine's search for a face.
import type { Run } from "../../common/run.ts";
import type { Task } from "../../common/task.ts";
import { addConstant, addScaled, dot, EPSILON, sum } from "../../common/vectors.ts";
import type { Solver } from "../../fitting/solver.ts";
import { dampedStep } from "../../objectives/line_search.ts";
import { LONG_STEP, longestMove } from "../../objectives/linear/running_off.ts";
import type { Judged } from "../../objectives/problem.ts";
import { type Basis, basisOf, FAMILIES, type Regression } from "../regression/mod.ts";

/** Steps go on until the decrement is this share of the objective, or no longer halves. */
const POLISHED = 1e-16;

/** After a long step, a row's curvature is taken for at least this share of its slope. */
const DAMPING = 1e-4;

/** A row is fitted with certainty if its slope is below this share of the mean loss. */
const CERTAIN = 1e-9;

/** A point, and Newton's step from it. */
export interface NewtonPoint extends Judged {
  /** One for each column of the matrix. */
  readonly coefficients: Float64Array;
  readonly scores: Float64Array;
  /** wᵢh′ and wᵢh″, with zeros for the rows that are fitted with certainty. */
  readonly derivatives: Float64Array;
  readonly curvatures: Float64Array;
  /**
   * The columns under those curvatures, if any row has one. Its relations are the directions that
   * only certain rows feel, along which the optimum lies at infinity.
   */
  readonly basis: Basis | undefined;
  /** The Hessian is this multiple of the basis's Gram matrix. */
  readonly scale: number;
  readonly step: Step;
}

interface Step {
  /** The changes of the basis's coefficients, and of the scores. */
  readonly coefficients: Float64Array;
  readonly scores: Float64Array;
  /** gᵀH⁻¹g. */
  readonly decrement: number;
  /**
   * Whether it is short, so that a loss with |h‴| ≤ h″ falls along all of it. The optimum is then finite,
   * and at most the squared decrement lower: the derivatives that the step predicts are a dual point.
   */
  readonly isNear: boolean;
}

/** Fits the columns of a basis, which was found under the rows' own weights. */
export async function fitUnpenalised(
  regression: Regression,
  columns: Basis,
  solver: Solver,
  stage?: string,
): Promise<{ point: NewtonPoint; run: Run }> {
  const { spec, objective, center } = regression;
  const { matrix, rowWeights } = spec;
  const level = spec.intercept ? FAMILIES[spec.family].intercepts(spec, rowWeights)[0] - center : 0;
  const at = pointsOf(regression, columns);

  function* next(point: NewtonPoint): Task<NewtonPoint> {
    const { step, basis } = point;
    const length = step.isNear
      ? 1
      : dampedStep(objective.line(point.scores, step.scores), -step.decrement);
    const scores = addScaled(point.scores.slice(), length, step.scores);
    const coefficients = point.coefficients.slice();
    basis?.columns.forEach((j, k) => coefficients[j] += length * step.coefficients[k]);
    return yield* at(coefficients, scores, step);
  }

  return await solver.follow(
    { lowerBound: 0, absoluteTolerance: objective.negligible },
    at(new Float64Array(matrix.columns), new Float64Array(matrix.rows).fill(level)),
    next,
    () => columns.columns.length,
    { stage, name: "newton" },
  );
}

/** Evaluates points. `last` is the step that led to one. */
function pointsOf(
  { spec, objective: { loss, negligible }, design, rows }: Regression,
  columns: Basis,
) {
  const { rowWeights, target, intercept } = spec;
  const { isQuadratic } = loss;
  const highest = spec.family === "binomial" ? 1 : Infinity;

  return function* (
    coefficients: Float64Array,
    scores: Float64Array,
    last?: Step,
  ): Task<NewtonPoint> {
    const [derivatives, curvatures] = [0, 1].map(() => new Float64Array(scores.length));
    const objective = loss.evaluate(scores, rowWeights, derivatives, curvatures);
    const isDamped = !isQuadratic && !last?.isNear;

    // The loss of a row whose target is at the end of its range may fall for ever. Such rows are
    // set aside all at once, when little is left to gain: until then they keep the steps in check.
    const little = CERTAIN * objective / rows;
    const least = objective <= negligible
      ? Infinity
      : last && last.decrement <= little
      ? little
      : 0;
    let certain: Float64Array | undefined;
    for (let i = 0; i < scores.length && !isQuadratic; i++) {
      const slope = Math.abs(derivatives[i]);
      if (slope < least && (target[i] === 0 || target[i] === highest)) {
        (certain ??= new Float64Array(scores.length))[i] = rowWeights?.[i] ?? 1;
        derivatives[i] = curvatures[i] = 0;
      } else if (isDamped && curvatures[i] < DAMPING * slope) curvatures[i] = DAMPING * slope;
    }

    const total = sum(curvatures);
    // At the start the curvatures are the weights times one number, or near enough for a first
    // step.
    const isEven = isQuadratic || (!last && !spec.offset);
    const scale = isEven ? total / design.totalWeight : 1;
    const basis = isEven && total > 0
      ? columns
      : total > 0
      ? yield* basisOf(spec, columns.columns, curvatures)
      : undefined;
    const isStopped = yield;

    const gradient = basis?.dots(derivatives) ?? new Float64Array(0);
    const slopes = basis?.factor.solve(gradient.map((entry) => -entry / scale)) ?? gradient;
    const shift = intercept && basis ? -sum(derivatives) / total : 0;
    const change = addConstant(basis?.combine(slopes) ?? new Float64Array(scores.length), shift);
    const decrement = total * shift * shift - dot(gradient, slopes);
    const isNear = isQuadratic || longestMove(change, curvatures) <= LONG_STEP;

    const isPolished = decrement <= POLISHED * objective ||
      2 * decrement > (last?.decrement ?? NaN);
    // A direction may also have left the basis because its rows' curvature is lost in rounding.
    const setAside = () =>
      (certain ? loss.evaluate(scores, certain) : 0) +
      (!isEven && basis?.relations.length ? CERTAIN * objective : 0);
    const gap = isNear && isPolished && !isDamped && !isStopped
      ? Math.abs(decrement) + setAside()
      : Infinity;
    return {
      objective,
      gap: () => gap,
      rounding: () => ({ objective: EPSILON * objective, gap }),
      coefficients,
      scores,
      derivatives,
      curvatures,
      basis,
      scale,
      step: { coefficients: slopes, scores: change, decrement, isNear },
    };
  };
}
