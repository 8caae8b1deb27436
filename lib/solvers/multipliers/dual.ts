// Under a separable objective each choice of multipliers has its best point in closed form. The engine
// can then work on the multipliers, which are few, and not on the weights, which may all be in use.
import { joined } from "../../common/allocation.ts";
import type { Task } from "../../common/task.ts";
import { addScaled, dot, weighted } from "../../common/vectors.ts";
import { UNIT } from "../../objectives/composite_problem.ts";
import type { Hessian } from "../../objectives/hessian.ts";
import type { Line } from "../../objectives/line_search.ts";
import type { Responder, Response } from "../../objectives/separable.ts";
import type { Smooth } from "../../objectives/smooth.ts";
import { ProximalNewton } from "../auto/proximal_newton.ts";
import { Region } from "../auto/region.ts";
import { dualHessian, rowOf, signOf } from "./dual_hessian.ts";
import type { Reached, Subsolver } from "./method.ts";
import type { Penalty } from "./penalty.ts";

/** The most Newton steps in one iteration, and the most of them in a row that may not gain. */
const MOST_STEPS = 30;
const PATIENCE = 3;

/** The steps end when the rows' errors are this share of those that the penalty allows, or of their terms. */
const ACCURACY = { ofPenalty: 0.01, ofTerms: 1e-13 };

/** With no more rows than this, the multiplier of an equation is one variable of either sign. */
const MOST_FREE = 1000;

/** The subsolver that minimises the dual of the penalised problem. */
export function onMultipliers(responder: Responder): Subsolver {
  const dual = new Dual(responder);
  const engine = new ProximalNewton(dual);
  return (penalty) => {
    dual.take(penalty);
    return function* (): Task<Reached> {
      let least = Infinity;
      let isSolved = false;
      for (let step = 0, idle = 0; step < MOST_STEPS && !isSolved && !(yield); step++) {
        const { region, x, error, allowed } = dual.workingSet();
        const before = dual.value;
        isSolved = error <= allowed || idle >= PATIENCE;
        if (isSolved) break;
        engine.focus(region);
        engine.moveTo(x);
        engine.differentiate();
        yield* engine.descend({ target: 0, steps: 1 });
        engine.moveTo(engine.x);
        idle = error < least / 2 || before - dual.value > dual.rounding() ? 0 : idle + 1;
        least = Math.min(least, error);
      }
      return dual.reached(isSolved);
    };
  };
}

/**
 * Minus the least of the Lagrangian, plus what the multipliers pay for leaving the penalty's centre.
 * Its variables are the sizes of the multipliers: number 2i presses on row i's upper side, and 2i + 1
 * on its lower side.
 */
class Dual implements Smooth {
  readonly isQuadratic = false;
  #penalty!: Penalty;
  /** The current point, and the last one that a line has tried. */
  #here!: DualPoint;
  #tried: DualPoint | undefined;

  constructor(private readonly responder: Responder) {}

  get value(): number {
    const { center, stiffness } = this.#penalty;
    const { multipliers, lagrangian } = this.#here;
    return multipliers.reduce(
      (total, y, i) => total + (y - center[i]) ** 2 / stiffness[i] / 2,
      -lagrangian,
    );
  }

  take(penalty: Penalty): void {
    this.#penalty = penalty;
    this.#here = this.#at(penalty.center);
  }

  reached(isSolved: boolean): Reached {
    const { multipliers, response: { x } } = this.#here;
    const weights = this.responder.layout.weightsAt(x);
    return {
      weights,
      multipliers,
      gap: isSolved ? 0 : Infinity,
      hasGained: !isSolved,
      isBlurred: false,
    };
  }

