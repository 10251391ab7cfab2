"""The bundled live list, and the clients against their providers' habits."""

import socket
import threading
from collections import Counter

import httpx
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from analytics.errors import DeseasonError
from analytics.sources.providers import fetch, network
from analytics.sources.providers.query import ADJUSTED, Query
from analytics.sources.read import read_table
from analytics.workspace.kinds.inflation import components_of
from analytics.workspace.monitor import refresh, schedule
from analytics.workspace.series import deliveries
from dashboard.cli import main
from tests.monitoring.planted import shown
from tests.sources import world
from tests.sources.loopback import KEY, Answer, at


def closed_port():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        return f"http://127.0.0.1:{unused.getsockname()[1]}"


def test_every_bundled_source_is_read_and_a_shared_file_is_fetched_once(office, provider):
    provider.answer = world.bundled
    with office() as workspace:
        live = [e for e in refresh.sources(workspace) if not e.file and "/" not in e.id]
        pulls = refresh.refresh(workspace, [entry.id for entry in live])
        assert {id: pull.message for id, pull in pulls.items() if pull.failed} == {}
        for entry in live:
            assert all([entry.units, entry.source, entry.terms]), entry.id
            assert entry.options.frequency == workspace.frequency(entry)
            assert 80 < workspace.series(entry).mean() < 120, entry.id
            assert ADJUSTED not in pulls[entry.id].about.get("note", "")
        listed = [entry for entry in live if entry.listed]
        assert len(listed) >= 15
        assert len({entry.spec.calendar[:2] for entry in listed}) > 5
        np.testing.assert_allclose(
            workspace.series(workspace.entry("my_rail")), 4 * world.course("D")
        )
    assert max(Counter(request.target for request in provider.requests).values()) == 1


def test_the_euro_area_comes_with_its_divisions_and_their_weights(office, provider):
    months = pd.date_range("2021-01", "2024-06", freq="MS", name="TIME_PERIOD")
    years = pd.Index(range(2021, 2025), name="TIME_PERIOD")

    def answer(request):
        food = ".CP01." in request.path
        if "prc_hicp_iw" in request.path:
            values = pd.Series([200.0, 200, 200, 400] if food else 50.0, years)
        else:
            rise = 10 * food + 4 * (".TOTAL." in request.path)
            values = pd.Series(100.0 + rise * (months.year == 2024), months)
        return values.rename("OBS_VALUE").to_csv()

    provider.answer = answer
    with office() as workspace:
        pulls = refresh.refresh(workspace, ["ea_hicp"])
        assert len(pulls) == 27 and not any(pull.failed for pull in pulls.values())
        entry = workspace.entry("ea_hicp")
        last = components_of(workspace, entry, workspace.series(entry)).contributions().iloc[-1]
        assert last.filter(regex="CP01|Food").tolist() == pytest.approx([4])
        assert last["residual"] == pytest.approx(0, abs=1e-9)


def test_the_items_of_the_us_cpi_are_fetched_with_its_headline(office, provider):
    with office() as workspace:
        entry, folder = workspace.entry("us_cpi"), workspace.catalogue.locate
        tables = [read_table(folder(name)).frame for name in (entry.file, entry.inflation.file)]
        month = tables[0].index[-1] + pd.DateOffset(months=1)
        for table in tables:
            table.loc[month] = (1.01 * table.ffill().iloc[-1]).round(3)

        def rows(id, asked):
            values = tables[1][id.removeprefix("CUUR0000")][asked["startyear"] : asked["endyear"]]
            pairs = values.dropna().items()
            return [{"year": d.year, "period": f"M{d:%m}", "value": v} for d, v in pairs]

        def answer(request):
            if "fredgraph" in request.path:
                return tables[0][entry.column].to_csv()
            asked = request.body
            series = [{"seriesID": id, "data": rows(id, asked)} for id in asked["seriesid"]]
            return {"status": "REQUEST_SUCCEEDED", "Results": {"series": series}}

        provider.answer = answer
        pulls = refresh.refresh(workspace, ["us_cpi"])
        assert {id: pull.message for id, pull in pulls.items() if pull.failed} == {}
        assert len(pulls) == 78 and len(provider.requests) <= 13
        prices = components_of(workspace, entry, workspace.series(entry)).basket.prices
        assert prices.loc[month, "SEFH"] == pytest.approx(tables[1].loc[month, "SEFH"])


