"""The figures and flags of the home page."""

import numpy as np
import pandas as pd
import pytest

import analytics
from analytics.monitoring.quote import Measure, quote
from analytics.store.database import now
from analytics.workspace.facade import Workspace
from analytics.workspace.monitor import overview, refresh
from analytics.workspace.monitor.flags import flags_of
from dashboard import frame
from dashboard.view import View, Visitor
from tests.dashboard.client import text_of
from tests.monitoring import planted
from tests.sources.loopback import Answer, providing

TODAY = now().tz_localize(None).normalize()
FRESH = planted.weekly(4, end=TODAY)


def flags(workspace, since=None):
    rows, unread = overview.rows(workspace)
    if unread:
        return flags(workspace, since)
    return {row.entry.id: [f.kind for f in flags_of(row, since or now())] for row in rows}


def test_daily_figures_are_means_of_a_week():
    result = analytics.adjust(planted.daily(1))
    found, adjusted = quote(result, Measure()), result.history["adjusted"]
    assert found.after.level == found.recent[-1] == pytest.approx(adjusted.iloc[-7:].mean())
    assert found.change.change == pytest.approx(
        100 * (found.after.level / adjusted.iloc[-14:-7].mean() - 1)
    )


@pytest.mark.parametrize("make", [planted.weekly, planted.monthly])
@pytest.mark.parametrize("shock", [0, 0.08, -0.3])
def test_a_surprise_has_the_sign_and_date_of_the_shock(make, shock):
    series = make()
    series.iloc[-1] *= 1 + shock
    found = quote(analytics.adjust(series), Measure()).signal.surprise
    if shock:
        assert found.date == series.index[-1]
        assert found.errors * shock / abs(shock) > 3
    else:
        assert found is None


def test_flags_follow_the_pulls(tmp_path, monkeypatch):
    planted.catalogue(tmp_path, x={"provider": "fred", "id": "X", "options": {"late_after": 10}})
    with providing(monkeypatch) as provider, Workspace(tmp_path) as workspace:

        def pulled(reply):
            provider.answer, since = lambda request: reply, now()
            refresh.refresh(workspace)
            return flags(workspace, since)["x"]

        assert "Not fetched yet" in planted.shown(workspace)
        assert "Fetch latest data" not in planted.shown(workspace, editor=False)
        assert pulled(FRESH[:-2].to_csv()) == ["late", "new"]
        assert pulled(FRESH[:-1].to_csv()) == ["new"]
        changed = FRESH[:-1].copy()
        changed.iloc[-9] += 0.1
        assert pulled(changed.to_csv()) == ["revised"]
        assert pulled(Answer(status=500)) == ["failed"]
        assert "keeps the last good data" in planted.shown(workspace, "series", "x")
        assert pulled(pd.concat([changed, 0.8 * FRESH[-1:]]).to_csv()) == ["surprise", "new"]


def test_bundled_history_is_a_sample_and_not_late(tmp_path):
    with Workspace(tmp_path) as workspace:
        row = overview._row(workspace, workspace.entry("us_gasoline"))
        overview._collect(row)
        assert row.sample
        assert (row.quote.last, flags_of(row, now())) == (pd.Timestamp("2017-01-20"), [])


def test_search_groups_sorting_and_a_series_that_cannot_be_read(tmp_path):
    jumped = FRESH.copy()
    jumped.iloc[-1] *= 1.2
    planted.catalogue(
        tmp_path,
        a={"data": FRESH, "title": "Apples", "group": "Fruit"},
        b={"data": jumped, "title": "Beans", "group": "Greens"},
        c={"file": "gone.csv", "title": "Cress", "group": "Greens"},
    )
    with Workspace(tmp_path) as workspace:

        def listed(**query):
            page = planted.shown(workspace, **query).partition("Sort by")[2]
            return sorted((n for n in ("Apples", "Beans", "Cress") if n in page), key=page.index)

        assert listed() == ["Beans", "Apples", "Cress"]
        assert listed(sort="group") == ["Apples", "Beans", "Cress"]
        assert listed(sort="change") == ["Beans", "Apples", "Cress"]
        assert listed(sort="flags", flagged="1") == ["Cress", "Beans"]
        assert listed(group="Greens", q="BEA") == ["Beans"]
        opening = planted.shown(workspace).partition("Sort by")[0]
        assert "1 surprised and 1 has a fault." in opening
        assert "Cress: Cannot be adjusted.Beans: " in opening
        assert "above what was expected" in opening
        assert "Apples" not in opening


def test_the_list_has_the_direction_and_keeps_its_released_columns_first(tmp_path):
    rising = FRESH * 1.01 ** np.arange(len(FRESH))
    planted.catalogue(tmp_path, a={"file": "gone.csv"}, b={"data": rising})
    with Workspace(tmp_path) as workspace:
        view = View(workspace, Visitor("me", True), "", None, {"sort": "name"})
        assert "Rising" in text_of(frame.draw(view))
    table = view.downloads["indicators"].table
    assert ",".join(table.columns[:10]) == (
        "id,title,units,latest,change,change_is,data_to,verdict,flags,direction"
    )
    assert table.loc[1, "week"] == pytest.approx(table.loc[1, "change"])


def test_what_the_reader_left_out_of_a_catalogued_file_is_shown(tmp_path):
    cells = FRESH.astype(object)
    cells.iloc[50] = "closed today"
    with Workspace(planted.catalogue(tmp_path, x={"data": cells})) as workspace:
        assert "such as 'closed today'" in planted.shown(workspace, "series", "x")
