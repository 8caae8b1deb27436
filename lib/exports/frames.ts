export {
  leastSquaresData,
  logisticData,
  type RegressionData,
  type RegressionDataOptions,
} from "../data/generators.ts";
export type { Data, DataOptions, Label, Target, Vector } from "../data/inputs.ts";
export { Matrix } from "../data/matrix.ts";
export { type MixtureData, mixtureData } from "../data/mixture_data.ts";
export { type SparseEntries, SparseMatrix } from "../data/sparse_matrix.ts";
