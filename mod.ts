export * from "./lib/exports/readers.ts";
export * from "./lib/exports/frames.ts";
export * from "./lib/exports/display.ts";
export * from "./lib/exports/kde.ts";
export * from "./lib/exports/graph.ts";
export * from "./lib/exports/simplex_models.ts";
export * from "./lib/exports/geometry.ts";
export * from "./lib/exports/baselines.ts";
