import gzip
import io
import json

import numpy as np
import pandas as pd
import pytest

import analytics
from analytics.workspace.facade import Workspace
from dashboard.app import create_app
from dashboard.hosting.configuration import Hosting
from tests.dashboard.client import draw, text_of
from tests.planted import assert_same_fit
from tests.workspace.samples import catalogue_in, weekly


@pytest.fixture
def workspace(tmp_path):
    return Workspace(catalogue_in(tmp_path))


@pytest.fixture
def client(workspace):
    return create_app(workspace).test_client()


def table(reply):
    assert reply.status_code == 200, reply.text
    return pd.read_csv(io.BytesIO(reply.data), index_col=0, parse_dates=True)


def test_the_list_of_series(client):
    listed = [{"id": "rides", "title": "Station entries", "frequency": "weekly"}]
    assert client.get("/api/series").json == listed


def test_the_download_takes_the_pages_settings_and_holds_all_dates(client):
    query = "transform=log&calendar=US&add=LS:2017-03-04&horizon=4&range=1y"
    expected = analytics.adjust(
        weekly(),
        method="airline",
        transform="log",
        calendar="US",
        add_outliers=[{"kind": "LS", "date": "2017-03-04"}],
        horizon=4,
    )
    ours = table(client.get(f"/download/rides.csv?{query}"))
    assert list(ours) == list(expected.components)
    assert_same_fit(ours, expected.components)
    spec = analytics.Spec.from_toml(client.get(f"/download/rides.toml?{query}").text)
    assert spec == expected.spec


def test_a_link_to_a_folded_chart_still_downloads(client):
    reply = client.get("/download/shown/spectrum.csv?at=/diagnostics/rides")
    assert reply.status_code == 200 and "original,adjusted" in reply.text


def test_refusals_of_routes_leave_hints_out(client):
    reply = client.get("/download/rides.csv?stock=true&force_totals=true")
    assert reply.text.endswith("Turn off one of the two.\n")


def test_what_is_shown_is_adjusted_then_aggregated_then_transformed(client):
    def shown(query):
        at = {"at": f"/series/rides?by=quarter&from=2017-01-01&to=2017-12-31&{query}"}
        return table(client.get("/download/shown/series.csv", query_string=at))

    by_day = table(client.get("/download/rides.csv"))["adjusted"].resample("D").bfill()
    quarters = by_day.resample("QS").mean()
    np.testing.assert_allclose(shown("")["adjusted"], quarters["2017"])
    np.testing.assert_allclose(shown("show=year")["adjusted"], 100 * quarters.pct_change(4)["2017"])
    assert list(shown("hide=raw,trend")) == ["adjusted", "complete"]


@pytest.mark.parametrize(
    ("path", "status", "message"),
    [
        ("/download/ride.csv", 404, "Did you mean rides?"),
        ("/download/rides.pdf", 400, ".csv"),
        ("/download/rides.csv?method=magic", 400, "method cannot be 'magic'"),
        ("/download/shown/series.csv?at=/series/rides%3Ffrom=soon", 400, "such as 2020-03-31"),
        ("/download/shown/other.csv?at=/series/rides", 404, "no such table"),
        ("/series/ride", 404, "Deseason"),
        ("/nowhere", 404, "Deseason"),
    ],
)
def test_a_refusal_is_a_status_and_a_sentence(client, path, status, message):
    reply = client.get(path)
    assert reply.status_code == status
    assert message in reply.text


def test_a_mistyped_id_leads_to_the_right_page(client):
    assert client.get("/diagnostics/ride").status_code == 404
    reply = draw(client, "/diagnostics/ride")
    assert "Open rides" in text_of(reply)
    assert "/diagnostics/rides" in json.dumps(reply.json)


def test_replies_are_compressed(client):
    reply = client.get("/download/rides.csv", headers={"Accept-Encoding": "gzip"})
    assert gzip.decompress(reply.data) == client.get("/download/rides.csv").data


def test_a_broken_catalogue_fails_the_health_check_until_it_is_mended(client, workspace):
    before = client.get("/api/pulse").json["stamp"]
    (workspace.folder / "catalogue.toml").write_text("[series")
    assert client.get("/healthz").status_code == 503
    assert client.get("/api/pulse").json["stamp"] != before
    assert "not valid TOML" in text_of(draw(client, "/series/rides"))
    catalogue_in(workspace.folder)
    assert client.get("/healthz").json["status"] == "ok"


def test_a_changed_data_file_has_open_pages_drawn_again(client, workspace):
    before = client.get("/api/pulse").json["stamp"]
    weekly(years=6).to_csv(workspace.folder / "rides.csv")
    assert client.get("/api/pulse").json["stamp"] != before


@pytest.mark.parametrize("passed_on", ["/stats/deseason/", "/"])
def test_a_prefix_works_whether_or_not_the_proxy_removes_it(workspace, passed_on):
    client = create_app(workspace, Hosting(root="/stats/deseason/")).test_client()
    assert 'src="/stats/deseason/assets/' in client.get(f"{passed_on}series/rides").text
    page = draw(client, "/stats/deseason/series/rides", passed_on).text.replace("\\u002f", "/")
    assert '"/stats/deseason/download/rides.csv"' in page
    assert page.count('"href":"/') == page.count('"href":"/stats/deseason/')


def test_the_empty_window_starts_the_usual_adjustment_and_no_other(client, workspace, caplog):
    caplog.set_level("INFO", "analytics.jobs")
    assert client.get("/series/rides?transform=none").status_code == 200
    assert "estimate: result" not in caplog.text
    assert client.get("/series/rides").status_code == 200
    assert caplog.text.count("estimate: result") == 1
    draw(client, "/series/rides")
    assert caplog.text.count("estimate: result") == 1
