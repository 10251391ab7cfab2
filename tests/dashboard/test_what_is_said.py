"""A page says what the figures are: their route, their unit of change, and why they moved."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import analytics
from analytics.monitoring.explaining import UNDERLYING, explain
from analytics.workspace.facade import Workspace
from analytics.workspace.series import releases
from dashboard.app import create_app
from dashboard.hosting.configuration import Hosting
from tests import references as ref
from tests.monitoring.planted import shown
from tests.planted import simulated
from tests.workspace.office import Office

CASES = ref.FOLDER / "shippable/cases"


def test_a_rate_moves_by_points(shared, tmp_path):
    Office(tmp_path).edit("u", file=str(CASES / "rate/u.csv"), units="percent")
    with Workspace(tmp_path) as workspace:
        page = shown(workspace, "series", "u", open="why")
    assert "up 0.22 points" in page
    assert not re.search(r"(up|down|rose|fell) [\d.]+%", page)


def test_a_regressor_explains_under_its_own_name(shared):
    series, weather = (
        ref.table(CASES / f"series/why_temperature{n}.csv") for n in ("", "_regressor")
    )
    result = analytics.adjust(series["value"], regressors=weather)
    parts = explain(result, *series.index[-2:], weather).parts
    calendar = result.history["calendar"].iloc[-2:]
    assert parts["temperature"] == pytest.approx(100 * calendar.pct_change().iloc[-1], rel=0.1)
    assert "Trading days" not in parts


def test_a_late_item_stays_out_of_the_index_without_it(shared):
    prices, weights = (ref.table(CASES / f"series/late_item{n}.csv") for n in ("", "_weights"))
    basket = analytics.price_basket(
        prices.drop(columns="headline"), weights, headline=prices["headline"]
    )
    index = basket.without(["energy"]).index
    assert 100 * (index.iloc[-1] / index.iloc[-13] - 1) == pytest.approx(2.43, abs=0.02)


@pytest.mark.parametrize("transform", ["log", "none"])
def test_the_parts_of_a_change_between_two_months_add_up(transform):
    series = simulated("daily")[0]
    result = analytics.adjust(series, calendar="DE", transform=transform)
    months = [series[month] for month in ("2019-02", "2019-03")]
    found = explain(result, *(month * 0 + 1 for month in months), total=True)
    assert found.change == pytest.approx(100 * (months[1].sum() / months[0].sum() - 1))
    means = [result.history["adjusted"][month.index].mean() for month in months]
    assert found.parts[UNDERLYING] == pytest.approx(100 * (means[1] / means[0] - 1), abs=0.05)
    assert abs(found.parts.get("Other calendar effects", 0)) < 0.1


@pytest.mark.parametrize(
    ("frequency", "query", "words"),
    [
        ("daily", {}, "Between the week to 24 December 2019 and the week to 31 December 2019"),
        ("daily", {"by": "month", "how": "sum"}, "From November 2019 to December 2019"),
        ("weekly", {"by": "quarter"}, "From Q2 2019 to Q3 2019"),
    ],
)
def test_why_explains_the_change_that_the_sentence_quotes(tmp_path, frequency, query, words):
    simulated(frequency)[0].rename_axis("date").to_csv(tmp_path / "x.csv")
    Office(tmp_path).edit("x", file="x.csv")
    with Workspace(tmp_path) as workspace:
        page = shown(workspace, "series", "x", open="why", **query)
    assert words in page
    quoted, explained = (
        re.search(rf"figure (?:was )?{verbs} ([\d.]+)%", page)[1]
        for verbs in ("(?:up|down)", "(?:rose|fell)")
    )
    assert float(explained) == pytest.approx(float(quoted), abs=0.06)


def test_the_route_that_an_editor_releases_is_released_and_published(tmp_path):
    data = pd.DataFrame({name: simulated("monthly", seed=i)[0] for i, name in enumerate("ab")})
    data.assign(b=data["b"] ** 2).rename_axis("date").to_csv(tmp_path / "parts.csv")
    office = Office(tmp_path)
    office.edit("sum", "aggregates", file="parts.csv", components=["a", "b"])
    direct, indirect = (office.adjusted(f"sum --route {way}") for way in ("direct", "indirect"))
    with Workspace(tmp_path) as workspace:
        client = create_app(workspace, Hosting()).test_client()
        entry = workspace.entry("sum")
        seen = releases.mark_of(workspace.adjustment(entry, {}, {"route": "indirect"}).result())
        at = {"at": "/releases/sum?route=indirect"}
        made = client.post("/action/release", query_string=at, data={"figures": seen}).json
        for query in ("", f"?release={made['message'].split()[-1][:-1]}"):
            file = client.get(f"/download/sum.csv{query}")
            assert "sum-indirect.csv" in file.headers["Content-Disposition"]
            figures = pd.read_csv(io.BytesIO(file.data))["adjusted"]
            np.testing.assert_allclose(figures, indirect)
            assert not np.allclose(figures, direct)
        assert "The indirect one is published" in shown(workspace, "series", "sum", route="direct")
