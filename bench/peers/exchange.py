"""The Python side of the exchange that outside.ts describes."""
import contextlib
import os
import sys
import time


@contextlib.contextmanager
def optional_imports():
    """Tells the race that this peer is not installed, if an import fails."""
    try:
        yield
    except ImportError:
        print("missing")
        sys.exit()


with optional_imports():
    import numpy as np
    from scipy.sparse import csc_matrix

rows, columns, is_logistic, has_intercept = np.fromfile("header").astype(int)
is_sparse = os.path.exists("rowIndices")
y = np.fromfile("y")


def matrix(order):
    """The features: sparse, or dense by rows ("C") or by columns ("F"), as the solver likes."""
    values = np.fromfile("values")
    if not is_sparse:
        return np.asarray(values.reshape(columns, rows).T, order=order)
    indices = [np.fromfile(name).astype(np.int32) for name in ("rowIndices", "columnStarts")]
    return csc_matrix((values, *indices), shape=(rows, columns))


def serve(fit):
    """Times fit(tolerance, *penalties) for each request, and writes its solutions."""
    print("ready", flush=True)
    for line in sys.stdin:
        request = [float(word) for word in line.split()]
        began = time.perf_counter()
        solutions = fit(*request)
        seconds = time.perf_counter() - began
        solutions.tofile("solutions")
        print(seconds, flush=True)
