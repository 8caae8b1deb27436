// The augmented Lagrangian's penalty on linear rows (Rockafellar, 1973).
import { once } from "../../common/once.ts";
import { absoluteDot, addScaled, dot, maxAbs } from "../../common/vectors.ts";
import type { Composite, CompositePoint } from "../../objectives/composite.ts";
import { CompositeProblem, UNIT } from "../../objectives/composite_problem.ts";
import { type Hessian, sumOfHessians } from "../../objectives/hessian.ts";
import { type Line, searchStep } from "../../objectives/line_search.ts";
import { Design } from "../../objectives/linear/design.ts";
import { LinearHessian } from "../../objectives/linear/linear_hessian.ts";
import type { Walker } from "../../objectives/problem.ts";
import type { Blocks } from "../../polytopes/blocks.ts";
import type { Rows } from "../../polytopes/rows.ts";
import { BlockProblem, onBlocks, type SmoothPoint } from "../blocks/problem.ts";
import type { Cut } from "./problem.ts";

const designs = new WeakMap<Rows, Design>();

/**
 * The most that yᵀ(Ax − side) can be, if the multipliers y pay Σ (yᵢ − centerᵢ)² / 2 stiffnessᵢ for
 * leaving their `center`. It is piecewise quadratic in Ax, and its derivative is that y.
 */
export class Penalty implements Composite {
  readonly dimension: number;
  readonly isQuadratic: boolean;
  readonly isDefinedEverywhere = true;
  readonly lowerBound = -Infinity;
  readonly absoluteTolerance = 0;

  constructor(
    readonly rows: Rows,
    readonly center: Float64Array,
    readonly stiffness: Float64Array,
  ) {
    this.dimension = rows.dimension;
    this.isQuadratic = rows.lower.every((lower, i) => lower === rows.upper[i]);
  }

  image(x: Float64Array): Float64Array {
    return this.rows.times(x);
  }

  /** The multipliers for these values of the rows. That of a row with room to spare is exactly 0. */
  multipliersAt(values: Float64Array): Float64Array {
    const { rows: { lower, upper }, center, stiffness } = this;
    const multipliers = new Float64Array(values.length);
    for (let i = 0; i < values.length; i++) {
      multipliers[i] = Math.max(0, center[i] + stiffness[i] * (values[i] - upper[i])) +
        Math.min(0, center[i] + stiffness[i] * (values[i] - lower[i]));
    }
    return multipliers;
  }

  at(values: Float64Array): CompositePoint {
    const { rows, center, stiffness } = this;
    const multipliers = this.multipliersAt(values);
    const isPressed = (i: number) => multipliers[i] !== 0 || rows.lower[i] === rows.upper[i];
    const curvatures = once(() => stiffness.map((own, i) => isPressed(i) ? own : 0));
    let value = 0;
    for (let i = 0; i < values.length; i++) {
      const y = multipliers[i];
      const residual = y === 0 ? -center[i] / stiffness[i] : values[i] - rows.side(i, y);
      value += residual * (y + center[i]) / 2;
    }
    return {
      value,
      gradient: () => rows.transposed(multipliers),
      slope: (change) => dot(multipliers, change),
      hessian() {
        if (!designs.has(rows)) designs.set(rows, new Design(rows.matrix));
        return new LinearHessian(designs.get(rows)!, curvatures());
      },
      errors(terms) {
        const sizes = rows.times(terms, true);
        const errors = sizes.map((size, i) =>
          UNIT * (Math.abs(multipliers[i]) + curvatures()[i] * size)
        );
        return {
          objective: UNIT * Math.abs(value) + UNIT * absoluteDot(multipliers, sizes),
          gradient: rows.transposed(errors, true),
        };
      },
    };
  }
}

/** The stiffness with which each row, broken by the width of the polytope, would cost about 1. */
export function unitStiffness({ rows, vertices }: Cut, blocks: Blocks): Float64Array {
  const widths = vertices.magnitudes(vertices.axis ? roomsOf(blocks) : blocks.center());
  const widest = maxAbs(widths) || 1;
  return rows.squares(widths.map((width) => (width / widest) ** 2))
    .map((square) => 1 / (square || 1) / widest / widest);
}

/** How far each weight can move. */
export function roomsOf({ lower, upper }: Blocks): Float64Array {
  return upper.map((bound, i) => Math.min(bound, 1) - lower[i]);
}

/** The penalty alone, as a function of the weights. */
export function penaltyOn(penalty: Penalty, { vertices }: Cut, blocks: Blocks): BlockProblem {
  return onBlocks(new CompositeProblem(penalty, vertices), blocks);
}

/** The sum of an objective and a penalty. `constant` stands in for the objective's Hessian. */
export function augmented(
  { f }: BlockProblem,
  penalty: BlockProblem,
  constant?: () => Hessian,
): BlockProblem {
  function at(weights: Float64Array): SmoothPoint {
    const [own, added] = [f.at(weights), penalty.f.at(weights)];
    return {
      objective: own.objective + added.objective,
      slopes: once(() => addScaled(own.slopes().slice(), 1, added.slopes())),
      remainder: () => own.remainder(),
      errors: once(() => {
        const [first, second] = [own.errors(), added.errors()];
        return {
          objective: first.objective + second.objective,
          get slopes() {
            return first.slopes
              ? addScaled(first.slopes.slice(), 1, second.slopes!)
              : second.slopes;
          },
        };
      }),
      line: (which, direction) =>
        sumOfLines(own.line(which, direction), added.line(which, direction)),
      hessian: once(() => sumOfHessians([constant?.() ?? own.hessian(), added.hessian()], [1, 1])),
      walker(which) {
        const walker = own.walker?.(which);
        return walker?.line && sumOfWalkers(walker, added.walker!(which)!);
      },
    };
  }
  const isQuadratic = f.isQuadratic && penalty.isQuadratic;
  return new BlockProblem(
    { isQuadratic, lowerBound: -Infinity, absoluteTolerance: 0, at, cancel: f.cancel },
    penalty.blocks,
  );
}

function sumOfLines(first: Line, second: Line): Line {
  return (t) => first(t) + second(t);
}

/** A step on both still costs one column of each. */
function sumOfWalkers(first: Walker, second: Walker): Walker {
  let slopes = [0, 0];
  return {
    cost: first.cost + second.cost,
    slope(k) {
      slopes = [first.slope(k), second.slope(k)];
      return slopes[0] + slopes[1];
    },
    bestStep: (k, slope, lowest) =>
      searchStep(sumOfLines(first.line!(k, slopes[0]), second.line!(k, slopes[1])), slope, lowest),
    move(k, alpha) {
      first.move(k, alpha);
      second.move(k, alpha);
    },
  };
}
