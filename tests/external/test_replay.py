"""The German truck toll index as it arrived in 2020, under the current policy."""

import datetime as dt

import pandas as pd

import analytics
from analytics.workspace.editing import reviews
from analytics.workspace.facade import Workspace
from analytics.workspace.monitor import refresh
from tests.monitoring import planted
from tests.sources.loopback import providing

WINDOW = slice("2020-03-23", "2020-08-30")


def test_week_by_week_through_2020(shared, tmp_path, monkeypatch):
    file = shared / "test-only" / "series" / "de_truck_toll_daily.csv"
    toll = analytics.read_series(file, "unadjusted")["2014":]
    crisis = [{"start": dt.date(2020, 3, 23), "end": dt.date(2020, 8, 30)}]
    entry = {"provider": "fred", "id": "X", "calendar": "DE", "policy": "current", "crisis": crisis}
    planted.catalogue(tmp_path, toll=entry | {"transform": "none"})
    with providing(monkeypatch) as provider, Workspace(tmp_path) as workspace:
        entry, weeks = workspace.entry("toll"), []
        for sunday in pd.date_range("2019-12-29", "2020-12-27", freq="7D"):
            provider.answer = lambda request, end=sunday: toll[:end].to_csv()
            refresh.refresh(workspace)
            weeks.append(workspace.adjustment(entry).result().history)
            assert weeks[-1].index[-1] == sunday
            if len(weeks) > 1:
                assert weeks[-1]["adjusted"].iloc[:-7].equals(weeks[-2]["adjusted"])
        reviews.decide(workspace, entry, True, reviews.state_of(workspace, entry), "")
        again = workspace.adjustment(entry).result()

    for table, known in ((weeks[-1], "2019-12-29"), (again.history, "2020-03-22")):
        before = analytics.adjust(toll[:known], calendar="DE", transform="none", horizon=250)
        # In index points; the optimiser stops at slightly different places with another horizon.
        assert (table["factor"] - before.components["factor"])[WINDOW].abs().max() < 0.005
        # The official adjusted index was 15% lower in April than in February.
        slump = table["adjusted"]["2020-04"].mean() / table["adjusted"]["2020-02"].mean()
        assert 0.81 < slump < 0.89
