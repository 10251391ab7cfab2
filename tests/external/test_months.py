"""Months against the offices' own figures, and the stored inputs that were got wrong."""

import numpy as np
import pytest

import analytics
from tests import references as ref
from tests.benchmarks.monthly import scores

pytestmark = pytest.mark.usefixtures("shared")
CASES = "shippable/cases-0.2.0/series"


def test_the_default_is_near_the_offices_and_leaves_no_weekdays():
    table = scores()
    assert np.exp(np.log(table["over 0.2.0"]).mean()) <= 0.8
    assert table["weekdays"].max() <= 0.2


@pytest.mark.parametrize(
    ("name", "stock", "most"),
    [("cyber_monday_monthly", False, 0.25), ("stock_mid_month", True, 0.3)],
)
def test_the_error_is_within_its_limit(name, stock, most):
    case = ref.table(f"{CASES}/{name}.csv")
    adjusted = analytics.adjust(case["value"], calendar="US", stock=stock).history["adjusted"]
    assert ref.rmse(100 * (adjusted / case["truth"] - 1), 0) < most


def test_a_nowcast_from_the_level_of_a_survey():
    case, faster = (ref.table(f"{CASES}/survey_level_nowcast{end}.csv") for end in ("", "_input"))
    record = analytics.nowcast(case["value"], dict(faster)).record
    assert (record["nowcast"] - 100 * case["truth"].pct_change()).dropna()[
        -40:
    ].abs().mean() < 0.155
