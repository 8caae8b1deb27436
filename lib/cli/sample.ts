import type { Values } from "./arguments.ts";

/** The flags for the sample. The user's own override them. */
export const SAMPLE_FLAGS: Values = {
  target: "economy (mpg)",
  exclude: ["name"],
  missing: "drop",
};

export const SAMPLE_CREDIT =
  `Sample: the fuel economy of cars from 1970 to 1982 (1983 ASA Data Exposition, through the npm
package @observablehq/sample-datasets). For your own file: deno task start --help`;

/** The sample. Deno fetches the package once, and keeps it. */
export const SAMPLE_FILE = "npm:@observablehq/sample-datasets@1.0.1/cars.csv";
