import { lasso, type LassoFit } from "@polycd/polycd";

// With X = I the lasso projects y onto the ℓ1 ball, here to (2, −1, 0).
const X = [[1, 0, 0], [0, 1, 0], [0, 0, 1]], y = [3, -2, 0.5];
export const fit: LassoFit = await lasso(X, y, { radius: 3, intercept: false });
console.log(fit.status, Array.from(fit.coefficients, (value) => value.toFixed(3)).join(" "));

// @ts-expect-error: this passes only if the package's types were not found.
void (() => lasso(X, y, { radius: "3" }));
