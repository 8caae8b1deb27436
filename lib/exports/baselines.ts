export { compareMethods, type CompareOptions, type Comparison } from "../models/compare_methods.ts";
