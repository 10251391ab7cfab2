"""The stored inputs that the first release got wrong, with their right values."""

import numpy as np
import pandas as pd
import pytest

import analytics
from analytics.adjustment.methods import x13_program
from analytics.series.frequency import Frequency
from analytics.series.temporal import aggregate_table
from analytics.workspace.facade import Workspace
from tests import references as ref
from tests.planted import assert_identities

pytestmark = pytest.mark.usefixtures("shared")
CASES = "shippable/cases/series"


def adjusted(name, **settings):
    """The result, and its error in percent by date."""
    case, spec = ref.table(f"{CASES}/{name}.csv"), ref.FOLDER / CASES / f"{name}.toml"
    given = analytics.Spec.from_toml(spec.read_text()) if spec.exists() else None
    result = analytics.adjust(case["value"], given, **settings)
    return result, 100 * (result.history["adjusted"] / case.get("truth", 1) - 1)


@pytest.mark.parametrize(
    ("name", "calendar", "most"),
    [
        ("holidays_in_working_days_fr", "FR", 0.45),
        ("holidays_in_working_days_de", "DE", 0.45),
        *(("orthodox_easter_monthly", code, 0.45) for code in ("RO", "BG", "UA", "BY", "RU")),
        ("ramadan_malaysia", "MY", 0.45),
        ("weekend_change_daily", "AE", 0.8),
        ("chinese_new_year_window", "CN", 0.6),
        ("new_year_week", "CN", 0.8),
        ("three_days_a_week", "none", 0.9),
        ("closed_days_as_zeros", "US", 0.9),
        ("weekends_filled_forward", "none", 0.8),
        ("off_season_zeros", "none", 3),
        ("fortnightly_cycle", "US", 1.1),
        ("fiscal_quarters", "US", 0.25),
        ("seasonal_break", "none", 0.5),
        ("working_day_effect_ends", "US", 0.45),
    ],
)
def test_the_error_is_within_its_target(name, calendar, most):
    assert ref.rmse(adjusted(name, calendar=calendar)[1].dropna(), 0) < most


@pytest.mark.parametrize(
    ("name", "calendar", "most"),
    [("orthodox_easter_daily", "RU", 2), ("moved_holidays_ar", "AR", 5)],
)
def test_no_day_is_far_off(name, calendar, most):
    assert adjusted(name, calendar=calendar)[1].abs().max() < most


def test_a_week_with_two_holidays_lists_no_phantom_effect():
    result = adjusted("weekly_phantom_effects", calendar="US")[0]
    sizes = [
        effect.estimate for effect in result.effects if effect.kept and abs(effect.estimate) > 1
    ]
    assert sizes == pytest.approx([-15] * 11, abs=1)


def test_an_event_that_skips_years():
    assert adjusted("biennial_fair")[0].history["adjusted"]["2023-09-01"] == pytest.approx(
        117.2, abs=1
    )


def test_x11_takes_a_shift_in_the_last_month():
    result, error = adjusted("shift_in_last_month")
    assert (result.method, [o.kind for o in result.outliers]) == ("x11", ["LS"])
    assert abs(error.iloc[-1]) < 1
    assert result.history["irregular"].iloc[-1] == pytest.approx(1, abs=0.01)
    assert_identities(result)


def test_seats_that_hangs_is_given_up_soon():
    result = adjusted("seats_hangs", method="seats")[0]
    assert result.method == "seats" or any("within 5 seconds" in note for note in result.notes)


def test_x13s_own_message_is_never_shown():
    with pytest.raises(analytics.DeseasonError) as refusal:
        x13_program.run("series{start=2000.1 data=(1 2 3)} x11{}")
    assert str(refusal.value).startswith("X-13 could not adjust this series")
    assert not any(sign in str(refusal.value) for sign in ("spc", "*", "ERROR"))


@pytest.mark.parametrize(
    ("name", "settings", "most"),
    [
        ("stock_trading_days", {"calendar": "US", "stock": True}, 0.4),
        ("bounded_rate", {"bounds": (0, 100)}, 0.7),
        ("year_to_date", {"year_to_date": True}, 0.4),
        ("january_february_combined", {"combined": "January"}, 0.6),
    ],
)
def test_a_declared_kind_is_within_its_target(name, settings, most):
    result, error = adjusted(name, **settings)
    assert ref.rmse(error, 0) < most
    assert analytics.diagnose(result).verdict == "good"
    assert_identities(result)


