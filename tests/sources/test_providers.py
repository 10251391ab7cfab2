"""What the clients ask for, and how they bear a provider's faults."""

import datetime as dt
import gzip
import logging

import pandas as pd
import pytest

from analytics.errors import DeseasonError
from analytics.sources.providers import PROVIDERS, checked, fetch
from analytics.sources.providers.query import Query
from tests.sources.loopback import KEY, STALL, Answer

CSV = "date,x\n2020-01-01,1\n2020-01-02,2\n2020-01-03,3\n"
CLIENTS = [*((name, "") for name in ("fred", "bls", "url")), *((name, KEY) for name in PROVIDERS)]
FAULTS = {
    "429": (Answer(status=429), "HTTP 429", 2),
    "500": (Answer(status=500), "HTTP 500", 2),
    "404": (Answer(status=404), "no such series", 1),
    "html": (Answer(b"\n<!DOCTYPE html><html>Maintenance</html>"), "web page", 1),
    "empty": (Answer(), "empty reply", 1),
    "broken": (Answer(b"date,x\n2020", headers={"Content-Length": 900}), "broke off", 2),
    "echo": (Answer(b'{"error_message": "bad key %s"}' % KEY.encode(), 400), "HTTP 400", 1),
    "stall": (STALL, "did not answer in time", None),
}


def query(provider, name, **fields):
    id = PROVIDERS[name].example if name in PROVIDERS else f"{provider.url}/a.csv"
    return Query(name, **{"id": id, **fields})


@pytest.fixture
def keys(provider, monkeypatch):
    def use(key=KEY):
        for name in ("FRED", "EIA", "BLS"):
            monkeypatch.setenv(f"{name}_API_KEY", key)

    return use


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(("name", "key"), CLIENTS)
def test_fault_ends_in_one_message_without_the_key(provider, keys, caplog, name, key, fault):
    answer, cause, tries = FAULTS[fault]
    provider.answer = lambda request: answer
    keys(key)
    caplog.set_level(logging.DEBUG)
    with pytest.raises(DeseasonError, match=cause) as caught:
        fetch(query(provider, name, retries=1, timeout=30 if tries else 0.05))
    assert tries in (None, len(provider.requests))
    if key and PROVIDERS[name].key_variable:
        assert key not in str(caught.value) + caplog.text


def test_retries_back_off_and_heed_retry_after(provider):
    later = dt.datetime.now(dt.UTC) + dt.timedelta(seconds=100)
    provider.answer = lambda request: CSV
    provider.faults += [Answer(status=503), Answer(status=502)]
    provider.faults += [
        Answer(status=429, headers={"Retry-After": value})
        for value in ("40", f"{later:%a, %d %b %Y %H:%M:%S} GMT")
    ]
    assert fetch(query(provider, "fred", retries=4)).series.tolist() == [1, 2, 3]
    first, second, told, dated = provider.pauses
    assert 0.5 <= first < second <= 1.5
    assert told == 40
    assert 40 < dated <= 100


def test_a_block_of_hours_is_not_waited_for(provider):
    provider.answer = lambda request: Answer(status=429, headers={"Retry-After": "3600"})
    with pytest.raises(DeseasonError, match="429"):
        fetch(query(provider, "oecd"))
    assert provider.pauses == []


def test_size_limit_counts_unpacked_bytes(provider, monkeypatch):
    monkeypatch.setattr("analytics.sources.providers.http.MAX_BYTES", 10**6)
    packed = Answer(gzip.compress(b"0" * 10**7), headers={"Content-Encoding": "gzip"})
    provider.answer = lambda request: packed
    with pytest.raises(DeseasonError, match="more than 1 MB"):
        fetch(query(provider, "url"))


def test_proxy_and_certificates_come_from_the_environment(provider, monkeypatch, tmp_path):
    provider.answer = lambda request: CSV
    for name in ("NO_PROXY", "no_proxy"):
        monkeypatch.delenv(name)
    for name in ("HTTP_PROXY", "http_proxy"):
        monkeypatch.setenv(name, provider.url)
    fetch(query(provider, "url"))
    # Only a proxy is sent the whole address.
    assert provider.requests[0].target == f"{provider.url}/a.csv"
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "none.pem"))
    with pytest.raises(DeseasonError, match="SSL_CERT_FILE"):
        fetch(query(provider, "url"))


@pytest.mark.parametrize("name", PROVIDERS)
@pytest.mark.parametrize("id", ["", "../x", "a/..", "a/../b", "http://x/y", "a/b#c", "a b", "//x"])
def test_an_id_cannot_be_an_address(name, id):
    with pytest.raises(DeseasonError, match="is not an id"):
        checked(name, id)


