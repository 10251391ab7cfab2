"""No name of an event, a regressor or a column changes a figure."""

import numpy as np
import pandas as pd
import pytest

import analytics
from analytics.adjustment import archive
from analytics.adjustment.notes import code_of
from analytics.monitoring.explaining import explain
from tests.planted import simulated

# The product's own words, and the marks with which it joins them.
NAMES = [
    *("Strike, from Leeds", "Strike against cuts", "a + b", "a; b", "Fair (observed)", "Ramadan"),
    *("Working days", "Bridge day", "Leap day", "Week after Easter Monday", "Easter", "Day", "e"),
    *("harmonics to 3", "fine harmonics", "Every other week", "growth", "level", "step"),
    *("calendar", "Weekday", "Season", "Underlying change", "Trading days", "Temperatures"),
    *("Indirect adjustment", "adjusted", "original", "total", "date", "direct", "indirect"),
]
CASES = [
    *(("daily", method) for method in ("auto", "dsa")),
    *(("weekly", method) for method in ("auto", "airline")),
    *(("monthly", method) for method in ("auto", "airline")),
]


def planted(frequency):
    """With an event that takes 20% away on a moving date, and a regressor worth 3 a unit."""
    series, rng = simulated(frequency)[0], np.random.default_rng(1)
    rows = np.linspace(10, len(series) - 1, 9).astype(int) - rng.integers(0, 5, 9)
    regressor = pd.Series(rng.normal(size=len(series)), series.index)
    series = series + 3 * regressor
    series.iloc[rows] *= 0.8
    return series, series.index[rows], regressor


def figures(frequency, method, event, regressor):
    series, dates, values = planted(frequency)
    regressors, events = values.to_frame(regressor), [{"name": event, "dates": list(dates.date)}]
    result = analytics.adjust(
        series, method=method, calendar="DE", events=events, regressors=regressors
    )
    again = analytics.adjust(series, result.spec, regressors=regressors)
    stored = archive.from_bytes(archive.to_bytes(result))
    diagnosis = analytics.diagnose(stored)
    return [
        result.history["adjusted"],
        again.history["adjusted"],
        [effect.estimate for effect in result.effects],
        [test["p_value"] for test in diagnosis.evidence["calendar"]],
        sorted(explain(stored, series.index[-9], dates[-1], regressors).parts.values()),
    ]


@pytest.mark.parametrize(("frequency", "method"), CASES)
def test_no_name_of_an_event_or_regressor_changes_a_figure(frequency, method):
    rng = np.random.default_rng(CASES.index((frequency, method)))
    plain = figures(frequency, method, "Zyx", "Qwv")
    drawn = rng.choice(NAMES, (3 if frequency == "daily" else 6, 2)).tolist()
    for names in [NAMES[:2], NAMES[1::-1], ["Same", "Same"], *drawn]:
        for found, expected in zip(figures(frequency, method, *names), plain, strict=True):
            np.testing.assert_allclose(found, expected, 1e-6, 1e-9, err_msg=str(names))


@pytest.mark.parametrize("frequency", ["daily", "weekly"])
@pytest.mark.parametrize("name", NAMES[:2])
def test_a_strike_is_taken_out_and_listed(frequency, name):
    series, dates, _ = planted(frequency)
    events = [{"name": name, "dates": list(dates.date)}]
    result = analytics.adjust(series, events=events, transform="log")
    sizes = {effect.name: effect.estimate for effect in result.effects}
    assert sizes[name] == pytest.approx(-20, abs=3)


def test_no_name_of_a_column_changes_a_total():
    series, rng = simulated("monthly")[0], np.random.default_rng(0)
    parts = np.column_stack([series * rng.lognormal(0, 0.02, len(series)) for _ in range(3)])

    def compared(names):
        found = analytics.compare(pd.DataFrame(parts, series.index, names), method="airline")
        return found.table[["direct", "indirect"]]

    plain = compared(["x", "y", "z"])
    for names in rng.permutation(NAMES)[:30].reshape(-1, 3).tolist():
        np.testing.assert_allclose(compared(names), plain, 1e-9, err_msg=str(names))


def test_no_name_of_an_item_takes_the_place_of_the_headline():
    series = simulated("monthly")[0]
    prices = pd.DataFrame({"headline": series, "residual": series**2 / 100})
    table = analytics.price_basket(prices, {"headline": 1, "residual": 3}).contributions().dropna()
    assert list(table) == ["headline (item)", "residual (item)", "residual", "headline"]
    np.testing.assert_allclose(table.iloc[:, :2].sum(axis=1), table["headline"], atol=1e-9)


def test_the_name_of_a_split_effect_can_be_given_back():
    series = simulated("monthly")[0]
    breaks = [{"name": "Working days", "date": series.index[len(series) // 2].date()}]
    settings = {"method": "airline", "calendar": "DE", "effect_breaks": breaks}
    later = f"Working days, from {breaks[0]['date']}"
    result = analytics.adjust(series, effects=["Working days", later], **settings)
    assert [effect.name for effect in result.effects] == ["Working days", later]


def test_notes_are_strings_that_keep_their_code_in_the_store():
    series = simulated("weekly")[0]
    series.iloc[150:175] *= np.linspace(0.2, 1, 25)
    result = archive.from_bytes(archive.to_bytes(analytics.adjust(series)))
    [note] = [note for note in result.notes if code_of(note) == "turbulence"]
    assert note.startswith("The series was unusually turbulent")
    assert {type(note) for note in result.report()["notes"]} == {str}
