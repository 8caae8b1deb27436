// The notebook file: https://nbformat.readthedocs.io/en/stable/format_description.html

/** A notebook stores text whole or as a list of lines. */
type Text = string | string[];

export interface Output {
  output_type: string;
  /** Of a stream. */
  name?: string;
  text?: Text;
  /** Of a result or a display. */
  data?: Record<string, unknown>;
  /** Of an error. */
  ename?: string;
  evalue?: string;
}

export interface Cell {
  source: Text;
  execution_count?: number | null;
  outputs?: Output[];
}

export interface Notebook {
  cells: Cell[];
}

export function joined(text: Text): string {
  return Array.isArray(text) ? text.join("") : text;
}
