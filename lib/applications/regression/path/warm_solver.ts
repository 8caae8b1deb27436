// "auto" for a regression: the engine on one training set, at one bound after another.
import type { Status } from "../../../common/run.ts";
import type { Task } from "../../../common/task.ts";
import { countNonzero } from "../../../common/vectors.ts";
import type { Solver } from "../../../fitting/solver.ts";
import { NOISY_GAP } from "../../../objectives/gap.ts";
import type { Bounded, Judged } from "../../../objectives/problem.ts";
import { NO_CHANGE } from "../../../solvers/certificate.ts";
import { heldAtLimits } from "../at_limits.ts";
import { solutionAt } from "../in_data_units.ts";
import type { Regression } from "../regression.ts";
import type { Bound, Model, Solution, Solved } from "../solution.ts";
import { GramLoss } from "./gram_loss.ts";
import type { PathData } from "./path_data.ts";
import { RowsLoss } from "./rows_loss.ts";
import type { Training } from "./training.ts";
import { type Reached, Tracker } from "./tracker.ts";

/** The share of the gap that suffices which rounding may take, before a point needs more care. */
const ROUNDING_SHARE = 0.5;

/** The largest relative error of an objective that the engine's own proof allows for. */
const MOST_ALLOWANCE = 0.1;

/** A point of a regression, with its proof. */
interface RegressionPoint extends Judged {
  readonly support: number;
  /** The engine's own account of it, unless it has been evaluated with care. */
  readonly reached?: Reached;
  solution(status: Status): Solution;
}

/** One fit. `scores` are its measures on the held-out rows, if they came with it. */
export interface Fitted extends Solved {
  readonly scores?: number[];
}

/**
 * A point usually has the engine's own proof, from the Gram matrix or the rows. Where rounding or an
 * unbounded ball defeats that, it is evaluated afresh as the paper's methods would have it, which
 * knows how to allow for both. The steps are the engine's in either case.
 */
export class WarmSolver implements Bounded {
  readonly lowerBound = 0;
  #tracker: Tracker;
  /** Whether the tracker has given up the short cuts that suit ordinary data. */
  #isCareful = false;

  /**
   * `training` is the regression on the training set, made when it is first needed. A fit `isExact`
   * if it is the user's, who may check it by its Frank-Wolfe gap.
   */
  constructor(
    private readonly data: PathData,
    private readonly training: Training,
    private readonly solver: Solver,
    private readonly options: {
      readonly regression: () => Regression;
      readonly isExact: boolean;
      readonly start?: Pick<Model, "places" | "values">;
    },
  ) {
    this.#tracker = this.#newTracker(options.start);
  }

  get absoluteTolerance(): number {
    return this.#tracker.loss.negligible;
  }

  /** The number of coefficients in use. */
  get size(): number {
    return this.#tracker.latest?.support ?? 0;
  }

  /** Fits at a bound. `stage` names the fit in the progress display. */
  async solve(bound: Bound, stage?: string): Promise<Fitted> {
    const { point, run } = await this.solver.follow(
      this,
      this.#begin(bound),
      (point) => this.#iterate(bound, point),
      ({ support }) => support,
      { stage },
    );
    const tracker = this.#tracker;
    tracker.finish();
    const scores = point.reached === tracker.latest ? tracker.heldOutScores() : undefined;
    return { run, scores, solution: point.solution(run.status) };
  }

  *#begin(bound: Bound): Task<RegressionPoint> {
    const { latest } = this.#tracker;
    const reached = yield* this.#tracker.begin(bound);
    // A bound so loose that rounding errors count no longer keeps out a column that is constant on a
    // fold but for rounding.
    const isLoose = !(reached.gapError <= this.#enough(reached.objective));
    if (!isLoose || this.#isCareful || this.training.heldOut.length === 0) {
      return this.#quick(bound, reached);
    }
    this.#takeCare(latest);
    return yield* this.#begin(bound);
  }

