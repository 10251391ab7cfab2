"""Periodic integration: y_t - a_s y_(t-1) = terms + b_s (y_(t-1) - a_(s-1) y_(t-2)) + e_t.

The a_s multiply to one. PIAR(1) has no b_s. Mák's equation A17 prints a_s for the inner
coefficient, where the algebra needs that of the season before.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from analytics.models.periodic import (
    TERMS,
    Fit,
    FTest,
    Sample,
    autoregressive_table,
    cycle_transition,
    f_test,
    fit_par,
    least_squares,
)

# At 5% and 10%. With an intercept or a trend they are Mák's; without, Dickey and Fuller's
# for the signed root and Johansen's for the ratio.
_CRITICAL_VALUES = {
    "none": {"lr": (4.13, 2.98), "lr_tau": (-1.95, -1.62)},
    "intercept": {"lr": (9.24, 7.52), "lr_tau": (-2.86, -2.57)},
    "trend": {"lr": (12.96, 10.50), "lr_tau": (-3.41, -3.12)},
}


@dataclass(frozen=True, eq=False)
class IntegratedFit:
    """PIAR(1) or PIAR(2). The last alpha's standard error comes from the restriction."""

    alpha: np.ndarray
    alpha_errors: np.ndarray
    beta: np.ndarray
    beta_errors: np.ndarray
    fit: Fit


@dataclass(frozen=True)
class UnitRootTest:
    """The likelihood ratio of PIAR against PAR, and its root signed by the largest eigenvalue."""

    lr: float
    lr_tau: float
    largest_root: float
    critical_values: dict[str, tuple[float, float]]

    @property
    def rejected(self) -> bool:
        """Whether the series is periodically stationary, at 5%."""
        return self.lr_tau < self.critical_values["lr_tau"][0]


def fit_piar(sample: Sample) -> IntegratedFit:
    """Non-linear least squares.

    Only the alphas are searched, in logs so that their product stays one; for given alphas the
    rest is linear. That removes the flat valley in which a joint Gauss-Newton search stalls.
    """
    terms = _basis(sample.deterministic())
    scale = np.sqrt(fit_par(sample).rss)

    def without_terms(columns: np.ndarray) -> np.ndarray:
        return columns - terms @ (terms.T @ columns)

    def alphas(logs: np.ndarray, signs: np.ndarray) -> np.ndarray:
        return signs * np.exp(np.clip(np.append(logs, -logs.sum()), -30, 30))

    def residuals(logs: np.ndarray, signs: np.ndarray) -> np.ndarray:
        filtered, lagged = _filtered(sample, alphas(logs, signs))
        filtered, lagged = without_terms(filtered), _basis(without_terms(lagged))
        return (filtered - lagged @ (lagged.T @ filtered)) / scale

    searches = []
    for start in _starts(sample):
        logs, signs = np.log(np.abs(start)), np.sign(start)
        search = scipy.optimize.least_squares(
            residuals,
            (logs - logs.mean())[:-1],
            args=(signs,),
            jac="3-point",
            ftol=1e-13,
            xtol=1e-12,
            gtol=1e-12,
            max_nfev=100,
        )
        searches.append((search.cost, alphas(search.x, signs)))
    return _with_errors(sample, min(searches, key=lambda search: search[0])[1])


def unit_root_test(sample: Sample, integrated: IntegratedFit) -> UnitRootTest:
    free = fit_par(sample)
    ratio = max(free.observations * float(np.log(integrated.fit.rss / free.rss)), 0.0)
    roots = np.linalg.eigvals(cycle_transition(autoregressive_table(sample, free.coefficients)))
    largest = float(roots.real.max())
    intercept, trend = TERMS[sample.terms]
    critical = _CRITICAL_VALUES["trend" if trend else "intercept" if intercept else "none"]
    return UnitRootTest(ratio, float(np.sign(largest - 1) * np.sqrt(ratio)), largest, critical)


def fixed_root_test(sample: Sample, integrated: IntegratedFit, root: int) -> FTest | None:
    """Whether every alpha is `root`, +1 or -1. An odd number of -1s cannot multiply to one."""
    if root**sample.seasons != 1:
        return None
    return f_test(_given(sample, np.full(sample.seasons, float(root))), integrated.fit)


def impact_matrix(alpha: np.ndarray) -> np.ndarray:
    """The lasting effect on each season (rows) of a unit shock in each season (columns)."""
    size = len(alpha)
    inverse = np.linalg.inv(np.eye(size) - np.diag(alpha[1:], k=-1))
    return alpha[0] * np.outer(inverse[:, 0], inverse[-1])


def _filtered(sample: Sample, alpha: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The periodic difference, and at order 2 its lag with a column for each season."""
    filtered = sample.values - alpha[sample.season] * sample.lags[:, 0]
    if sample.order == 1:
        return filtered, np.empty((len(filtered), 0))
    lagged = sample.lags[:, 0] - alpha[sample.season - 1] * sample.lags[:, 1]
    return filtered, sample.by_season(lagged)


def _given(sample: Sample, alpha: np.ndarray) -> Fit:
    filtered, lagged = _filtered(sample, alpha)
    return least_squares(np.hstack([lagged, sample.deterministic()]), filtered)


def _basis(columns: np.ndarray) -> np.ndarray:
    norms = np.linalg.norm(columns, axis=0)
    left, singular, _ = np.linalg.svd(columns / np.where(norms, norms, 1), full_matrices=False)
    return left[:, singular > 1e-11]


def _starts(sample: Sample) -> list[np.ndarray]:
    """Plain differencing, and the path along which the free model's largest root dies away.

    A start from the other root can run off to an infinite alpha, which is no periodic difference.
    """
    phi = autoregressive_table(sample, fit_par(sample).coefficients)
    roots, states = np.linalg.eig(cycle_transition(phi))
    state = states[:, roots.real.argmax()].real
    path = [state[0]]
    for coefficients in phi.T:
        state = np.append(coefficients @ state, state[:-1])
        path.append(state[0])
    if not np.all(path):
        return [np.ones(sample.seasons)]
    ratios = np.divide(path[1:], path[:-1])
    if np.prod(np.sign(ratios)) < 0:
        ratios[np.abs(ratios).argmin()] *= -1
    return [np.ones(sample.seasons), ratios]


def _with_errors(sample: Sample, alpha: np.ndarray) -> IntegratedFit:
    """Standard errors from the regression on the derivatives at the optimum."""
    seasons = sample.seasons
    linear = _given(sample, alpha)
    filtered, lagged = _filtered(sample, alpha)
    beta = linear.coefficients[: lagged.shape[1]]
    slopes = sample.by_season(sample.lags[:, 0])
    if sample.order == 2:
        slopes -= np.roll(sample.by_season(beta[sample.season] * sample.lags[:, 1]), -1, axis=1)
    others = np.hstack([lagged, sample.deterministic()])
    residuals = filtered - others @ linear.coefficients

    def solving_for(last: int) -> Fit:
        free = np.delete(slopes - np.outer(slopes[:, last], alpha[last] / alpha), last, axis=1)
        return least_squares(np.hstack([free, others]), residuals)

    tangent = solving_for(seasons - 1)
    errors = tangent.standard_errors
    alpha_errors = np.append(errors[: seasons - 1], solving_for(0).standard_errors[seasons - 2])
    fit = Fit(
        np.concatenate([alpha[:-1], linear.coefficients]),
        errors,
        linear.rss,
        linear.observations,
        linear.rank + seasons - 1,
    )
    return IntegratedFit(alpha, alpha_errors, beta, errors[seasons - 1 :][: len(beta)], fit)
