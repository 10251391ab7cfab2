"""The stored inputs that the first release got wrong, with their right values."""

import pytest

import analytics
from analytics.adjustment import x13_program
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
        ("chinese_new_year_window", "CN", 1),
        ("new_year_week", "CN", 0.8),
        ("three_days_a_week", "none", 0.9),
    ],
)
def test_the_error_is_within_its_target(name, calendar, most):
    assert ref.rmse(adjusted(name, calendar=calendar)[1], 0) < most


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
