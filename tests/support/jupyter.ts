import { join } from "node:path";
import { execute } from "../../tools/jupyter/nbconvert.ts";
import { joined } from "../../tools/jupyter/notebook.ts";

const STOP_BUTTON = join(import.meta.dirname, "stop_button.py");

/** The kernel's packages are locked there. */
const NOTEBOOKS = join(import.meta.dirname, "../../notebooks");

/** The text of a notebook whose code cells have these fields. */
export function notebookOf(...fields) {
  const empty = { cell_type: "code", execution_count: null, metadata: {}, outputs: [] };
  const cells = fields.map((cell, k) => ({ ...empty, id: `cell-${k}`, ...cell }));
  return JSON.stringify({ cells, metadata: {}, nbformat: 4, nbformat_minor: 5 });
}

/**
 * Runs cells in order, in one kernel under Jupyter. A cell is its code, or `[code, type]` to press
 * the stop button at its first message of that type. Returns what each gave, under its name.
 */
export async function runCells(named, folder = NOTEBOOKS) {
  const fields = Object.values(named).map((cell) => [cell].flat())
    .map(([source, stopAt]) => ({ source, metadata: { stopAt } }));
  const options = { seconds: 120, config: STOP_BUTTON };
  const { cells } = await execute(notebookOf(...fields), folder, options);
  return Object.fromEntries(
    Object.keys(named).map((name, k) => {
      const { outputs, metadata: { messages } } = cells[k];
      const printed = outputs.map(({ text, evalue }) => joined(text ?? evalue ?? "")).join("");
      return [name, { outputs, messages, printed }];
    }),
  );
}
