// Watches the workers that the library starts, and lets a test run code of its own inside them.
import process from "node:process";

/** Words that the test and the workers share. In a worker they are `spy`. */
export const spy = new Int32Array(new SharedArrayBuffer(16));

export const workers = {
  started: 0,
  /** The board of each cross-validation that was sent to a worker. */
  boards: [],
  /** The fits that workers have posted on them. */
  get fits() {
    return this.boards.reduce((total, { counters }) => total + Atomics.load(counters, 2), 0);
  },
};

/** Runs `prologue` first in every worker. With `null`, no worker can be started. */
export function spyOnWorkers(prologue: string | null): void {
  const threads = process.getBuiltinModule("node:worker_threads");
  const preamble = 'const spy = process.getBuiltinModule("node:worker_threads").workerData;';
  class Worker extends threads.Worker {
    constructor(script: string, options: object) {
      if (prologue === null) throw new Error("No workers here");
      super(`${preamble}\n${prologue};\n${script}`, { ...options, workerData: spy });
      workers.started++;
      this.unref();
    }

    postMessage(letter) {
      if (letter.kind === "job") workers.boards.push(letter.input.board);
      super.postMessage(letter);
    }
  }
  Object.assign(threads, { Worker });
}

/** A prologue that counts kernel calls in `spy[0]`, and runs `body` in place of `kernel(...args)`. */
export function aroundKernels(body: string): string {
  return `
    const { Instance } = WebAssembly;
    WebAssembly.Instance = function (module, imports) {
      const { memory } = imports.env;
      const entries = Object.entries(new Instance(module, imports).exports);
      const wrap = (kernel) => (...args) => { Atomics.add(spy, 0, 1); ${body} };
      return { exports: Object.fromEntries(entries.map(([name, kernel]) => [name, wrap(kernel)])) };
    }`;
}

export const WATCHING = aroundKernels("return kernel(...args);");

/** Runs one of a script's scenarios in a process of its own, which must end by itself. */
export async function runScenario(script: URL, name: string, flags: string[] = []): Promise<void> {
  const { success, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["run", "--quiet", "--no-prompt", ...flags, script.href, name],
    signal: AbortSignal.timeout(120_000),
  }).output();
  if (!success) throw new Error(`"${name}" failed:\n${new TextDecoder().decode(stderr)}`);
}