@pytest.mark.parametrize("factor", [1.02, 1.0005])
def test_a_small_revision_of_all_history_leaves_no_step(office, provider, factor):
    months = pd.date_range("2000-01-01", periods=240, freq="MS", name="TIME_PERIOD")
    index = pd.Series(100.0 + np.arange(240), months, name="OBS_VALUE")
    provider.answer = lambda request: index[request.query.get("startPeriod") :].to_csv()
    with office(x=at("ecb", "A.B")) as workspace:
        refresh.refresh(workspace)
        index.iloc[-3:] += 1
        assert refresh.refresh(workspace)["x"].kind == "partial"
        index *= factor
        refresh.refresh(workspace)
        np.testing.assert_allclose(workspace.series(workspace.entry("x")), index)


def test_a_window_that_has_all_moved_is_not_spliced_on(office, provider):
    series = world.course("D")
    with office(x=at("fred", "X")) as workspace:
        provider.answer = lambda request: series.to_csv()
        refresh.refresh(workspace)
        provider.answer = lambda request: (1.02 * series[-200:]).to_csv()
        assert "another scale" in refresh.refresh(workspace)["x"].message


@pytest.mark.parametrize(
    ("host", "proxied"),
    [("a.example", True), ("x.office.example", False), ("10.1.2.3", False), ("[fd00::1]", False)],
)
def test_no_proxy_takes_networks(provider, monkeypatch, host, proxied):
    for case in (str.upper, str.lower):
        monkeypatch.setenv(case("no_proxy"), "127.0.0.1, fd00::/8,10.0.0.0/8,.office.example")
        monkeypatch.setenv(case("https_proxy"), provider.url)
    assert bool(network.proxy_for(httpx.URL(f"https://{host}/"))) == proxied
    provider.answer = world.bundled
    assert len(fetch(Query("fred", "X")).series) > 100


def test_the_system_s_certificates_are_trusted():
    assert type(network._trusted(None)).__module__.startswith("truststore")


def test_only_keyless_fred_is_not_told_our_name(provider):
    provider.answer = world.bundled
    fetch(Query("fred", "X")), fetch(Query("ecb", "ILM.W"))
    assert [r.agent.partition("/")[0] for r in provider.requests] == ["python-httpx", "Deseason"]


def test_a_pasted_address_stays_out_of_the_office_s_network(provider, monkeypatch):
    monkeypatch.delenv("DESEASON_URL_BASE")
    provider.answer = lambda request: world.fred("X")
    address = provider.url.replace("127.0.0.1", "localhost")
    for name in ("NO_PROXY", "no_proxy"):
        monkeypatch.setenv(name, "localhost")
    with pytest.raises(DeseasonError, match="inside this network"):
        fetch(Query("url", address, reach="public"))
    assert not provider.requests
    assert len(fetch(Query("url", address, reach="office")).series) > 100


def bls(request):
    years = range(int(request.body["startyear"]), int(request.body["endyear"]) + 1)
    ids = request.body["seriesid"]
    series = [
        {"seriesID": id, "data": [{"year": y, "period": "M01", "value": id[3:]} for y in years]}
        for id in reversed(ids)
    ]
    said = ["Series does not exist for Series CUU1"] * ("CUU1" in ids)
    return {"status": "REQUEST_SUCCEEDED", "message": said, "Results": {"series": series}}


def test_thirty_series_of_the_bls_fit_its_daily_quota(office, provider):
    provider.answer = bls
    with office(**{f"s{n}": at("bls", f"CUU{n}") for n in range(1, 31)}) as workspace:
        pulls = refresh.refresh(workspace)
        assert [id for id, pull in pulls.items() if pull.failed] == ["s1"]
        assert set(workspace.series(workspace.entry("s17"))) == {17}
    assert [len(request.body["seriesid"]) for request in provider.requests] == [25] * 3 + [5] * 3


def test_a_quota_is_kept_and_named_with_when_to_try_again(office, provider):
    provider.answer = lambda request: world.sdmx("MS", "%Y-%m")
    with office(**{f"s{n}": at("oecd", f"A/M.{n}") for n in range(62)}) as workspace:
        last = refresh.refresh(workspace)["s61"]
    assert len(provider.requests) == 60
    assert "60 requests an hour is used up. Try again after" in last.message


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        (
            "bls",
            {"status": "REQUEST_NOT_PROCESSED", "message": ["The daily threshold is reached."]},
        ),
        ("ecb", Answer(status=429, headers={"Retry-After": "3600"})),
    ],
)
def test_a_provider_that_has_had_enough_is_left_alone(office, provider, monkeypatch, name, answer):
    monkeypatch.setattr("analytics.sources.providers.bls._until_midnight", lambda: 3600)
    provider.answer = lambda request: answer
    with office(x=at(name, "AB" if name == "bls" else "A.B")) as workspace:
        assert all("Try again after" in refresh.refresh(workspace)["x"].message for _ in range(2))
    assert len(provider.requests) == 1


