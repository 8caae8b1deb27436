"""States and solves one problem of cases.ts, which race.ts names in CASE and writes as files. For
Clarabel, and then for OSQP or SCS, it prints the processor seconds and the optimum. The optimum is
NaN if the solver failed or was stopped."""
import multiprocessing
import os
import signal
import time
import warnings

import cvxpy as cp
import numpy as np
import scipy.sparse

warnings.simplefilter("ignore")


def dense(values, rows):
    return values.reshape(-1, int(rows)).T


def memberships(groups, columns):
    places = groups.astype(int), np.arange(len(groups)) // (len(groups) // columns)
    return scipy.sparse.csc_matrix((np.ones(len(groups)), places))


def squares(A, b, **attributes):
    x = cp.Variable(len(A) // len(b), **attributes)
    return x, cp.sum_squares(dense(A, len(b)) @ x - b)


def box(A, b):
    return squares(A, b, bounds=[-1, 1])[1], []


def inequalities(A, b, G, h):
    x, objective = squares(A, b, bounds=[-1, 1])
    return objective, [dense(G, len(h)) @ x <= h]


def zero_sum(A, b):
    x, objective = squares(A, b)
    return objective, [cp.norm1(x) <= 18, cp.sum(x) == 0]


def sectors(Q, c, sectors):
    x = cp.Variable(len(c), bounds=[0, 0.02])
    held = memberships(sectors, len(c)) @ x
    risk = cp.quad_form(x, dense(Q, len(c)), assume_PSD=True)
    return risk / 2 + c @ x, [cp.sum(x) == 1, held >= 0.04, held <= 0.15]


def reweighting(prior, A, sides):
    x = cp.Variable(len(prior))
    return cp.sum(cp.rel_entr(x, prior)), [cp.sum(x) == 1, A @ x == sides]


def balancing(A, means, prior):
    return reweighting(prior, dense(A, len(means)), means)


def raking(prior, groups, margins):
    return reweighting(prior, memberships(groups, len(prior)), margins)


def design(A, shape):
    A = dense(A, shape[0])
    rows, columns = A.shape
    x = cp.Variable(rows, nonneg=True)
    outer = np.einsum("ij,ik->jki", A, A).reshape(-1, rows)
    return -cp.log_det(cp.reshape(outer @ x, (columns, columns), order="C")), [cp.sum(x) == 1]


def transport(y, groups, margins):
    x = cp.Variable(len(y), nonneg=True)
    return cp.sum_squares(x - y), [memberships(groups, len(y)) @ x == margins]


def isotonic(y):
    x = cp.Variable(len(y))
    return cp.sum_squares(x - y), [cp.diff(x) >= 0, x[0] >= -5, x[-1] <= 5]


def attempt(solver, cap, results):
    """Runs in a process of its own, which the timer ends even inside a solver."""
    for _ in range(2):
        signal.setitimer(signal.ITIMER_PROF, cap)
        began = time.process_time()
        objective, constraints = state(**arrays)
        problem = cp.Problem(cp.Minimize(objective), constraints)
        try:
            optimum = problem.solve(solver=solver)
        except cp.SolverError:
            optimum = np.nan
        seconds = time.process_time() - began
        results.put((seconds, optimum if np.isfinite(optimum) else np.nan))
        if seconds > 1:
            break


state = globals()[CASE]
arrays = {name: np.fromfile(name) for name in os.listdir() if name != "script"}
forks = multiprocessing.get_context("fork")
for solver in SOLVERS:
    results = forks.SimpleQueue()
    process = forks.Process(target=attempt, args=(solver, CAP, results))
    process.start()
    process.join()
    runs = []
    while not results.empty():
        runs.append(results.get())
    print(*min(runs, default=(CAP, np.nan)))
