import type { FamilyName } from "../spec.ts";
import { binomial, type LogisticFit } from "./binomial.ts";
import type { Family } from "./family.ts";
import { gaussian, type LassoFit } from "./gaussian.ts";
import { huber, type HuberFit } from "./huber.ts";
import { multinomial, type MultinomialFit } from "./multinomial.ts";
import { poisson, type PoissonFit } from "./poisson.ts";

/** The result of each family. */
export interface FamilyFits {
  /** Least squares. */
  gaussian: LassoFit;
  /** Two classes. */
  binomial: LogisticFit;
  /** Counts. */
  poisson: PoissonFit;
  /** Several classes. */
  multinomial: MultinomialFit;
  /** Targets with outliers. */
  huber: HuberFit;
}

export const FAMILIES: { readonly [Name in FamilyName]: Family<FamilyFits[Name]> } = {
  gaussian,
  binomial,
  poisson,
  multinomial,
  huber,
};
