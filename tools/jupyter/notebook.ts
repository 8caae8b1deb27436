// The notebook file: https://nbformat.readthedocs.io/en/stable/format_description.html
import { createHash } from "node:crypto";
import type { Message } from "./kernel.ts";

/** A notebook stores text whole or as a list of lines. */
type Text = string | string[];

export interface Output {
  output_type: string;
  /** Of a stream. */
  name?: string;
  text?: Text;
  /** Of a result or a display. */
  data?: Record<string, unknown>;
  metadata?: unknown;
  execution_count?: number;
  /** Of an error. */
  ename?: string;
  evalue?: string;
}

export interface Cell {
  cell_type: string;
  id?: string;
  metadata: Record<string, unknown>;
  source: Text;
  execution_count?: number | null;
  outputs?: Output[];
}

export interface Notebook {
  cells: Cell[];
  metadata: Record<string, unknown>;
}

export function joined(text: Text): string {
  return Array.isArray(text) ? text.join("") : text;
}

/** Gathers outputs from the kernel's messages, as a front end does. */
export class Outputs {
  /** A display can be updated from any later cell. */
  readonly #displays: [id: string, output: Output][] = [];

  /** The outputs of the next cell, without displays that were emptied, as live progress is. */
  of(messages: readonly Message[]): Output[] {
    let outputs: Output[] = [];
    let clearNext = false;
    for (const { type, content: { transient, ...fields } } of messages) {
      const id = (transient as { display_id?: string } | undefined)?.display_id;
      if (type === "update_display_data") {
        for (const [known, output] of this.#displays) {
          if (known === id) Object.assign(output, fields);
        }
      } else if (type === "clear_output") {
        clearNext = Boolean(fields.wait);
        if (!clearNext) outputs = [];
      } else if (["stream", "display_data", "execute_result", "error"].includes(type)) {
        if (clearNext) outputs = [];
        clearNext = false;
        const output: Output = { output_type: type, ...fields };
        if (id) this.#displays.push([id, output]);
        outputs.push(output);
      }
    }
    return mergeStreams(outputs.filter(({ data }) => !data || Object.values(data).some(Boolean)));
  }
}

function mergeStreams(outputs: readonly Output[]): Output[] {
  const merged: Output[] = [];
  for (const output of outputs) {
    const last = merged.at(-1);
    if (output.text !== undefined && last?.text !== undefined && last.name === output.name) {
      last.text = joined(last.text) + joined(output.text);
    } else merged.push(output);
  }
  return merged;
}

/** The file's text in format 4.5, laid out as Jupyter does, so that saving there changes little. */
export function serialize(notebook: Notebook): string {
  const ids = new Set<string>();
  const cells = notebook.cells.map((cell) => {
    let id = cell.id ?? digest(joined(cell.source));
    while (ids.has(id)) id = digest(id);
    ids.add(id);
    return { ...cell, id, source: lines(cell.source), outputs: cell.outputs?.map(inLines) };
  });
  const metadata = {
    ...notebook.metadata,
    kernelspec: { display_name: "Deno", language: "typescript", name: "deno" },
    language_info: {
      codemirror_mode: "typescript",
      file_extension: ".ts",
      mimetype: "text/x.typescript",
      name: "typescript",
      pygments_lexer: "typescript",
    },
  };
  return JSON.stringify({ cells, metadata, nbformat: 4, nbformat_minor: 5 }, sortKeys, 1) + "\n";
}

function digest(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 8);
}

function lines(text: Text): string[] {
  return joined(text).match(/[^\n]*\n|[^\n]+/g) ?? [];
}

function inLines({ text, data, ...rest }: Output): Output {
  const entries = Object.entries(data ?? {}).map(([type, value]) =>
    /^text\/|\+xml$/.test(type) ? [type, lines(value as Text)] : [type, value]
  );
  return { ...rest, text: text && lines(text), data: data && Object.fromEntries(entries) };
}

function sortKeys(_key: string, value: unknown): unknown {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => a < b ? -1 : 1));
}
