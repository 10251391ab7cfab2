"""Any series ends in a finite result that keeps the identities, or in a DeseasonError."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import analytics
from analytics.errors import without_hints
from tests import planted

SHAPES = {
    "plain": lambda y, rng: y,
    "around zero": lambda y, rng: y - 100,
    "counts": lambda y, rng: np.round(np.maximum(y - 102, 0) / 4),
    "spikes": lambda y, rng: y * np.where(rng.random(len(y)) < 0.02, 1e4, 1),
    "steps": lambda y, rng: np.repeat(y[::9], 9)[: len(y)],
    "explosive": lambda y, rng: y * np.exp(np.linspace(0, 25, len(y))),
    "walk": lambda y, rng: y + np.cumsum(rng.standard_cauchy(len(y))),
    "ends flat": lambda y, rng: np.where(np.arange(len(y)) > len(y) / 2, 0, y),
}
GAPS = {
    "none": lambda n, rng: np.zeros(n, dtype=bool),
    "few": lambda n, rng: rng.random(n) < 0.03,
    "half": lambda n, rng: rng.random(n) < 0.5,
    "block": lambda n, rng: abs(np.arange(n) - n / 2) < n / 5,
    "end": lambda n, rng: np.arange(n) > 0.85 * n,
    "regular": lambda n, rng: np.arange(n) % 12 == 5,
}
LONGEST = {"hourly": 2500, "daily": 1200, "business-daily": 900, "weekly": 320}


def awkward(frequency, share, shape, gaps, power, seed):
    rng, n = np.random.default_rng(seed), 1 + int(share * LONGEST.get(frequency, 90))
    start = pd.Timestamp("1995") + pd.Timedelta(days=int(rng.integers(9000)))
    dates = pd.date_range(start, periods=n, freq=planted.RULES[frequency])
    y = SHAPES[shape]((planted.plain(dates, seed) + planted.season(dates, frequency)).values, rng)
    return pd.Series(np.where(GAPS[gaps](n, rng), np.nan, y * 10.0**power), dates)


@pytest.mark.parametrize("frequency", planted.RULES)
@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=20)
# As hours, this has no working day in full.
@example(
    share=0.11, shape="plain", gaps="block", power=0, seed=0, method=0, calendar="SA", horizon=0
)
@given(
    share=st.integers(0, 100).map(lambda percent: 1 - percent / 100),
    shape=st.sampled_from(list(SHAPES)),
    gaps=st.sampled_from(list(GAPS)),
    power=st.integers(-30, 30),
    seed=st.integers(0, 999),
    method=st.integers(0, 2),
    calendar=st.sampled_from(["none", "DE", "US", "IN", "SA"]),
    horizon=st.sampled_from([0, 1, 40]),
)
def test_any_series(frequency, share, shape, gaps, power, seed, method, calendar, horizon):
    series = awkward(frequency, share, shape, gaps, power, seed)
    method = (planted.METHODS[frequency] * 2)[method]
    try:
        result = analytics.adjust(series, method=method, calendar=calendar, horizon=horizon)
    except analytics.DeseasonError as error:
        assert without_hints(str(error)).endswith(".")
        return
    planted.assert_identities(result)
    assert result.history["original"].count() == series.count()
    again = analytics.adjust(series, result.spec).history["adjusted"]
    planted.assert_same_fit(again, result.history["adjusted"])


def test_the_resolved_spec_moves_the_same_holiday_though_it_keeps_no_effect():
    series = awkward("business-daily", 0.8082, "walk", "end", 0, 201)
    result = analytics.adjust(series, method="dsa", calendar="SA")
    assert result.spec.effects == () and any("the data show it" in n for n in result.notes)
    again = analytics.adjust(series, result.spec)
    planted.assert_same_fit(again.history["adjusted"], result.history["adjusted"])
