"""The command and the page give the library's signal."""

import io
import json

import pandas as pd
import pytest

import analytics
from analytics.workspace.facade import Workspace
from dashboard.app import create_app
from tests.monitoring.planted import shown
from tests.signals.planted import around_a_flat_level
from tests.workspace.office import Office

SERIES = around_a_flat_level("weekly", 3).round(3).rename("value").rename_axis("date")
SERIES.iloc[-2:] *= 0.7


@pytest.fixture
def office(tmp_path):
    SERIES.to_csv(tmp_path / "rides.csv")
    office = Office(tmp_path)
    office.edit("rides", file="rides.csv", title="Rides")
    return office


def test_the_command_takes_a_file_or_an_indicator(office):
    found = analytics.signal(analytics.adjust(SERIES, horizon=2))
    for source in (office.folder / "rides.csv", "rides"):
        report = json.loads(office.run(f"signal {source} --horizon 2 --json").stdout)
        assert report["changes"]["week"] == pytest.approx(found.changes.loc["week"].to_dict())
        assert report["surprise"]["date"] == f"{SERIES.index[-2]:%Y-%m-%d}"
        assert len(report["expected"]) == 2
    text = office.run("signal rides --horizon 2").stdout
    assert text.startswith(report["sentence"]) and "Raw figures to expect" in text
    assert "below what was expected" in text and "The next value was due" in text


def test_what_to_expect_is_drawn_and_can_be_downloaded(office):
    expected = analytics.signal(analytics.adjust(SERIES, horizon=13)).expected
    with Workspace(office.folder) as workspace:
        assert "may last or be undone" in shown(workspace, "series", "rides", open="ahead")
        client = create_app(workspace).test_client()
        for name in ("expected", "ahead"):
            reply = client.get(f"/download/shown/{name}.csv?at=/series/rides%3Fopen=ahead")
            table = pd.read_csv(io.BytesIO(reply.data), index_col=0).iloc[-13:, -3:]
            assert list(table) == list(expected)
            assert table.to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-5)
