// Draws the README's picture from the README's example: deno run -A tools/readme_picture.ts
import { coefficientPlot, lassoCv, readTable } from "../mod.ts";

const penguins = await readTable("npm:@observablehq/sample-datasets@1.0.1/penguins.csv");
const cv = await lassoCv(penguins, "body_mass_g", { standardize: true, missing: "drop" });
console.log(cv);

const picture = coefficientPlot(cv.path, { title: "What predicts a penguin's body mass?" });
await Deno.writeTextFile(
  new URL("../docs/images/penguin_path.svg", import.meta.url),
  await picture.toSvg(),
);
