"""scikit-learn as a peer."""
from exchange import columns, has_intercept, is_logistic, is_sparse, rows, y
from exchange import matrix, np, optional_imports, serve

with optional_imports():
    from sklearn.linear_model import Lasso, LogisticRegression, lasso_path

# liblinear wants rows, and coordinate descent columns.
X = matrix("C" if is_logistic else "F")


def single(tolerance, penalty):
    shared = dict(fit_intercept=bool(has_intercept), tol=tolerance, max_iter=10**7)
    if is_logistic:
        strength = 1 / (rows * penalty)
        model = LogisticRegression(
            l1_ratio=1, C=strength, solver="liblinear", random_state=1, **shared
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
    return path(X, y, tolerance, penalties)


serve(fit)
