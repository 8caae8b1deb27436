export type { RobustKdeFit } from "../models/kde/kde_fit.ts";
export { robustKde, type RobustKdeOptions } from "../models/robust_kde.ts";
