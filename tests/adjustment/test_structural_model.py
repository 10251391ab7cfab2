"""The structural method's filter against statsmodels, and its learning on planted variances."""

import numpy as np
import pytest
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from analytics.adjustment.methods.structural.columns import Columns
from analytics.adjustment.methods.structural.fit import Fit
from analytics.adjustment.methods.structural.shocks import Shocks
from analytics.adjustment.methods.structural.state_space import StateSpace
from analytics.adjustment.methods.structural.terms import Regressors, States

N = 1500
NONE = np.zeros(N, dtype=bool)
WAVE = np.array([np.sin(np.arange(N) / 3), np.cos(np.arange(N) / 3)])


def drift(observed):
    groups = [
        States("level", "level", 0.02),
        States("slope", "level", 1e-4, 0.9),
        States("wave", "year", 1e-3, 0.99, WAVE),
    ]
    return StateSpace(groups, np.zeros(N, dtype=int), observed, N)


def test_states_and_their_variance_match_statsmodels():
    y = np.cumsum(np.random.default_rng(0).normal(size=N))
    y[[7, 300, 301, N - 1]] = np.nan
    ours = drift(~np.isnan(y))
    oracle = KalmanSmoother(1, 4)
    oracle.bind(y)
    oracle["design"] = ours.loadings.T[None]
    oracle["transition"] = np.diag([1, 0.9, 0.99, 0.99]) + np.diag([1, 0, 0], 1)
    oracle["selection"], oracle["obs_cov"] = np.eye(4), [[0.5]]
    oracle["state_cov"] = np.diag([0.02, 1e-4, 1e-3, 1e-3])
    oracle.initialize_known(np.zeros(4), np.diag([1e7, 1e-4 / 0.19, *[1e-3 / 0.0199] * 2]))
    expected = oracle.smooth()
    states = ours.states(ours.whiten(np.nan_to_num(y)[:, None])[:, 0], N)
    np.testing.assert_allclose(states.T, expected.smoothed_state, atol=1e-5)
    variance = np.einsum("it,ijt,jt->t", WAVE, expected.smoothed_state_cov[2:, 2:], WAVE)
    np.testing.assert_allclose(ours.signal_variance(np.array([0.0, 0, 1, 1])), variance, 1e-4)


def test_many_series_are_whitened_as_one_is():
    columns, model = np.random.default_rng(1).normal(size=(N, 140)), drift(np.ones(N, dtype=bool))
    np.testing.assert_allclose(model.whiten(columns)[:, -3:], model.whiten(columns[:, -3:]), 1e-7)


def test_a_value_left_out_is_judged_as_if_it_were_missing():
    rng, at = np.random.default_rng(3), 700
    design = np.column_stack((rng.normal(size=(N, 2)), np.isin(np.arange(N), (at, 900))))
    y = np.cumsum(rng.normal(0, 0.1, (N, 1)), axis=0) + rng.normal(size=(N, 1))

    def fitted(model):
        white = model.whiten(design)
        covariance = np.linalg.inv(white.T @ white + np.eye(3) / 9)
        return white, covariance, y - design @ covariance @ white.T @ model.whiten(y)

    whole, gappy = drift(np.ones(N, dtype=bool)), drift(np.arange(N) != at)
    rest = fitted(gappy)[2]
    expected = rest[at, 0] - gappy.states(gappy.whiten(rest)[:, 0], N)[at] @ gappy.loadings[at]
    white, covariance, residuals = fitted(whole)
    shocks = Shocks(whole, NONE)
    scores = whole.noise_scores(white, np.array([at]))
    shocks.leave_out(np.array([at]), np.diag(scores @ covariance @ scores.T), residuals)
    score = whole.scores(whole.whiten(residuals)[:, 0]).noise[at]
    assert score / whole.score_variances().noise[at] + shocks.own_fit[at] == pytest.approx(expected)


def test_variances_are_learnt_and_idle_regressors_vanish():
    rng = np.random.default_rng(2)
    busy, idle = rng.normal(size=(2, 40, N))
    sizes = rng.normal(0, 2, 40)
    y = np.cumsum(rng.normal(0, 0.3, N)) + sizes @ busy + rng.normal(size=N)
    groups = [Regressors("busy", "week", busy), Regressors("idle", "month", idle)]
    fit = Fit(y[:, None], np.ones(1), Columns(groups, ~NONE), drift(~NONE), NONE, 30)
    assert fit.regression.prior[0] == pytest.approx(np.mean(sizes**2), rel=0.1)
    assert fit.model.shock_variance[0] == pytest.approx(0.09, rel=0.4)
    assert fit.model.noise_variance[0] == pytest.approx(1, rel=0.2)
    assert fit.parts()["month"].std() < 0.08
    np.testing.assert_allclose(fit.regression.coefficients[:40, 0], sizes, atol=0.12)


@pytest.mark.parametrize("last_is_full", [False, True])
def test_sparse_regressors_give_the_products_of_dense_ones(last_is_full):
    rng = np.random.default_rng(4)
    rare = rng.normal(size=(500, N + 30)) * (rng.random((500, N + 30)) < 0.004)
    rare[-1, N // 2 :] += last_is_full
    groups = [
        Regressors("waves", "year", np.sin(np.outer(np.arange(1, 41), np.arange(N + 30)) / 58)),
        Regressors("holidays", "calendar", rare[:400]),
        Regressors("odd days", "outliers", rare[400:]),
    ]
    observed = rng.random(N) > 0.05
    model, kept = drift(observed), rng.random(540) > 0.1
    whole = np.vstack([group.values for group in groups])
    columns = Columns(groups, observed)
    found = columns.only(kept).whitened(model, judging=True)
    assert (columns.sparse_from == 540) == last_is_full

    white = model.whiten(whole[kept, :N].T)
    gram = white.T @ white
    sizes = np.sqrt(np.outer(gram.diagonal(), gram.diagonal()))
    assert (np.triu(np.abs(found.gram - gram)) <= 1e-5 * sizes).all()
    scores = model.scores(white[:, -5]).noise[columns.marked]
    np.testing.assert_allclose(found.scores[:, -5], scores, atol=1e-5)
    coefficients = rng.normal(size=(540, 2))
    effects = columns.effects(coefficients)
    assert set(effects) == {"year", "calendar", "outliers"}
    for part, effect in effects.items():
        own = columns.part_of == part
        np.testing.assert_allclose(effect, whole[own].T @ coefficients[own], atol=1e-12)
    np.testing.assert_allclose(columns.centre[40:440], rare[:400, :N].mean(axis=1), atol=1e-15)


@pytest.mark.parametrize("late", [0, 3])
def test_the_error_of_the_level_is_as_exact_at_the_start_as_at_the_end(late):
    """A random walk in noise reads the same in reverse."""
    observed = np.ones(N, dtype=bool)
    observed[:late] = observed[N - late :] = False
    groups = [States("level", "day", 0.03), States("slope", "day", 0.0, decay=0.9)]
    model = StateSpace(groups, np.zeros(N, dtype=int), observed, N)
    before = model.precision
    variance = model.signal_variance(np.ones(2))
    np.testing.assert_allclose(variance, variance[::-1], 1e-3)
    np.testing.assert_allclose(model.precision, before)
