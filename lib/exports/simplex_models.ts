export { adaBoost, type BoostFit, type BoostOptions } from "../models/ada_boost.ts";
export type { Stump } from "../models/boost/fields.ts";
export { type MixtureFit, type MixtureOptions, mixtureWeights } from "../models/mixture_weights.ts";
export { shapeDensity, type ShapeFit, type ShapeOptions } from "../models/shape_density.ts";
export type { Shape } from "../polytopes/shape_vertices.ts";
