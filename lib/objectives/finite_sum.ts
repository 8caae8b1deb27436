import { once } from "../common/once.ts";
import { dot, maxAbs, range, weighted } from "../common/vectors.ts";
import { describe } from "../common/wording.ts";
import { type Data, numericMatrix } from "../data/dataset.ts";
import type { Columns } from "../matrix/columns.ts";
import { DenseColumns } from "../matrix/dense.ts";
import { multiply } from "../matrix/derived.ts";
import { Axes } from "../polytopes/axes.ts";
import { vertexOf, type Vertices } from "../polytopes/vertices.ts";
import type { CompositePoint } from "./composite.ts";
import { UNIT } from "./composite_problem.ts";
import { type ObjectiveFunction, UndefinedValue } from "./custom/objective.ts";
import { Design } from "./linear/design.ts";
import { LinearHessian } from "./linear/linear_hessian.ts";
import { LinearObjective } from "./linear/linear_objective.ts";
import { LinearProblem } from "./linear/linear_problem.ts";
import type { Loss, VectorLoss } from "./linear/loss.ts";
import { RowLoss } from "./linear/row_loss.ts";
import { squaredSpectralNorm } from "./linear/smoothness.ts";
import { type Structure, structured } from "./structure.ts";

/** The images of a product's or a sequence's vertices are stored up to so many entries, and so many for each of A's. */
const MOST_IMAGES = { fixed: 1e5, share: 3 };

/** A finite difference's step, relative to z. Less adds rounding error; more, truncation error. */
const DIFFERENCE = { share: 1e-6, sizeAtZero: 1e-3 };

/**
 * The objective Σᵢ h(aᵢᵀx) over the rows aᵢ of `A`, for your own convex loss h. A step of the solver
 * reads one column of `A`.
 *
 * @example
 * ```ts
 * import { finiteSum, minimize, simplex } from "@polycd/polycd";
 * import { assertAlmostEquals } from "@std/assert";
 *
 * const objective = finiteSum([[1, 0], [0, 1]], { value: Math.cosh, derivative: Math.sinh });
 * const { x } = await minimize(objective, simplex(2));
 * assertAlmostEquals(x[0], 0.5, 1e-6);
 * ```
 */
export function finiteSum(A: Data, loss: Loss): ObjectiveFunction {
  const matrix = numericMatrix("make a finite sum", A, "A");
  return structured({ ...sumOverRows(matrix, checkedLoss(loss)), needsAudit: true });
}

/** Σᵢ h(aᵢᵀx), whose image is the scores Ax. */
export function sumOverRows(matrix: Columns, loss: VectorLoss): Structure {
  const design = new Design(matrix);
  const plain = new LinearObjective(design, loss);
  const known = new WeakMap<object, Float64Array>();
  const { isQuadratic, isDefinedEverywhere, lowerBound, maxCurvature } = loss;
  return {
    ...{ isQuadratic, isDefinedEverywhere, lowerBound },
    dimension: matrix.columns,
    absoluteTolerance: plain.negligible,
    smoothness: maxCurvature === Infinity ? undefined : function* () {
      return maxCurvature * (yield* squaredSpectralNorm(design));
    },
    image: (x) => multiply(matrix, x),
    at: (scores) => atScores(plain, scores),
    on(action, vertices) {
      if (vertices instanceof Axes) {
        return new LinearProblem(action, new LinearObjective(design, loss), vertices);
      }
      const size = matrix.rows * vertices.count;
      if (vertices.dots && size > MOST_IMAGES.fixed + MOST_IMAGES.share * design.entries) return;
      const images = imagesOf(matrix, vertices, known);
      const mapped = new LinearObjective(new Design(images), loss);
      return new LinearProblem(action, mapped, Axes.simplex(vertices.count), {
        source: { vertices, design },
      });
    },
  };
}

function atScores(plain: LinearObjective, scores: Float64Array): CompositePoint {
  const { design } = plain;
  const value = once(() => plain.value(scores));
  const derivatives = once(() => plain.derivatives(scores));
  const curvatures = once(() => plain.curvatures(scores));
  return {
    get value() {
      return value();
    },
    gradient: () => design.dots(design.all, derivatives()),
    slope: (change) => dot(derivatives(), change),
    hessian: () => new LinearHessian(design, curvatures()),
    errors(sizes) {
      // Each score is uncertain in proportion to its terms, and Cauchy-Schwarz sums up the effect.
      const terms = weighted(sizes, design.norms);
      const moved = UNIT * Math.sqrt(dot(terms, terms));
      const steepness = Math.sqrt(dot(derivatives(), derivatives()));
      const noise = maxAbs(curvatures()) * moved + UNIT * steepness;
      return {
        objective: UNIT * Math.abs(value()) + moved * (steepness + noise),
        gradient: design.norms.map((norm) => norm * noise),
      };
    },
  };
}

/**
 * The matrix whose columns are Avᵢ. With it, any polytope becomes the simplex of its weights. The
 * vertices of an oracle recur from one list to the next, so their images are kept in `known`.
 */
function imagesOf(
  matrix: Columns,
  vertices: Vertices,
  known: WeakMap<object, Float64Array>,
): Columns {
  const images = new DenseColumns(matrix.rows, vertices.count);
  if (vertices.dots) {
    const columns = Array.from({ length: vertices.count }, (_, i) => images.column(i));
    const all = range(matrix.columns);
    for (let row = 0; row < matrix.rows; row++) {
      vertices.dots(matrix.row(row, all)).forEach((entry, i) => columns[i][row] = entry);
    }
    columns.forEach((_, i) => images.seal(i));
    return images;
  }
  for (let i = 0; i < vertices.count; i++) {
    const key = vertices.identity?.(i);
    const image = (key && known.get(key)) ?? multiply(matrix, vertexOf(vertices, i));
    if (key) known.set(key, image);
    images.column(i).set(image);
    images.seal(i);
  }
  return images;
}

function checkedLoss(loss: Loss): RowLoss {
  if (typeof loss?.value !== "function" || typeof loss.derivative !== "function") {
    throw new TypeError(
      "Cannot make a finite sum: the loss must have the methods value(z, row) and " +
        `derivative(z, row), received ${describe(loss)}`,
    );
  }
  const checked = (name: keyof Loss) => (z: number, row: number) => {
    const result = loss[name]!(z, row);
    if (typeof result === "number" && !Number.isNaN(result)) return result;
    throw new UndefinedValue(
      `Cannot evaluate the finite sum: the loss's ${name}(${z}, ${row}) is ${describe(result)}. ` +
        "It must be a number; use Infinity outside the loss's domain",
    );
  };
  const derivative = checked("derivative");
  const byDifference = (z: number, row: number) => {
    const step = DIFFERENCE.share * (Math.abs(z) || DIFFERENCE.sizeAtZero);
    return (loss.derivative(z + step, row) - derivative(z, row)) / step;
  };
  const curvature = loss.curvature ? checked("curvature") : byDifference;
  return new RowLoss({
    value: checked("value"),
    derivative,
    curvature(z, row) {
      const value = curvature(z, row);
      return value > 0 && value < Infinity ? value : 0;
    },
  });
}