def test_local_hours_of_the_eia_across_a_change_of_clocks(provider, monkeypatch):
    starts = pd.date_range("2023-11-04 20:00", periods=12, freq="h", tz="America/Denver")
    ends = (starts + pd.Timedelta(hours=1)).strftime("%Y-%m-%dT%H%z").str[:-2]
    rows = [{"period": period, "value": str(n)} for n, period in enumerate(ends)]
    provider.answer = lambda r: {
        "response": {"total": 12, "frequency": "local-hourly", "data": rows}
    }
    monkeypatch.setenv("EIA_API_KEY", KEY)
    series = fetch(Query("eia", "electricity/rto/region-data?frequency=local-hourly")).series
    assert (list(series.index), str(series.index.tz)) == (list(starts), "America/Denver")


def test_an_unknown_week_is_left_out_and_an_adjusted_series_is_named(provider):
    table = world.sdmx("W-MON", "%G-W%V", s_adj="SA")
    provider.answer = lambda request: f"{table}SA,{world.TODAY.year - 1}-W99,7\n"
    reply = fetch(Query("eurostat", "demo/W.X"))
    assert reply.series.tolist() == world.course("W-MON").tolist()
    assert ADJUSTED in reply.about["note"]
    assert "W99" in reply.about["note"]


def test_smard_shows_progress_resumes_and_follows_a_rebuilt_index(office, provider):
    seen, faults = [], {12: Answer(status=400), 20: Answer(status=404)}

    def answer(request):
        seen.append(refresh.progress(workspace)[1]["x"])
        return faults.get(len(provider.requests)) or world.smard(request.path, 30)

    provider.answer = answer
    with office(x=at("smard", "410/DE")) as workspace:
        assert refresh.refresh(workspace)["x"].failed
        assert refresh.refresh(workspace)["x"].added == 30 * 168
        assert (len(provider.requests), seen[5]) == (30 + 3 + 2, "4 of 30 requests")
        # What was kept for resuming must not stand in for weeks that have been rebuilt since.
        refresh.refresh(workspace, ["x"], force=True)
    assert len(provider.requests) == 35 + 31


def test_a_stalled_provider_holds_up_no_other(office, provider):
    other_is_in = threading.Event()

    def answer(request):
        if "fredgraph" in request.path and not other_is_in.wait(20):
            return Answer(status=404)
        return world.bundled(request)

    provider.answer = answer
    with office(**{f"s{n}": at("fred", f"X{n}") for n in range(8)}, z=at("ecb", "ILM.W")) as desk:
        pulls = refresh.refresh(desk, report=lambda entry, pull: other_is_in.set())
    assert next(iter(pulls)) == "z"
    assert not any(pull.failed for pull in pulls.values())


def test_offline_there_is_one_message_and_each_server_is_tried_once(office, provider, monkeypatch):
    for name in ("FRED", "ECB"):
        monkeypatch.setenv(f"DESEASON_{name}_BASE", closed_port())
    with office(a=at("fred", "A"), b=at("fred", "B"), c=at("ecb", "A.B")) as workspace:
        refresh.refresh(workspace)
        text = shown(workspace)
    assert (text.count("be reached"), len(provider.pauses)) == (1, 2)
    assert "European Central Bank and FRED could not" in text


def test_check_stores_nothing_and_prints_no_key(office, provider, monkeypatch):
    refusal = Answer(b'{"error_message": "bad key %s"}' % KEY.encode(), 400)
    provider.answer = lambda r: refusal if "api_key" in r.query else world.smard(r.path, 500)
    monkeypatch.setenv("FRED_API_KEY", KEY)
    with office(a=at("fred", "A"), b=at("smard", "410/DE")) as workspace:
        done = CliRunner().invoke(
            main, ["refresh", "--check", "--workspace", str(workspace.folder)]
        )
        assert workspace.store.rows("SELECT * FROM pulls") == []
        assert deliveries.current_vintage(workspace, workspace.entry("b")) is None
    failed, worked = sorted(done.stdout.splitlines())
    assert (done.exit_code, "FAILED" in failed, "ok, to" in worked) == (1, True, True)
    assert KEY not in done.output
    assert len(provider.requests) < 10


def test_a_chosen_schedule_runs_once_for_each_interval_also_after_a_restart(office, provider):
    provider.answer = world.bundled
    for interval in ("", "1h", "1h"):
        with office(x=at("fred", "X")) as workspace:
            schedule.choose(workspace, interval)
            schedule.run_if_due(workspace)
            assert len(provider.requests) == bool(interval)


def test_the_rail_lines_of_kuala_lumpur_have_its_holidays(office):
    with office() as workspace:
        rail = [workspace.entry(e.id) for e in refresh.sources(workspace, ["my_rail"])]
        assert {e.spec.calendar for e in [*rail, workspace.entry("my_rail")]} == {"MY-14"}
