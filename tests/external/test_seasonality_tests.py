"""The textbook tests against R's seastests 0.15.4 and JDemetra+."""

import json

import numpy as np
import pandas as pd
import pytest

from analytics.diagnostics import published
from analytics.diagnostics.verdict import diagnose
from tests.diagnostics.simulated import made_up

SEASTESTS = {
    "shippable/reference/seastests/daily_births": ("daily", "week"),
    "shippable/reference/seastests/daily_births_adjusted": ("daily", "week"),
    "shippable/reference/seastests/monthly_airpassengers_log": ("monthly", "year"),
    "shippable/reference/seastests/monthly_random_walk": ("monthly", "year"),
    "test-only/reference/seastests/weekly_gasoline": None,
}
NAMES = {"qs": "qs", "fried": "friedman", "kw": "kruskal_wallis"}


def four_tests(changes, period):
    slots = np.arange(len(changes)) % period
    return {
        "qs": published.qs(changes, period),
        "friedman": published.friedman(changes, slots, period),
        "kruskal_wallis": published.kruskal_wallis(changes, slots),
        "f_WN": published.f_dummies(changes, slots),
    }


def read_case(folder):
    series = pd.read_csv(folder / "input.csv", index_col=0, parse_dates=True)["value"]
    rows = pd.read_csv(folder / "expected.csv")
    return series, rows[rows["diff"].eq(True) & rows["test"].isin(list(NAMES))]


@pytest.mark.parametrize("case", SEASTESTS)
def test_matches_seastests_on_differences(shared, case):
    series, rows = read_case(shared / case)
    assert len(rows) == 3
    for row in rows.itertuples():
        ours = four_tests(np.diff(series), row.freq)[NAMES[row.test]]
        assert (ours.statistic, ours.p_value) == pytest.approx(
            (row.statistic, row.p_value), abs=1e-6
        )


@pytest.mark.parametrize("case", [case for case in SEASTESTS if SEASTESTS[case]])
def test_the_report_holds_the_same_figures(shared, case):
    (series, rows), (frequency, cycle) = read_case(shared / case), SEASTESTS[case]
    report = diagnose(made_up(frequency, 0 * series, series)).report()
    ours = report["seasonality"][cycle]["tests"]["before"]["all"]
    for row in rows.itertuples():
        assert ours[NAMES[row.test]]["statistic"] == pytest.approx(row.statistic, abs=1e-6)


@pytest.mark.parametrize("case", ["tests_airpassengers", "tests_us_gasoline"])
def test_matches_jdemetra(shared, case):
    folder = shared / "shippable/reference/jdemetra" / case
    expected = json.loads((folder / "expected.json").read_text())
    changes = pd.read_csv(folder / "expected.csv")["dlog"].to_numpy()[1:]
    ours = four_tests(changes, expected["options"]["period"])
    for name in ("friedman", "kruskal_wallis"):
        assert ours[name].statistic == pytest.approx(expected["tests"][name]["statistic"], rel=1e-4)