  *#iterate(bound: Bound, previous: RegressionPoint): Task<RegressionPoint> {
    const enough = this.#enough(previous.objective);
    const reached = yield* this.#tracker.iterate(previous.gap(), this.solver.settings.tolerance);
    const { objective, gap } = reached;
    const fall = previous.objective - objective;
    // Without the engine's proof, free columns are better left to the careful fit of them.
    const mayFall = gap < Infinity || this.data.regression.freeColumns.length === 0;
    const hasGained = gap <= enough || gap < Math.min(objective, previous.gap() / 2) ||
      (mayFall && fall > NO_CHANGE * objective);
    // A perfect fit has terms that only rounding left behind, and more care removes them.
    const isPerfect = this.options.isExact && objective <= this.absoluteTolerance;
    const isSound = hasGained && !isPerfect && !this.#isRough(reached);
    if (isSound || (yield)) return this.#quick(bound, reached);
    if (this.#isCareful || (this.options.isExact && this.#tracker.loss instanceof RowsLoss)) {
      return this.#withCare(bound, reached, isPerfect);
    }
    this.#takeCare(reached);
    yield* this.#tracker.begin(bound);
    return yield* this.#iterate(bound, previous);
  }

  /** The careful point, unless only the engine's own has a proof. */
  #withCare(bound: Bound, reached: Reached, isPerfect: boolean): RegressionPoint {
    const { objective, gap, error } = reached;
    // A nearly perfect fit has few digits in any case, and only the engine's dual point proves them.
    const isWithinRounding = gap <= Math.max(this.#enough(objective), error) &&
      error <= MOST_ALLOWANCE * objective;
    const isProven = isWithinRounding || isPerfect;
    const isGoodForFold = isProven && !this.options.isExact && error <= NOISY_GAP * objective;
    const careful = isGoodForFold ? undefined : this.#careful(bound, reached);
    const suffices = (gap: number) => gap <= this.#enough(careful!.objective);
    // The slopes of an exponential loss can overflow where its value does not, and give no gap.
    const isBetter = careful &&
      (isProven
        ? suffices(Math.min(careful.objective, careful.gap())) || suffices(careful.rounding().gap)
        : careful.gap() <= Infinity);
    return isBetter
      ? careful
      : this.#quick(bound, reached, !isWithinRounding && this.#isRough(reached));
  }

  /** A rough point that is not worth more care goes without a proof, at the most that it may give. */
  #quick(bound: Bound, reached: Reached, isRough = this.#isRough(reached)): RegressionPoint {
    const { error, gapError, lossError, support } = reached;
    const doubt = [error, lossError].find((own) => own < Infinity) ?? 0;
    const { objective, gap } = isRough
      ? { objective: reached.objective + doubt, gap: Infinity }
      : reached;
    return {
      objective,
      support,
      reached,
      gap: () => gap,
      rounding: () => ({ objective: error, gap, gapError }),
      solution: (status) => Object.assign(reached.solution(status), bound),
    };
  }

  /** Under limits there is none unless it ends the solve, since only then is its gap known to be true. */
  #careful(bound: Bound, reached: Reached): RegressionPoint | undefined {
    this.#tracker.candidates.admitCopies();
    const regression = this.options.regression();
    const found = reached.solution("stalled");
    if (!regression.spec.limits) return carefulPoint(regression, bound, found);

    const held = heldAtLimits(regression, bound, found);
    const point = carefulPoint(held.regression, held.bound, found);
    const objective = point.objective + held.penalty;
    const rounding = point.rounding();
    const gap = Math.min(point.gap(), rounding.gap);
    const whole = held.restore(point.solution("converged"));
    const suffices = gap <= Math.max(this.#enough(objective), 2 * rounding.objective);
    if (!suffices || !whole || !held.press(whole, gap)) return undefined;
    const solution = (status: Status) => held.restore(point.solution(status))!;
    return { ...point, objective, support: reached.support, solution };
  }

  #isRough({ objective, error }: Reached): boolean {
    return !(error <= ROUNDING_SHARE * this.#enough(objective));
  }

  #enough(objective: number): number {
    return Math.max(this.solver.settings.tolerance * objective, this.absoluteTolerance);
  }

  #takeCare(from: Reached | undefined): void {
    this.#isCareful = true;
    this.#tracker = this.#newTracker(from?.solution("stalled") ?? this.options.start);
  }

  #newTracker(start?: Pick<Model, "places" | "values">): Tracker {
    const { data, training, options: { isExact } } = this;
    const gram = !this.#isCareful && data.gramOf(training);
    const loss = gram
      ? new GramLoss(data, training, gram)
      : new RowsLoss(data, training, this.#isCareful);
    return new Tracker(data, training, loss, isExact, start);
  }
}

/** A model, evaluated as the paper's methods would have it. */
function carefulPoint(regression: Regression, bound: Bound, model: Model): RegressionPoint {
  const problem = regression.within(bound);
  const point = problem.at(problem.tidy(regression.weightsOf(problem, model)));
  return {
    objective: point.objective,
    support: countNonzero(point.weights, point.axes.origin),
    gap: () => point.gap(),
    rounding: () => point.rounding(),
    solution: (status) => solutionAt(regression, point, bound, status),
  };
}
