import { Displayable } from "./displayable.ts";

/** A card, table or plot. It shows itself, and can be had as text, as HTML and as records. */
export abstract class View extends Displayable {
  /** The view itself. */
  view(): View {
    return this;
  }

  /** The plain-text form, which `console.log` prints. */
  abstract override toString(): string;

  /** An HTML fragment that needs no script, style sheet or network. */
  abstract override toHtml(): Promise<string>;

  /** The data behind the view, unrounded and with no row left out, for a data frame or a plot. */
  abstract toRecords(): Record<string, unknown>[];

  /** The forms that Jupyter receives, by media type. One is always `text/plain`. */
  async toMimeBundle(): Promise<Record<string, string>> {
    return { "text/plain": this.toString(), "text/html": await this.toHtml() };
  }
}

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
