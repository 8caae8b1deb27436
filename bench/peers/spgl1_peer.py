"""SPGL1 as a peer. Like polycd it takes a radius. It has neither an intercept nor other losses."""
from exchange import matrix, np, optional_imports, serve, y

with optional_imports():
    from spgl1 import spg_lasso

X = matrix("F")


def fit(tolerance, radius):
    return np.append(0, spg_lasso(X, y, radius, opt_tol=tolerance, iter_lim=10**7)[0])


serve(fit)
