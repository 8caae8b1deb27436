import { FUSED, PLAIN } from "./generated.ts";

/** A compiled loop of assembly/. Its arguments are numbers and addresses in its arena. */
export type Kernel = (...args: number[]) => number;

/** The kernels, by the names that assembly/ exports. */
export type Kernels = Readonly<Record<string, Kernel>>;

let compiled: WebAssembly.Module | undefined;

/** The fastest build that this engine runs. Node 20 and Safari lack relaxed SIMD. */
export function kernelModule(): WebAssembly.Module {
  compiled ??= compile(FUSED) ?? compile(PLAIN) ?? refuse();
  return compiled;
}

/** Compiles a build, unless the engine lacks one of its instructions. */
export function compile(base64: string): WebAssembly.Module | undefined {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  return WebAssembly.validate(bytes) ? new WebAssembly.Module(bytes) : undefined;
}

function refuse(): never {
  throw new Error(
    "Cannot load polycd's kernels: this engine lacks WebAssembly SIMD. " +
      "Use a current Deno, Node or browser",
  );
}
