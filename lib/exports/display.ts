export type { Solution, SolutionPath, Truth } from "../display/coefficients.ts";
export { convergencePlot, type ConvergencePlotOptions } from "../display/convergence_plot.ts";
export type { Displayable } from "../display/displayable.ts";
export type { Figure } from "../display/figure.ts";
export { sparsityTable, type SparsityTableOptions } from "../display/sparsity_table.ts";
export type { View } from "../display/view.ts";
export { coefficientPlot, type CoefficientPlotOptions } from "../display/coefficient_plot.ts";
export { iteratesPlot, type IteratesPlotOptions } from "../display/iterates_plot.ts";
export { type CustomPlotOptions, plot } from "../display/plot.ts";
