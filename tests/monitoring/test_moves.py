"""Why a figure moved, what is to come, and indicators side by side."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import analytics
from analytics.errors import DeseasonError
from analytics.monitoring import explaining, moves
from analytics.workspace.facade import Workspace
from tests.monitoring import planted

DAILY = planted.daily(noise=0.003)


@pytest.fixture(scope="module", params=["log", "none"])
def result(request):
    return analytics.adjust(DAILY, calendar="DE", transform=request.param, horizon=14)


@given(st.integers(0, len(DAILY) - 1), st.integers(0, len(DAILY) - 1))
def test_the_parts_add_up_to_the_raw_change(result, first, second):
    found = explaining.explain(result, *DAILY.index[[first, second]])
    raw = 100 * (DAILY.iloc[second] / DAILY.iloc[first] - 1)
    assert sum(found.parts.values()) == pytest.approx(raw, abs=1e-8)
    assert found.change == pytest.approx(raw, abs=1e-8)


@pytest.mark.parametrize(
    ("start", "end", "cause", "size"),
    [
        ("2021-03-29", "2021-04-05", "Easter Monday", -30),
        ("2019-09-26", "2019-10-03", "German Unity Day", -30),
        ("2021-11-12", "2021-11-13", "Weekday", 100 * np.expm1(-0.23)),
        ("2021-03-17", "2021-09-15", "Season", 100 * np.expm1(-0.193)),
    ],
)
def test_the_planted_cause_is_named(result, start, end, cause, size):
    parts = explaining.explain(result, pd.Timestamp(start), pd.Timestamp(end)).parts
    assert max(parts, key=lambda name: abs(parts[name])) == cause
    assert parts[cause] == pytest.approx(size, abs=3)


def test_expected_effects_are_the_forecast_factors(result):
    ahead, factor = moves.expected_effects(result), result.components["factor"].iloc[-14:]
    assert np.allclose(ahead["total"], 100 * (factor - 1) if result.transform == "log" else factor)
    assert ahead["calendar"].idxmin() == pd.Timestamp("2022-01-01")


def test_rebasing():
    table = pd.DataFrame({"a": [1.0, 2, 4], "b": [np.nan, 50, 25]}, DAILY.index[:3])
    rebased, base = moves.rebased(table)
    assert base == DAILY.index[1]
    assert rebased.iloc[-1].tolist() == [200, 50]
    with pytest.raises(DeseasonError, match="a is zero or less"):
        moves.rebased(table - 2)


def test_the_pages_say_it_in_words(tmp_path):
    weeks = planted.weekly(5, noise=0.001)
    weeks.iloc[-1] *= 1.1
    planted.catalogue(tmp_path, w={"data": weeks}, m={"data": planted.monthly(5)})
    with Workspace(tmp_path) as workspace:
        page = planted.shown(workspace, "series", "w", open="why,ahead")
        assert f"the raw figure rose {100 * (weeks.iloc[-1] / weeks.iloc[-2] - 1):.1f}%" in page
        assert "highest in the week of" in page
        page = planted.shown(workspace, "series", "w", open="why", why_from="1999-01-01")
        assert "There are no data on 1999-01-01" in page
        adjusted = workspace.adjustment(workspace.entry("m")).result().history["adjusted"]
        page = planted.shown(workspace, "compare", ids="w,m", base="2020-01-01")
        growth = 100 * (adjusted["2021-12-01"] / adjusted["2020-01-01"] - 1)
        assert "From January 2020 to December 2021" in page
        assert f"m {growth:+.1f}%".replace("-", "−") in page
