// Far more matrices and fits at once than a browser has WebAssembly memories.
import { graphicalModel, lasso, Matrix, robustKde } from "@polycd/polycd";

const times = (length, make) => Array.from({ length }, (_, k) => make(k));

const small = times(5000, (k) => Matrix.from([[1, 0], [0, k + 1], [1, 1], [0, 0]]));
const large = times(200, (k) => Matrix.build(4000, 100, (column) => column.fill(k)));
const options = { radius: 1e4, intercept: false };
const [fits, graphs, densities] = await Promise.all([
  times(600, (k) => lasso(small[k], [k, 0, k, 0], options)),
  times(200, (k) => graphicalModel(small[k], { radius: 1 })),
  times(200, (k) => robustKde(small[k], { bandwidth: 1 })),
].map((solves) => Promise.all(solves)));

const isCorrect = small.every((matrix, k) => matrix.column(1)[1] === k + 1) &&
  large.every((matrix, k) => matrix.column(99)[3999] === k) &&
  fits.every((fit, k) => Math.abs(fit.coefficients[0] - k) < 1e-6) &&
  [...graphs, ...densities].every((fit) => fit.status === "converged");
console.log(
  `5000 matrices, 1000 fits at once, 200 of 3 MB: ${isCorrect ? "all correct" : "wrong"}`,
);
