import { assert, assertMatch, assertStringIncludes } from "@std/assert";
import { extname, join } from "node:path";
import { gzipSync } from "node:zlib";
import pl from "nodejs-polars";
import { folderWith, PROJECT } from "../cli/subprocess.ts";

/** A folder outside the checkout with the programs of user/, which import polycd as `specifier`. */
export function userFolder(specifier = "@polycd/polycd") {
  const programs = join(import.meta.dirname!, "user");
  return folderWith(Object.fromEntries([...Deno.readDirSync(programs)].map(({ name }) => [
    name,
    Deno.readTextFileSync(join(programs, name)).replace("@polycd/polycd", specifier),
  ])));
}

/** Runs a command that must succeed, and returns what it printed. */
export async function run(
  cwd: string,
  [program, ...args]: string[],
  env: Record<string, string> = {},
): Promise<string> {
  const { success, stdout, stderr } = await new Deno.Command(
    program === "deno" ? Deno.execPath() : program,
    { args, cwd, env: { NO_COLOR: "1", ...env }, signal: AbortSignal.timeout(240_000) },
  ).output();
  const [printed, errors] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
  assert(success, `${program} ${args.join(" ")} failed:\n${printed}${errors}`);
  return printed;
}

const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".ts": "application/typescript",
};

/** Serves a folder on the loopback interface, with no header but the type. */
export function serve(folder: string): Deno.HttpServer<Deno.NetAddr> {
  return Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => {
    const path = join(folder, new URL(request.url).pathname);
    return Deno.readFile(path).then(
      (bytes) => new Response(bytes, { headers: { "content-type": TYPES[extname(path)] } }),
      () => new Response(null, { status: 404 }),
    );
  });
}

/** Writes the files that user/read.js reads. All have the prices of the workbook. */
export function addTables(folder: string): void {
  const frame = pl.DataFrame({ price: [1.234, -0.25, 987] });
  const files = {
    "table.csv.gz": gzipSync(frame.writeCSV()),
    "table.json": frame.writeJSON({ format: "lines" }),
    "table.parquet": frame.writeParquet({ compression: "zstd" }),
    "table.arrow": frame.writeIPC({ compression: "lz4" }),
    "report.xlsx": Deno.readFileSync(join(PROJECT, "tests/fixtures/files/report.xlsx")),
  };
  for (const [name, bytes] of Object.entries(files)) Deno.writeFileSync(join(folder, name), bytes);
}

/** Checks what user/read.js printed. */
export function assertRead(printed: string): void {
  assertStringIncludes(printed, `read:${" 987.984".repeat(5)}`);
}

/** Checks what user/solve.ts printed. */
export function assertSolved(printed: string): void {
  assertStringIncludes(printed, "converged 2.000 -1.000 0.000");
}

/** Checks what user/draw.ts printed. */
export function assertDrawn(printed: string): void {
  assertSolved(printed);
  assertMatch(printed, /<svg [^>]*xmlns=.*<text.*<\/svg>\s+2 dots/s);
}
