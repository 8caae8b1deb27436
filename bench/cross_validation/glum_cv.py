"""Prints the seconds of glum's cross-validation at its default tolerance, and the penalty
that it chooses. If it passes the cap, it prints only that. costs.ts writes the files."""
import os
import signal
import time
import warnings

import numpy as np
import scipy.sparse
from glum import GeneralizedLinearRegressorCV, TweedieDistribution
from sklearn.model_selection import PredefinedSplit

warnings.simplefilter("ignore")
rows, columns, power, cap = np.fromfile("header")
y, lambdas, values = map(np.fromfile, ["y", "lambdas", "values"])
folds = PredefinedSplit(np.fromfile("folds").astype(int))
if os.path.exists("rowIndices"):
    indices = [np.fromfile(name).astype(np.int32) for name in ["rowIndices", "columnStarts"]]
    X = scipy.sparse.csc_matrix((values, *indices), shape=(len(y), int(columns)))
else:
    X = values.reshape(-1, len(y)).T


def give_up(*_):
    print(cap, flush=True)
    os._exit(0)


signal.signal(signal.SIGVTALRM, give_up)
times = []
while len(times) < 3 and sum(times) < 5:
    signal.setitimer(signal.ITIMER_VIRTUAL, cap)
    began = time.perf_counter()
    model = GeneralizedLinearRegressorCV(
        family=TweedieDistribution(power), link="log", l1_ratio=1, alphas=lambdas, cv=folds
    ).fit(X, y)
    times.append(time.perf_counter() - began)
print(min(times), model.alpha_)
