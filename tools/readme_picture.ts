// Draws the README's picture by running the README's example: deno run -A tools/readme_picture.ts
const readme = await Deno.readTextFile(new URL("../README.md", import.meta.url));
const example = /```ts\n(.*?)```/s.exec(readme)![1]
  .replace("@polycd/polycd", new URL("../mod.ts", import.meta.url).href);
Deno.chdir(new URL("../docs/images", import.meta.url));
await import(`data:text/javascript,${encodeURIComponent(example)}`);
