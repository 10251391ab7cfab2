"""Series that are published as 7-day means."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import analytics
from analytics.adjustment.choose.moving_mean import is_weekly_mean, recovered
from tests import planted
from tests import references as ref
from tests.planted import assert_identities, on_holidays, simulated, spread


def published(centred=False):
    series, truth = simulated("daily")
    off = on_holidays(series.index, "DE") * (series.index.day_of_week < 5)
    return [
        v.rolling(7, center=centred).mean().dropna().round(2) for v in (series - 30 * off, truth)
    ]


@pytest.mark.parametrize(
    ("method", "alignment"),
    [(method, "trailing") for method in planted.METHODS["daily"]] + [("structural", "centred")],
)
def test_holidays_are_spread_over_the_week(method, alignment):
    series, truth = published(alignment == "centred")
    series.iloc[[300, 700, 701]] = np.nan
    result = analytics.adjust(series, calendar="DE", method=method, transform="none", horizon=9)
    assert result.spec.moving_mean == alignment
    assert any(f"{alignment} 7-day means" in note for note in result.notes)
    assert result.cycles == ("year",)
    assert spread(result.history["adjusted"], truth) < 0.4
    assert planted.effect(result, "Ascension Day").estimate == pytest.approx(-30, abs=2)
    assert_identities(result)
    planted.assert_same_fit(analytics.adjust(series, result.spec).components, result.components)


def test_real_days_adjusted_and_then_averaged_give_the_same():
    births = ref.bundled("us_births_daily")["2008":]
    days = analytics.adjust(births, calendar="US").history["adjusted"].rolling(7).mean()
    result = analytics.adjust(births.rolling(7).mean().dropna(), calendar="US")
    assert ref.percent_gap(result.history["adjusted"], days) < 0.3
    assert analytics.diagnose(result).verdict != "poor"


def test_the_user_can_overrule_it():
    series = published()[0]
    assert not any("7-day" in note for note in analytics.adjust(series, moving_mean="none").notes)
    short = analytics.adjust(series[-150:], calendar="DE", moving_mean="trailing")
    assert any("7-day" in note for note in short.notes)
    with pytest.raises(analytics.DeseasonError, match="Only daily data can be 7-day means"):
        analytics.adjust(simulated("weekly")[0], moving_mean="trailing")


@given(st.integers(0, 999), st.integers(200, 2000), st.floats(0, 1))
def test_means_are_recognised_and_nothing_else_is(seed, length, walk):
    rng = np.random.default_rng(seed)
    days = pd.Series(rng.normal(size=length) + walk * np.cumsum(rng.normal(size=length)))
    means = days.rolling(7).mean().to_numpy()
    assert is_weekly_mean(means)
    np.testing.assert_allclose(
        np.convolve(recovered(means), np.ones(7) / 7, "valid")[6:], means[6:], atol=0.02
    )
    weeks = days.where(days.index % 7 == 0)
    for other in (
        days,
        days.cumsum(),
        days.diff(7),
        days.rolling(3).mean(),
        weeks.ffill(),
        weeks.interpolate(),
    ):
        assert not is_weekly_mean(other.to_numpy())


def test_a_slip_and_scattered_gaps_do_not_hide_it():
    series, truth = published()
    series = series.mask(np.random.default_rng(0).random(len(series)) < 0.05)
    series.iloc[1000] += 15
    result = analytics.adjust(series, calendar="DE")
    assert result.spec.moving_mean == "trailing"
    assert spread(result.history["adjusted"].drop(series.index[1000]), truth) < 0.5
