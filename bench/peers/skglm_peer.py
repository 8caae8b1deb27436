"""skglm as a peer."""
from exchange import has_intercept, is_logistic, is_sparse, matrix, np, optional_imports, serve, y

with optional_imports():
    from skglm import Lasso, SparseLogisticRegression

X = matrix("F")
Model = SparseLogisticRegression if is_logistic else Lasso


def fit(tolerance, penalty, X=X):
    model = Model(penalty, tol=tolerance, fit_intercept=bool(has_intercept), max_iter=10**4)
    model.fit(X, y)
    return np.append(model.intercept_, model.coef_)


# Numba compiles at the first fit, which is kept out of the race.
fit(1e-3, 1e-3, X[:, :20] if is_sparse else np.asfortranarray(X[:, :20]))
serve(fit)
