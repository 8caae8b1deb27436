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
