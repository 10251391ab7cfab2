"""Whatever the address shows, the sentence, the download and "Why did it move?" agree."""

import random
import re

import numpy as np
import pandas as pd
import pytest
import tomli_w

from analytics.monitoring.explaining import UNDERLYING
from analytics.series.frequency import Frequency
from analytics.workspace.facade import Workspace
from dashboard.pages.series.display import measures_for, periods_for, quote_on
from tests.dashboard.test_series_page import GRIDS, planted, show

CASES = 90
PER = {"hourly": "an hour", "daily": "a day", "business-daily": "a business day"}
PER |= {"weekly": "a week", "monthly": "a month", "quarterly": "a quarter"}


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    """Of each frequency a flow in logs and a rate in levels, and a total of two weekly flows."""
    folder, entries, rng = tmp_path_factory.mktemp("quotes"), {}, np.random.default_rng(1)
    for name, dates in GRIDS.items():
        (planted(dates) * rng.lognormal(0, 0.03, len(dates))).to_csv(folder / f"{name}.csv")
        own = {"file": f"{name}.csv"} | ({"timezone": "Europe/Berlin"} if name == "hourly" else {})
        entries[f"{name}-flow"] = own | {"units": "trips", "aggregation": "sum", "transform": "log"}
        entries[f"{name}-rate"] = own | {"units": "%", "transform": "none"}
    entries["weekly-flow"]["week_label"] = "start"
    entries["daily-flow"] |= {"transform": "none", "calendar": "DE"}
    weeks = planted(GRIDS["weekly"])
    parts = {n: weeks**p * rng.lognormal(0, 0.05, len(weeks)) for n, p in (("a", 1), ("b", 1.1))}
    pd.DataFrame(parts).to_csv(folder / "parts.csv")
    total = {"file": "parts.csv", "components": ["a", "b"], "route": "indirect"}
    totals = {"weekly-total": total | {"units": "trips", "aggregation": "sum"}}
    (folder / "catalogue.toml").write_text(tomli_w.dumps({"series": entries, "aggregates": totals}))
    return Workspace(folder)


def drawn_at_random(seed):
    pick = random.Random(seed).choice
    source = pick(list(Frequency))
    kind = pick(["flow", "rate", *["total"] * 2 * (source is Frequency.WEEKLY)])
    by, period = pick(list(periods_for(source).items()))
    query = {"by": by, "how": pick(["mean", "sum", "last"]), "range": "all"}
    query["show"] = pick(["level", *measures_for(period)])
    if kind == "total":
        query["route"] = pick(["direct", "indirect", "both"])
    if pick([True, False]):
        query["to"] = f"{GRIDS[source][-pick(range(3, len(GRIDS[source]) // 4))]:%Y-%m-%d}"
    return source, kind, period, query


def number(text):
    return float(text.replace(",", "").replace("−", "-"))


@pytest.mark.parametrize("seed", range(CASES))
def test_the_quoted_change_is_that_of_the_download_and_of_its_parts(workspace, seed):
    source, kind, period, query = drawn_at_random(seed)
    view, text = show(workspace, f"{source}-{kind}", open="why", **query)
    quote, table = quote_on(view), view.downloads["series"].table
    assert not view.problems
    assert not re.search(r"\bnan\b", text)
    if quote.before is None:
        assert "There is no earlier" in text
        return
    if quote.display.frequency is not period:
        assert not table["complete"].any()
        return

    figures = table["indirect" if query.get("route") == "both" else "adjusted"]
    if period is not source:
        figures = figures.loc[: table.index[table["complete"] == 1].max()]
    if query["show"] != "level":
        # A change is incomplete also if its earlier period is.
        whole = table["indirect" if query.get("route") == "both" else "adjusted"]
        expected, level = whole[quote.after.date], None
        assert quote.after.date >= figures.index.max() or not table["complete"].any()
    else:
        level, before = figures.iloc[-1], figures.iloc[-2]
        if period is source and "week" in source.periods:
            weeks = (figures.index[-1] - figures.index) // pd.Timedelta(weeks=1)
            level, before = figures[weeks == 0].mean(), figures[weeks == 1].mean()
        expected = level - before if kind == "rate" else 100 * (level / before - 1)
    assert quote.change.change == pytest.approx(expected)
    assert quote.route == {"both": "indirect"}.get(way := query.get("route", ""), way)

    side, size, unit = re.search(r"(up|down) ([\d,.]+)(%| points) on (?:the|a) ", text).groups()
    assert number(size) * (1 if side == "up" else -1) == pytest.approx(expected, abs=0.051)
    assert unit == (" points" if kind == "rate" else "%")

    parts = view.downloads["why"].table.iloc[:, 0]
    assert parts[UNDERLYING] == pytest.approx(expected)
    assert parts.iloc[:-1].sum() == pytest.approx(parts["Raw change"])
    if pd.notna(raw := quote.change_of("raw")):
        assert parts["Raw change"] == pytest.approx(raw, abs=1e-8)

    verbs = "averaged|came to|stood at|ended at|add up to"
    figure, units = re.search(rf"(?:{verbs}) ([\d,.]*\d)(%|[a-z ]*)", text).groups()
    summed = period is not source and query["how"] == "sum"
    if level is not None:
        assert number(figure) == pytest.approx(level, rel=1e-3)
    if kind == "rate":
        assert units == ("" if summed else "%")
    else:
        single = summed or (period is source and len(quote.after.weights) == 1)
        assert units == (" trips" if single else f" trips {PER[source]}")


def test_own_dates_stand_for_the_periods_of_the_chart(workspace):
    query = {"by": "month", "open": "why", "why_from": "2021-03-10", "why_to": "2021-06-20"}
    view, text = show(workspace, "daily-flow", **query)
    raw = view.downloads["series"].table["original"]
    assert "From March 2021 to June 2021" in text
    assert view.downloads["why"].table["percent"]["Raw change"] == pytest.approx(
        100 * (raw["2021-06-01"] / raw["2021-03-01"] - 1)
    )


def test_a_zoom_into_the_past_claims_no_direction_and_no_lateness(workspace):
    latest, past = (show(workspace, "monthly-flow", **q)[1] for q in ({}, {"to": "2018-06-30"}))
    assert "three months earlier" in latest and "The next value was due" in latest
    assert "in June 2018: " in past
    assert "three months earlier" not in past and "was due" not in past


def test_the_table_of_changes_starts_with_the_quoted_one(workspace):
    view, _ = show(workspace, "daily-flow")
    table = view.downloads["changes"].table
    assert list(table.index) == ["week", "month", "quarter"]
    assert table.loc["week", "change"] == pytest.approx(quote_on(view).change.change)
    assert list(table.loc["week", ["later_from", "later_to"]]) == ["2021-11-08", "2021-11-14"]
