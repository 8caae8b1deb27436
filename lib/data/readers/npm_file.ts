/**
 * Where Deno keeps a file of an npm package, such as `npm:vega-datasets@2.11.0/data/stocks.csv`.
 *
 * Deno resolves such a specifier only once it has met it in a module. It fetches whatever a module
 * might import, so a module that names the file and never imports it does this without running
 * anything from the package.
 */
export async function npmFile(specifier: string): Promise<URL> {
  if (!("Deno" in globalThis)) {
    throw new Error(
      "only Deno fetches npm packages. Install the package, and pass the file's path",
    );
  }
  const mention = `export default () => import(${JSON.stringify(specifier)});`;
  const module = `data:text/javascript,${encodeURIComponent(mention)}`;
  await import(module);
  const address = new URL(import.meta.resolve(specifier));
  if (address.protocol === "file:") return address;
  throw new Error(
    "Deno could not fetch that package. Check its name and version, and the connection",
  );
}