@pytest.mark.parametrize(
    ("name", "settings", "words"),
    [
        ("seasonal_break", {"method": "x11"}, "July changes abruptly in 2018"),
        ("working_day_effect_ends", {"method": "x11", "calendar": "US"}, "working days changes"),
        ("january_february_combined", {}, "both months together"),
        ("year_to_date", {}, "year to date"),
        ("bounded_rate", {}, "cannot pass 100"),
        ("rebased_index", {}, "rebased on 2023-01-01"),
    ],
)
def test_what_is_left_undeclared_is_named(name, settings, words):
    diagnosis = analytics.diagnose(adjusted(name, **settings)[0])
    assert diagnosis.verdict != "good"
    assert any(words in reason for reason in diagnosis.reasons)


@pytest.mark.parametrize(
    ("name", "calendar", "to"),
    [
        ("opening_hours_totals", "none", "daily"),
        ("make_up_working_days", "CN", "monthly"),
        ("weekend_change_business_days", "AE", "monthly"),
    ],
)
def test_no_period_is_invented_or_dropped(name, calendar, to):
    raw = analytics.read_series(ref.FOLDER / CASES / f"{name}.csv", "value")
    result = analytics.adjust(raw, calendar=calendar)
    table = result.history[["original", "adjusted"]]
    assert table["adjusted"].dropna().index.equals(raw.dropna().index)
    totals = aggregate_table(table, result.frequency, Frequency(to), "sum")[1:]
    exact = raw.resample({"daily": "D", "monthly": "MS"}[to]).sum()[1:]
    np.testing.assert_allclose(totals["original"], exact)
    assert totals["adjusted"].sum() == pytest.approx(exact.sum(), rel=0.02)


def test_fiscal_quarters_keep_their_dates():
    path = ref.FOLDER / CASES / "fiscal_quarters.csv"
    result = analytics.adjust(analytics.read_series(path, "value"), calendar="US")
    assert list(result.history.index) == list(pd.to_datetime(pd.read_csv(path)["date"]))


def test_intermittent_counts_keep_their_mean():
    past = adjusted("intermittent_counts")[0].history
    assert past["adjusted"].mean() == pytest.approx(past["original"].mean(), rel=0.02)
    by_weekday = past["adjusted"].groupby(past.index.day_of_week).mean()
    assert by_weekday.max() < 1.25 * by_weekday.min()


def test_a_rebased_index_is_linked():
    index = ref.table(f"{CASES}/rebased_index.csv")["value"]
    assert any("looks rebased" in note for note in analytics.measure_inflation(index).notes)
    linked = analytics.measure_inflation(index, links=[{"date": "2023-01-01"}]).rates["index"]
    assert 100 * (linked.iloc[-1] / linked.iloc[-13] - 1) == pytest.approx(3.67, abs=0.1)


def test_items_that_enter_and_leave_cut_nothing():
    data, weights = (ref.table(f"{CASES}/items_enter_and_leave{n}.csv") for n in ("", "_weights"))
    found = analytics.compare(data, total="value", weights=weights, chain="december")
    np.testing.assert_allclose(found.table["original"], data["value"], rtol=1e-5)
    np.testing.assert_allclose(found.table["indirect"], found.table["direct"], rtol=0.01)


def test_forced_totals():
    past = adjusted("annual_totals", calendar="DE", force_totals=True)[0].history
    years = past.groupby(past.index.year).sum()
    np.testing.assert_allclose(years["adjusted"], years["original"], rtol=1e-10)


@pytest.mark.parametrize("setting", ['week_label = "end"', ""])
def test_a_smoothed_composite_matches_its_target_on_time(shared, tmp_path, setting):
    # The index is in logs, where 2.68% is 2.64; and an untold Sunday is taken to start its week.
    for file in (shared / "shippable/cases/composite").iterdir():
        text = file.read_text().replace('outliers = "none"', f'outliers = "none"\n{setting}')
        (tmp_path / file.name).write_text(text)
    with Workspace(tmp_path) as workspace:
        index = workspace.adjustment(workspace.entry("c13")).wait().history["adjusted"]
    assert index["2018-09-30"] == pytest.approx(2.68, abs=0.05)
