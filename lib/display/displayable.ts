import type { View } from "./view.ts";

/** A value that shows itself: in a notebook, through `console.log`, as text and as HTML. */
export abstract class Displayable {
  static {
    // Jupyter, Deno and Node find their hooks by registered symbols, which types cannot name.
    const hooks: Record<string, (this: Displayable) => unknown> = {
      "Jupyter.display"() {
        return this.view().toMimeBundle();
      },
      "Deno.customInspect"() {
        return this.toString();
      },
      "nodejs.util.inspect.custom"() {
        return this.toString();
      },
    };
    for (const [name, value] of Object.entries(hooks)) {
      Object.defineProperty(this.prototype, Symbol.for(name), { value, writable: true });
    }
  }

  /** What a notebook shows for this value. */
  abstract view(): View;

  /** The plain-text form, which `console.log` prints. */
  toString(): string {
    return this.view().toString();
  }

  /** An HTML fragment that needs no script, style sheet or network. */
  toHtml(): Promise<string> {
    return this.view().toHtml();
  }
}
