// The options of a model that takes a radius, or else chooses one.
import { listOf, type Rule } from "../common/options.ts";

/** The rule for the radii to choose from, given the rule for one radius. */
export function radiiRule(radiusRule: Rule): Rule {
  return (value, subject) => {
    listOf(radiusRule)(value, subject);
    if ((value as ArrayLike<number>).length > 0) return;
    throw new RangeError(`${subject} must not be empty. Leave it out to have the radii found`);
  };
}

/** The distinct values, in ascending order. */
export function ascending(values: ArrayLike<number>): number[] {
  return [...new Set(Array.from(values))].sort((a, b) => a - b);
}

/** Refuses the options that serve to choose a radius, if one is given. */
export function refuseBesideRadius<Options extends { readonly radius?: number }>(
  action: string,
  options: Options,
  names: readonly (keyof Options & string)[],
): void {
  const name = names.find((name) => options[name] !== undefined);
  if (options.radius === undefined || name === undefined) return;
  throw new TypeError(
    `Cannot ${action}: "${name}" serves to choose a radius, but "radius" is given. Leave out one`,
  );
}
