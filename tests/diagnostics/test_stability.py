import numpy as np
import pytest

import analytics
from analytics.diagnostics.stability import revision_history, sliding_spans
from tests.diagnostics import simulated as sim

SPEC = analytics.Spec(
    method="airline", transform="none", outliers="none", effects=(), cycles=["year"]
)


def quarterly(years=14, flip=False):
    dates = sim.dates_of("quarterly", years)
    trend, irregular = sim.background(dates, "quarterly", "walk", np.random.default_rng(0))
    season = sim.season(dates, "quarterly") * np.where(flip & (dates.year > 2015), -3, 1)
    return trend + 0.3 * irregular + season


def test_revisions_equal_those_of_adjusting_each_vintage_by_hand():
    series, seen = quarterly(), []
    history = revision_history(
        analytics.adjust(series, SPEC), SPEC, progress=lambda done, _: seen.append(done)
    )
    runs = {
        end: analytics.adjust(series[:end], SPEC).history["adjusted"].to_numpy()
        for end in range(36, 57)
    }
    level = np.array([100 * (runs[end + 4][end - 1] / runs[end][-1] - 1) for end in range(36, 53)])
    growth = np.array(
        [
            100 * (runs[56][end - 1] / runs[56][end - 2] - runs[end][-1] / runs[end][-2])
            for end in range(36, 56)
        ]
    )
    year, latest = history.summary.loc["4"], history.summary.loc["latest"]
    assert (year["count"], latest["count"]) == (17, 20)
    assert year["level_mean"] == pytest.approx(level.mean())
    assert year["level_mean_absolute"] == pytest.approx(np.abs(level).mean())
    assert latest["growth_rms"] == pytest.approx(np.sqrt(np.mean(growth**2)))
    np.testing.assert_allclose(history.estimates["first"], [runs[end][-1] for end in range(36, 56)])
    assert seen == sorted(set(seen))
    assert len(seen) == 21


def test_a_series_that_is_left_alone_is_never_revised():
    dates = sim.dates_of("daily", 0.5)
    series, spec = (
        sum(sim.background(dates, "daily", "walk", np.random.default_rng(0))),
        analytics.Spec(),
    )
    history = revision_history(analytics.adjust(series, spec), spec)
    assert history.step == 30
    assert history.summary.filter(like="rms").to_numpy() == pytest.approx(0)
    assert len(history.estimates) == 90


def test_spans_agree_on_a_steady_pattern_and_not_on_a_broken_one():
    steady, broken = (
        sliding_spans(analytics.adjust(quarterly(flip=flip), SPEC), SPEC) for flip in (False, True)
    )
    assert steady.spans == tuple((f"{2009 + n}-01-01", f"{2016 + n}-10-01") for n in range(4))
    assert steady.stable
    assert steady.unstable == {"level": 0, "change": 0}
    assert broken.unstable["level"] > 0
    assert broken.ranges["change"].mean() > 3 * steady.ranges["change"].mean()


def test_a_series_around_zero_is_measured_in_units():
    adjustment = analytics.adjust(quarterly() - quarterly().iloc[-8:].mean(), SPEC)
    assert not sliding_spans(adjustment, SPEC).in_percent


@pytest.mark.parametrize("check", [revision_history, sliding_spans])
def test_a_short_series_is_refused(check):
    with pytest.raises(analytics.DeseasonError, match="too short"):
        check(analytics.adjust(quarterly(4), SPEC), SPEC)
