import { View } from "./displayable.ts";

export { View };

/** A value, or a function that computes it when it is needed. */
export type Lazy<T> = T | (() => T);

/** The value behind a `Lazy`. */
export function force<T extends string | object>(value: Lazy<T>): T {
  return typeof value === "function" ? value() : value;
}

/** Fresh copies of records, so that a caller cannot change what a view shows. */
export function copyRecords(records: Lazy<readonly object[]>): Record<string, unknown>[] {
  return force(records).map((record) => ({ ...record }));
}

/** The three forms of a view. */
interface Forms {
  readonly text: () => string;
  readonly html: () => string | Promise<string>;
  readonly records: Lazy<readonly object[]>;
}

/** A view that computes each form on demand. */
export class LazyView extends View {
  readonly #forms: Forms;

  constructor(forms: Forms) {
    super();
    this.#forms = forms;
  }

  toString(): string {
    return this.#forms.text();
  }

  async toHtml(): Promise<string> {
    return await this.#forms.html();
  }

  toRecords(): Record<string, unknown>[] {
    return copyRecords(this.#forms.records);
  }
}
