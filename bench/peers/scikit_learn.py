"""scikit-learn as a peer. outside.ts describes the exchange."""
import os
import sys
import time

try:
    import numpy as np
    from scipy.sparse import csc_matrix
    from sklearn.linear_model import Lasso, LogisticRegression, lasso_path
except ImportError:
    print("missing")
    sys.exit()

rows, columns, is_logistic, has_intercept = np.fromfile("header").astype(int)
y, X = np.fromfile("y"), np.fromfile("values")
is_sparse = os.path.exists("rowIndices")
if is_sparse:
    indices = [np.fromfile(name).astype(np.int32) for name in ("rowIndices", "columnStarts")]
    X = csc_matrix((X, *indices), shape=(rows, columns))
else:
    # Each solver gets the layout that it wants: rows for liblinear, and otherwise columns.
    X = np.asarray(X.reshape(columns, rows).T, order="C" if is_logistic else "F")
folds = np.fromfile("folds") if os.path.exists("folds") else np.empty(0)


def single(tolerance, penalty):
    shared = dict(fit_intercept=bool(has_intercept), tol=tolerance, max_iter=10**7)
    if is_logistic:
        strength = 1 / (rows * penalty)
        model = LogisticRegression(
            penalty="l1", C=strength, solver="liblinear", random_state=1, **shared
        )
    else:
        # The Gram matrix pays for tall data, and only centring needs a copy.
        gram = bool(rows > columns and not is_sparse)
        model = Lasso(penalty, precompute=gram, copy_X=bool(has_intercept), **shared)
    model.fit(X, y)
    return np.append(model.intercept_, model.coef_)


def path(X, y, tolerance, penalties):
    """A row for each penalty: the intercept, then the coefficients."""
    means, level = has_intercept * X.mean(axis=0), has_intercept * y.mean()
    betas = lasso_path(X - means, y - level, alphas=penalties, tol=tolerance, max_iter=10**7)[1]
    return np.column_stack([level - means @ betas, betas.T])


def fit(tolerance, *penalties):
    if len(penalties) == 1:
        return single(tolerance, *penalties)
    # The work of LassoCV, which itself would not return the path on all rows.
    errors = []
    for fold in np.unique(folds):
        held = folds == fold
        fits = path(X[~held], y[~held], tolerance, penalties)
        errors.append(np.mean((fits[:, :1] + fits[:, 1:] @ X[held].T - y[held]) ** 2, axis=1))
    return path(X, y, tolerance, penalties)


print("ready", flush=True)
for line in sys.stdin:
    request = [float(word) for word in line.split()]
    began = time.perf_counter()
    solutions = fit(*request)
    seconds = time.perf_counter() - began
    solutions.tofile("solutions")
    print(seconds, flush=True)
