"""Prints the seconds of LassoCV as glmnet.R does for cv.glmnet."""
import time
import warnings

import numpy as np
import scipy.sparse
from sklearn.linear_model import Lasso, LassoCV
from sklearn.model_selection import PredefinedSplit

warnings.simplefilter("ignore")
rows, columns, _, accuracy, cap = np.fromfile("header")
y, lambdas, objectives, values = map(np.fromfile, ["y", "lambdas", "objectives", "values"])
folds = PredefinedSplit(np.fromfile("folds").astype(int))
is_dense = len(values) == rows * columns
if is_dense:
    X = values.reshape(-1, len(y)).T
else:
    indices = [np.fromfile(name).astype(np.int32) for name in ["rowIndices", "columnStarts"]]
    X = scipy.sparse.csc_matrix((values, *indices), shape=(len(y), int(columns)))


def best_time(**options):
    times = []
    while len(times) < 3 and sum(times) < 2:
        began = time.perf_counter()
        LassoCV(alphas=lambdas, cv=folds, **options).fit(X, y)
        times.append(time.perf_counter() - began)
    return min(times)


def accurate_time():
    for tol in 10.0 ** -np.arange(4, 13):
        model = Lasso(tol=tol, max_iter=10**6, warm_start=True, precompute=bool(is_dense and rows > columns))
        began = time.perf_counter()
        for penalty, objective in zip(lambdas, objectives):
            model.set_params(alpha=penalty).fit(X, y)
            if time.perf_counter() - began > cap / 2:
                return 1e9
            reached = np.mean((y - model.predict(X)) ** 2) / 2 + penalty * abs(model.coef_).sum()
            if reached > (1 + accuracy) * objective:
                break
        else:
            return best_time(tol=tol, max_iter=10**6)
    return 1e9


print(best_time(), accurate_time() if accuracy > 0 else "")
