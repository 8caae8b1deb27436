// An error's message speaks to a programmer. Its remedy holds the same fix as data, which the
// command line states in flags.

/** Options with their values. */
export type Settings = Readonly<Record<string, boolean | number | string | readonly string[]>>;

/** What would get past an error. */
export interface Remedy {
  /** The option at fault, which the message names in quotes. */
  readonly option?: string;
  /** Options to add. Each entry is an alternative. */
  readonly settings?: readonly Settings[];
  /** The name of the function that reads such a file. */
  readonly reader?: string;
  /** What to say in place of a message that only a programmer can act on. */
  readonly problem?: string;
}

/** Adds to an error's remedy, and returns the error. The remedy is not printed with it. */
export function withRemedy<E extends Error>(error: E, remedy: Remedy): E {
  const value = { ...remedyOf(error), ...remedy };
  return Object.defineProperty(error, "remedy", { value, configurable: true });
}

/** An error's remedy, which may be empty. */
export function remedyOf(error: Error): Remedy {
  return Reflect.get(error, "remedy") ?? {};
}
