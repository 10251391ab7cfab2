"""X-11 and SEATS against the program's stored results and official figures."""

import numpy as np
import pytest

import analytics
from tests import references as ref

pytestmark = pytest.mark.usefixtures("shared")
AIRLINE = {"transform": "log", "outliers": "none", "order": (0, 1, 1), "seasonal_order": (0, 1, 1)}


@pytest.mark.parametrize(("method", "tables"), [("x11", "d"), ("seats", "s")])
def test_air_passengers(method, tables):
    series, _, expected, about = ref.case("x13", f"x13_airpassengers_airline_{method}")
    result = analytics.adjust(series, method=method, **AIRLINE)
    for column, number in (("seasonal", 10), ("adjusted", 11), ("trend", 12)):
        np.testing.assert_allclose(result.components[column], expected[f"{tables}{number}"], 1e-4)
    assert result.loglik == pytest.approx(about["estimation"]["loglik"], abs=1e-3)
    if method == "x11":
        assert result.statistics["m7"] == pytest.approx(about["x11"]["M7"])
        assert result.statistics["q"] == pytest.approx(about["x11"]["Q"])


def test_automatic_choices_on_air_passengers():
    series, _, expected, _ = ref.case("x13", "x13_airpassengers_auto_x11")
    result = analytics.adjust(series, calendar="US")
    assert (result.method, result.transform) == ("x11", "log")
    assert any(effect.kept and effect.name == "Working days" for effect in result.effects)
    assert np.abs(result.components["adjusted"].to_numpy() / expected["d11"] - 1).mean() < 0.005


def test_india_wpi_gives_the_published_factors():
    wpi = ref.real("in_wpi_1993_94_monthly", "1000000000").loc[:"2007-03"]
    published = ref.table("shippable/paper-tables/india_wpi_seasonal_factors.csv").iloc[:, 0]
    factors = 100 * analytics.adjust(wpi, method="x11").components["seasonal"]
    assert (factors - published).abs().mean() < 0.1


def test_us_cpi_from_1913_and_across_october_2025():
    prices = ref.table("shippable/series/us_cpi_major_monthly.csv")
    result = analytics.adjust(prices["all_items_nsa"])
    table = result.history
    assert result.method == "x11"
    assert table.index[0].year == 1913
    assert list(table.index[table["imputed"] == 1].strftime("%Y-%m")) == ["2025-10"]
    assert table["adjusted"]["2025-09":"2025-11"].pct_change().abs().max() < 0.006
    assert ref.percent_gap(table["adjusted"], prices["all_items_sa"]) < 0.1


@pytest.mark.parametrize("code", ["1102000000", "1300000000"])
def test_a_weak_season_that_x11_identifies_is_taken_out(code):
    wpi = ref.real("in_wpi_1993_94_monthly", code).loc[:"2007-03"]
    assert analytics.adjust(wpi).cycles == ("year",)