def test_fred_pages(provider, keys):
    days = pd.date_range("2020-01-01", periods=7).strftime("%F")
    rows = [{"date": day, "value": "." if i == 2 else str(i)} for i, day in enumerate(days)]
    provider.answer = lambda r: {"count": 7, "observations": rows[int(r.query["offset"]) :][:3]}
    keys()
    recent = query(provider, "fred", since=pd.Timestamp("2020-01-01"))
    assert fetch(recent).series.tolist() == [0, 1, 3, 4, 5, 6]
    assert [r.query["offset"] for r in provider.requests] == ["0", "3", "6"]
    assert provider.requests[0].query["observation_start"] == "2020-01-01"
    del rows[6]
    with pytest.raises(DeseasonError, match="only 6 of 7"):
        fetch(recent)


def test_eia_pages_and_dates_hours_by_their_start(provider, keys):
    rows = [{"period": f"2020-01-01T{hour:02}", "value": str(hour)} for hour in range(1, 6)]
    provider.answer = lambda r: {
        "response": {
            "total": "5",
            "frequency": "hourly",
            "data": rows[int(r.query["offset"]) :][:2],
        }
    }
    with pytest.raises(DeseasonError, match="EIA_API_KEY"):
        fetch(query(provider, "eia"))
    keys()
    series = fetch(query(provider, "eia", since=pd.Timestamp("2020-01-01", tz="UTC"))).series
    assert series.tolist() == [1, 2, 3, 4, 5]
    assert series.index[0] == pd.Timestamp("2020-01-01 00:00", tz="UTC")
    asked = provider.requests[0]
    assert asked.path == "/electricity/rto/region-data/data/"
    assert (asked.query["facets[respondent][]"], asked.query["start"]) == ("PJM", "2020-01-01T00")


@pytest.mark.parametrize(("key", "most", "years"), [("", 10, 30), (KEY, 20, 45)])
def test_bls_splits_the_years_itself(provider, keys, key, most, years):
    this_year = dt.date.today().year

    def answer(request):
        first, last = int(request.body["startyear"]), int(request.body["endyear"])
        sent = range(max(first, this_year - 44), min(last + 1, first + most))
        data = [{"year": str(y), "period": f"M{m:02}", "value": "1"} for y in sent for m in (13, 1)]
        return {"status": "REQUEST_SUCCEEDED", "Results": {"series": [{"data": data}]}}

    provider.answer = answer
    keys(key)
    assert list(fetch(query(provider, "bls")).series.index.year) == list(
        range(this_year + 1 - years, this_year + 1)
    )


def test_bls_errors_arrive_with_status_200(provider, keys):
    provider.answer = lambda r: {"status": "REQUEST_NOT_PROCESSED", "message": [f"Key {KEY} bad"]}
    keys()
    with pytest.raises(DeseasonError, match=r"Key \(key\) bad"):
        fetch(query(provider, "bls"))


@pytest.mark.parametrize(
    ("name", "path", "format"),
    [
        ("ecb", "/data/EXR/D.USD.EUR.SP00.A", "csvdata"),
        ("eurostat", "/data/une_rt_m/M.NSA.TOTAL.PC_ACT.T.DE", "SDMX-CSV"),
        ("bundesbank", "/data/BBEX3/D.USD.EUR.BB.AC.000", "sdmx_csv"),
        ("oecd", "/data/OECD.SDD.STES,DSD_STES@DF_CLI/USA.M.LI...AA...H", "csvfilewithlabels"),
        ("bis", "/data/WS_CBPOL/M.AU", "csv"),
    ],
)
def test_sdmx_address(provider, name, path, format):
    head = "KEY;TIME_PERIOD: Time period;OBS_VALUE: Observation value;DECIMALS\n"
    provider.answer = lambda request: head + "A;2020-Q2;2.125;3\nA;2020-Q1;1.125;3\n"
    series = fetch(query(provider, name, since=pd.Timestamp("2019-05-01"))).series
    assert series.to_dict() == {
        pd.Timestamp("2020-01-01"): 1.125,
        pd.Timestamp("2020-04-01"): 2.125,
    }
    assert provider.requests[0].path == path
    assert provider.requests[0].query == {"format": format, "startPeriod": "2019"}
    provider.answer = lambda request: head
    with pytest.raises(DeseasonError, match="no data"):
        fetch(query(provider, name))


@pytest.mark.parametrize("name", ["fred", "smard", "eia", "bls", "dbnomics"])
def test_json_of_another_form(provider, keys, name):
    provider.answer = lambda request: {"surprise": []}
    keys()
    with pytest.raises(DeseasonError, match="unknown form"):
        fetch(query(provider, name))
