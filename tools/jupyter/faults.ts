// What may be wrong with a cell's outputs. Each check returns a phrase for each fault it finds.
import { homedir, tmpdir } from "node:os";
import { parse } from "npm:@babel/parser@7";
import { type Cell, joined, type Output } from "./notebook.ts";

/** A display hook that throws leaves the kernel's reply "ok", so only the outputs tell. */
export function errors({ outputs = [] }: Cell): string[] {
  return outputs.filter((output) => output.output_type === "error")
    .map(({ ename, evalue }) => `${ename}: ${evalue}`);
}

/** A closing expression must give a result. A call may print instead, and `void` opts out. */
export function silence({ source, outputs = [] }: Cell): string[] {
  const { program } = parse(joined(source), {
    sourceType: "module",
    plugins: ["typescript"],
    errorRecovery: true,
  });
  const last = program.body.at(-1);
  if (last?.type !== "ExpressionStatement") return [];
  const value = last.expression.type === "AwaitExpression"
    ? last.expression.argument
    : last.expression;
  if (value.type === "UnaryExpression" && value.operator === "void") return [];
  const shown = outputs.some(({ output_type }) =>
    output_type === "execute_result" || value.type === "CallExpression"
  );
  return shown ? [] : ['its last expression shows nothing; if that is meant, put "void" before it'];
}

/** Paths that mean nothing on a reader's machine. `folders` adds to the home and temporary ones. */
export function localPaths({ outputs = [] }: Cell, folders: readonly string[]): string[] {
  const starts = [homedir(), tmpdir(), ...folders].filter((folder) => folder.length > 3)
    .map((folder) => RegExp.escape(JSON.stringify(folder).slice(1, -1)) + "\\b");
  // The look-behind spares the middle of a URL or of base64; "\n" is two characters in JSON.
  const path = new RegExp(`(?<=[^\\w+/.]|\\\\[nt])(?:file:///|${starts.join("|")})[\\w./-]*`);
  const found = JSON.stringify(outputs).match(path);
  return found ? [`its output holds the absolute path ${found[0]}`] : [];
}

/** Numbers and timings may differ between two runs. The kinds of output may not. */
export function differences(stored: Cell, fresh: Cell): string[] {
  const [before, now] = [stored, fresh].map(({ outputs = [] }) => kinds(outputs));
  return [
    ...surplus(before, now).map((kind) => `a fresh run lacks the stored ${kind} output`),
    ...surplus(now, before).map((kind) =>
      `its ${kind} output is not stored; run "deno task notebooks"`
    ),
  ];
}

function kinds(outputs: readonly Output[]): string[] {
  const printed = outputs.some(({ name }) => name === "stdout") ? ["printed"] : [];
  // A PNG is only the stored copy of an SVG.
  const types = outputs.flatMap(({ data }) => Object.keys(data ?? {}));
  return [...printed, ...types.filter((type) => type !== "image/png")];
}

/** The entries of `list` beyond those of `other`, counting repeats. */
function surplus(list: readonly string[], other: readonly string[]): string[] {
  const unmatched = [...other];
  return list.filter((entry) => {
    const at = unmatched.indexOf(entry);
    if (at >= 0) unmatched.splice(at, 1);
    return at < 0;
  });
}
