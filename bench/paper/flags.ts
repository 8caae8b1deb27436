import { oneOf, positive } from "../../lib/common/options.ts";

/** The names in a comma-separated `--only`, each one of `known`; none if it is absent. */
export function namesIn(only: string | undefined, known: readonly string[]): string[] {
  const names = only?.split(",") ?? [];
  for (const name of names) oneOf(...known)(name, "Each name in --only");
  return names;
}

/** The seconds given to `--cap`. */
export function capOf(flag: string | undefined, fallback: number): number {
  const cap = Number(flag ?? fallback);
  positive(cap, "--cap");
  return cap;
}