  /** The sides that are pressed or broken, and their largest error for each unit of their terms. */
  workingSet(): { region: Region; x: Float64Array; error: number; allowed: number } {
    const { rows, center, stiffness } = this.#penalty;
    const { multipliers, values, response } = this.#here;
    const wanted = this.#penalty.multipliersAt(values);
    const terms = rows.times(response.x.map(Math.abs), true);
    const isFree = (i: number) => rows.lower[i] === rows.upper[i] && rows.count <= MOST_FREE;
    const ids = joined([...multipliers.keys()].flatMap((i) => {
      const pressure = multipliers[i] || wanted[i];
      return isFree(i) || pressure > 0 ? 2 * i : pressure < 0 ? 2 * i + 1 : [];
    }));
    const each = (entry: (id: number, k: number) => number) => Float64Array.from(ids, entry);
    const scales = each((id) => terms[rowOf(id)] + Math.abs(this.#side(id)) || 1);
    const slopes = this.gradient(ids);
    let [error, allowed] = [0, ACCURACY.ofTerms];
    ids.forEach((id, k) => {
      const i = rowOf(id);
      const leeway = Math.abs(multipliers[i] - center[i]) / stiffness[i];
      error = Math.max(error, Math.abs(slopes[k]) / scales[k]);
      allowed = Math.max(allowed, ACCURACY.ofPenalty * leeway / scales[k]);
    });
    const region = new Region({
      ids,
      lower: each((id) => isFree(rowOf(id)) ? -Infinity : 0),
      upper: each(() => Infinity),
      sizes: each((id, k) => isFree(rowOf(id)) ? 0 : scales[k]),
      ridges: each(() => 0),
    }, [{ from: 0, to: ids.length, total: Infinity, isExact: false, price: 0 }]);
    return { region, x: each((id) => signOf(id) * multipliers[rowOf(id)] + 0), error, allowed };
  }

  moveTo(ids: Int32Array, sizes: Float64Array): number {
    this.#here = this.#at(this.#spread(ids, sizes));
    return this.value;
  }

  rounding(): number {
    return this.#here.error;
  }

  gradient(ids: Int32Array): Float64Array {
    return this.#slopes(this.#here, ids);
  }

  hessian(): Hessian {
    return dualHessian(this.#penalty, this.#here.response.yields, this.responder.simplices);
  }

  line(ids: Int32Array, direction: Float64Array): Line {
    const { multipliers } = this.#here;
    const change = this.#spread(ids, direction);
    return (t) => {
      this.#tried = this.#at(addScaled(multipliers.slice(), t, change));
      return dot(this.#slopes(this.#tried, ids), direction);
    };
  }

  #side(id: number): number {
    return this.#penalty.rows.side(rowOf(id), signOf(id));
  }

  #slopes({ multipliers, values }: DualPoint, ids: Int32Array): Float64Array {
    const { center, stiffness } = this.#penalty;
    return Float64Array.from(ids, (id) => {
      const i = rowOf(id);
      return signOf(id) *
        (this.#side(id) - values[i] + (multipliers[i] - center[i]) / stiffness[i]);
    });
  }

  #spread(ids: Int32Array, sizes: Float64Array): Float64Array {
    const multipliers = new Float64Array(this.#penalty.rows.count);
    ids.forEach((id, k) => multipliers[rowOf(id)] += signOf(id) * sizes[k]);
    return multipliers;
  }

  #at(multipliers: Float64Array): DualPoint {
    const isSame = (point?: DualPoint) => point?.multipliers.every((y, i) => y === multipliers[i]);
    const known = [this.#here, this.#tried].find(isSame);
    if (known) return known;
    const { rows } = this.#penalty;
    const extra = rows.transposed(multipliers);
    const response = this.responder.respond(extra);
    const values = rows.times(response.x);
    const { value, size } = this.responder.value(response.x);
    const residuals = values.map((value, i) => value - rows.side(i, multipliers[i]));
    const terms = weighted(extra, response.x).reduce((total, term) => total + Math.abs(term), size);
    const error = UNIT * Math.sqrt(extra.length) * terms;
    return {
      multipliers,
      response,
      values,
      lagrangian: value + dot(multipliers, residuals),
      error,
    };
  }
}

/** The best point for some multipliers, with its rows' values, its Lagrangian and that one's error. */
interface DualPoint {
  readonly multipliers: Float64Array;
  readonly response: Response;
  readonly values: Float64Array;
  readonly lagrangian: number;
  readonly error: number;
}
