export { graphicalModel, type GraphicalModelOptions } from "../models/graphical_model.ts";
export type { Edge, GraphicalFit } from "../models/graphical/fit.ts";
