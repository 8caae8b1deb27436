// The peers in R and Python, each in a process that loads the data once and then fits on request.
//
// The data are files of doubles in the working folder. A peer says "ready" or "missing". A request
// is a line with the tolerance and the penalties, or the radii. The peer writes the intercept and
// coefficients for each to the file "solutions", and answers with the seconds of its fitting call.
import { spawn } from "node:child_process";
import { join } from "node:path";
import process from "node:process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import type { Case } from "./cases.ts";
import type { Contestant } from "./contest.ts";

export interface Peer extends Pick<Contestant, "name" | "exponents"> {
  readonly program: string;
  readonly script: string;
  readonly install: string;
  /** Whether it can solve a case. By default it can solve all. */
  readonly solves?: (data: Case) => boolean;
  /** Whether it is given radii in place of penalties. */
  readonly takesRadii?: boolean;
}

export const PEERS: readonly Peer[] = [{
  name: "glmnet",
  program: "Rscript",
  script: "./glmnet.R",
  install: "apt install r-cran-glmnet",
  exponents: { least: 2, first: 10, most: 20 },
}, {
  name: "scikit-learn",
  program: "python3",
  script: "./scikit_learn.py",
  install: "apt install python3-sklearn",
  exponents: { least: 1, first: 4, most: 12 },
}, {
  name: "SPGL1",
  program: "python3",
  script: "./spgl1_peer.py",
  install: "pip install spgl1",
  exponents: { least: 1, first: 5, most: 12 },
  solves: ({ loss, intercept, radii }) => loss === "squares" && !intercept && radii !== undefined,
  takesRadii: true,
}, {
  name: "skglm",
  program: "python3",
  script: "./skglm_peer.py",
  install: "pip install skglm",
  exponents: { least: 1, first: 6, most: 12 },
  solves: ({ radii }) => radii !== undefined,
}];

/** Writes a case into `folder`, the matrix column by column. */
export async function writeCase(folder: string, data: Case): Promise<void> {
  const { X, y, compressed, loss, intercept } = data;
  const header = Float64Array.of(X.rows, X.columns, Number(loss === "logistic"), Number(intercept));
  const vectors = { header, y, ...compressed };
  for (const [name, vector] of Object.entries(vectors)) {
    await Deno.writeFile(join(folder, name), new Uint8Array(vector.slice().buffer));
  }
  if (compressed) return;
  const values = new Float64Array(X.rows * X.columns);
  for (let j = 0; j < X.columns; j++) values.set(X.column(j), j * X.rows);
  await Deno.writeFile(join(folder, "values"), new Uint8Array(values.buffer));
}

/** A peer on the case in `folder`, or nothing if it is not installed. */
export async function outsider(
  peer: Peer,
  folder: string,
  columns: number,
  { cap, threads }: { readonly cap: number; readonly threads: number },
): Promise<Contestant | undefined> {
  let running = await open(peer, folder, threads);
  return running && {
    ...peer,
    async fit({ lambdas, radii }, tolerance) {
      running ??= await open(peer, folder, threads);
      const request = [tolerance, ...peer.takesRadii ? radii : lambdas];
      const answer = await running!.ask(request.join(" "), cap);
      if (answer === undefined) {
        running = undefined;
        return undefined;
      }
      const numbers = new Float64Array((await Deno.readFile(join(folder, "solutions"))).buffer);
      const solutions = [];
      for (let at = 0; at < numbers.length; at += 1 + columns) {
        const coefficients = numbers.subarray(at + 1, at + 1 + columns);
        solutions.push({ intercept: numbers[at], coefficients });
      }
      return { seconds: Number(answer), solutions };
    },
    close: async () => await running?.close(),
  };
}

async function open({ name, program, script }: Peer, cwd: string, threads: number) {
  const limits = ["OPENBLAS", "OMP", "NUMBA"].map((
    library,
  ) => [`${library}_NUM_THREADS`, `${threads}`]);
  const env = { ...process.env, ...Object.fromEntries(limits), PYTHONDONTWRITEBYTECODE: "1" };
  const path = fileURLToPath(import.meta.resolve(script));
  const child = spawn(program, [path], { cwd, env, stdio: ["pipe", "pipe", "inherit"] });
  const ended = new Promise<undefined>((resolve) => {
    for (const event of ["error", "close"]) child.on(event, () => resolve(undefined));
  });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const next = (): Promise<string | undefined> =>
    Promise.race([lines.next().then(({ value }) => value), ended]);
  if (await next() !== "ready") return undefined;
  return {
    /** The answer, or nothing if it takes more than `cap` seconds, which ends the process. */
    async ask(request: string, cap: number): Promise<string | undefined> {
      const timer = setTimeout(() => child.kill("SIGKILL"), 1000 * cap);
      child.stdin.write(`${request}\n`);
      const answer = await next();
      clearTimeout(timer);
      if (child.killed) return await ended;
      if (answer === undefined) throw new Error(`${name} failed, as it says above`);
      return answer;
    },
    async close(): Promise<void> {
      child.stdin.end();
      await ended;
    },
  };
}
