import type { NewtonPoint, NewtonProblem } from "../objectives/problem.ts";
import { auto } from "./auto/auto.ts";
import { awayFrankWolfe } from "./baselines/away_frank_wolfe.ts";
import { fista } from "./baselines/fista.ts";
import { frankWolfe } from "./baselines/frank_wolfe.ts";
import { twoCoordinates } from "./baselines/two_coordinates.ts";
import type { Iteration, Settings } from "./method.ts";
import { polycd } from "./polycd.ts";

/**
 * A method of solving.
 *
 * - `"auto"`: PolyCDwA with working sets and Newton steps.
 * - `"polycd"`, `"polycdwa"`: the paper's Algorithms 1 and 2, step for step.
 * - `"fw"`, `"afw"`, `"fista"`, `"2cd"`: the paper's baselines Frank-Wolfe, away-step Frank-Wolfe,
 *   FISTA and randomised 2-coordinate descent.
 */
export type Method = "auto" | "polycd" | "polycdwa" | "fw" | "afw" | "fista" | "2cd";

/** Each method, set up for one problem. Only `"auto"` needs its second derivatives. */
export const METHODS: Record<
  Method,
  (problem: NewtonProblem, settings: Settings) => Iteration<NewtonPoint>
> = {
  auto,
  polycd: (problem, settings) => polycd(problem, settings, false),
  polycdwa: (problem, settings) => polycd(problem, settings, true),
  fw: frankWolfe,
  afw: awayFrankWolfe,
  fista,
  "2cd": twoCoordinates,
};

/** The method that was asked for cannot solve this problem, and others can. */
export class UnsuitedMethod extends RangeError {}
