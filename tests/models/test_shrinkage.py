"""The shrunk regression against the dense algebra of its own model."""

import numpy as np
import pytest

from analytics.models.arima import Orders
from analytics.models.regarima import Regression
from analytics.models.shrinkage import Shrunk

CHANCE = np.random.default_rng(0)
ROWS, GROUPS = CHANCE.normal(size=(12, 300)), np.repeat([0, 1], 6)
Y = 5 + CHANCE.normal(0, 0.5, 6) @ ROWS[:6] + CHANCE.normal(size=300)
FREE = Regression(Y, np.ones((1, 300)), Orders(0, 0, 0), np.zeros(0))


def marginal(strengths):
    """The log-likelihood and the posterior mean, with a vague prior for the constant."""
    prior = strengths[GROUPS][:, None] * ROWS
    covariance = np.eye(300) + ROWS.T @ prior + 1e7
    solved = np.linalg.solve(covariance, Y)
    return -(299 * np.log(Y @ solved) + np.linalg.slogdet(covariance)[1]) / 2, prior @ solved


def test_the_learnt_variances_are_the_likeliest():
    model = Shrunk(FREE, ROWS, GROUPS)
    model.learn()
    best, mean = marginal(model.strengths)
    np.testing.assert_allclose(model.coefficients, mean, atol=1e-5)
    assert all(marginal(model.strengths * [step, 1])[0] < best for step in (0.8, 1.25))


@pytest.mark.parametrize(("share", "stays"), [(0.97, True), (1.03, False)])
def test_a_group_stays_if_it_gains_its_price(share, stays):
    strengths = np.array([0.2, 0.0])
    model = Shrunk(FREE, ROWS * 0.2, GROUPS, strengths)
    gain = marginal(strengths * 0.04)[0] - marginal(0 * strengths)[0]
    # The variance is held while a group is weighed, which overstates a large gain a little.
    held = (299 * (1 - model.variance / Y.var(ddof=1)) * Y.var(ddof=1) / model.variance) / 2
    held += gain + 299 / 2 * np.log(model.variance / Y.var(ddof=1))
    model.prune(np.array([share * held, 0]))
    assert bool(model.coefficients.any()) == stays
