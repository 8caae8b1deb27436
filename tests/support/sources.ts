export const LIB = new URL("../../lib/", import.meta.url);

/** The text of every file under a folder of lib/, with its path from lib/. */
export function sourcesIn(folder: string): [path: string, source: string][] {
  return [...Deno.readDirSync(new URL(folder, LIB))].flatMap(({ name, isDirectory }) => {
    const path = folder + name;
    if (isDirectory) return sourcesIn(`${path}/`);
    return name.endsWith(".ts") ? [[path, Deno.readTextFileSync(new URL(path, LIB))]] : [];
  });
}
