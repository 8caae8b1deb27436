import { binomial, type BinomialOptions, type LogisticFit } from "./binomial.ts";
import { cox, type CoxFit, type CoxOptions } from "./cox.ts";
import type { Family } from "./family.ts";
import { gaussian, type LassoFit } from "./gaussian.ts";
import { huber, type HuberFit, type HuberOptions } from "./huber.ts";
import { multinomial, type MultinomialFit } from "./multinomial.ts";
import { gamma, poisson, tweedie } from "./tweedie.ts";
import type { GammaFit, PoissonFit, TweedieFit, TweedieOptions } from "./tweedie.ts";

/** The result of each family. */
export interface FamilyFits {
  /** Least squares. */
  gaussian: LassoFit;
  /** Two classes, or successes out of `trials`. */
  binomial: LogisticFit;
  /** Counts. */
  poisson: PoissonFit;
  /** Amounts above 0, such as the sizes of claims. */
  gamma: GammaFit;
  /** Amounts that may be 0, such as the yearly cost of a policy. */
  tweedie: TweedieFit;
  /** Times until an event, which may be censored. */
  cox: CoxFit;
  /** Several classes. */
  multinomial: MultinomialFit;
  /** Targets with outliers. */
  huber: HuberFit;
}

/** The name of a regression's loss. {@linkcode FamilyFits} says what each is for. */
export type FamilyName = keyof FamilyFits;

/** The options that only some families take. */
export interface FamilyOptions extends BinomialOptions, CoxOptions, HuberOptions, TweedieOptions {}

export const FAMILIES: { readonly [Name in FamilyName]: Family<FamilyFits[Name], FamilyOptions> } =
  { gaussian, binomial, poisson, gamma, tweedie, cox, multinomial, huber };
