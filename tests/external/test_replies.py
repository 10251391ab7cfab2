"""Each client against recorded replies, which come after a 429 and a 500."""

import json

import pandas as pd
import pytest

from analytics.errors import DeseasonError
from analytics.sources.providers import fetch
from analytics.sources.providers.query import Query
from tests.sources.loopback import KEY, Answer, providing


@pytest.fixture
def replies(shared):
    return shared / "test-only" / "replies"


@pytest.fixture
def provider(monkeypatch):
    with providing(monkeypatch) as server:
        server.faults += [Answer(status=429), Answer(status=500)]
        yield server


@pytest.mark.parametrize(
    ("name", "file", "only"),
    [
        ("ecb", "ecb/csvdata_daily_four_series.csv", ("CURRENCY", "JPY")),
        ("bundesbank", "bundesbank/sdmx_csv_daily_gaps.csv", None),
        ("bundesbank", "bundesbank/sdmx_csv_many_series.csv", ("BBK_STD_CURRENCY", "ATS")),
        ("oecd", "oecd/cli_with_labels_unsorted.csv", ("REF_AREA", "USA")),
        ("eurostat", "eurostat/sdmx_csv_labels_annual.csv", ("geo", "Austria")),
        ("bis", "bis/cbpol_monthly.csv", None),
    ],
)
def test_sdmx_agrees_with_pandas(provider, replies, name, file, only):
    provider.answer = lambda request: (replies / file).read_bytes()
    separator = ";" if name == "bundesbank" else ","
    rows = pd.read_csv(replies / file, sep=separator, dtype=str, index_col=False)
    if only:
        with pytest.raises(DeseasonError, match=r"matches \d+ series"):
            fetch(Query(name, "FLOW/A.B"))
        rows = rows[rows[only[0]] == only[1]]
    values = pd.to_numeric(rows["OBS_VALUE"], errors="coerce")
    expected = values.set_axis(pd.to_datetime(rows["TIME_PERIOD"])).dropna().sort_index()
    series = fetch(Query(name, "FLOW/A.B", column=only and only[1])).series
    assert list(series.items()) == list(expected.items())


@pytest.mark.parametrize(
    ("name", "file", "cause"),
    [
        ("eurostat", "eurostat/old_service_async_footer.xml", "too large"),
        ("bis", "bis/cbpol_generic.xml", "XML in place of CSV"),
    ],
)
def test_xml_in_place_of_data(provider, replies, name, file, cause):
    provider.answer = lambda request: (replies / file).read_bytes()
    with pytest.raises(DeseasonError, match=cause):
        fetch(Query(name, "FLOW/A.B"))


def test_a_file_by_its_address(provider, replies):
    provider.answer = lambda request: (replies / "bundesbank/bbk_csv_quarterly.csv").read_bytes()
    series = fetch(Query("url", f"{provider.url}/file")).series
    assert (series.index[1], series.iloc[1]) == (pd.Timestamp("1999-04-01"), 4.4)


def test_fred_keyless(provider, replies):
    file = replies.parent / "exports" / "fred_daily_old_header_dots.csv"
    provider.answer = lambda request: file.read_bytes()
    assert fetch(Query("fred", "DEXUSEU")).series.sum() == pytest.approx(296.8825)
    assert provider.requests[-1].target == "/graph/fredgraph.csv?id=DEXUSEU"


@pytest.mark.parametrize(
    ("file", "count", "first"), [("daily", 10, 1.3705), ("quarterly_dots", 311, 243.164)]
)
def test_fred_keyed(provider, replies, monkeypatch, file, count, first):
    files = {"/fred/series": "series_info", "/fred/series/observations": f"observations_{file}"}
    provider.answer = lambda request: (
        replies / "fred" / f"{files[request.path]}.json"
    ).read_bytes()
    monkeypatch.setenv("FRED_API_KEY", KEY)
    reply = fetch(Query("fred", "GDP"))
    assert (len(reply.series), reply.series.iloc[0]) == (count, first)
    assert reply.about["units"] == "Billions of Dollars"
    assert "already seasonally adjusted" in reply.about["note"]


def test_smard_fetches_only_new_weeks_and_keeps_the_doubled_hour(provider, replies):
    def answer(request):
        name = request.path.removeprefix("/410/DE/").replace("index", "410_DE_index")
        return (replies / "smard" / name).read_bytes()

    provider.answer = answer
    series = fetch(Query("smard", "410/DE", since=pd.Timestamp("2024-10-23", tz="UTC"))).series
    assert len(provider.requests) == 2 + 3
    assert (len(series), len(series["2024-10-27":"2024-10-27"])) == (169 + 168, 25)
    assert (series.index[0], series.iloc[0]) == (pd.Timestamp("2024-10-20 22:00Z"), 42424.75)


def test_eia(provider, replies, monkeypatch):
    monkeypatch.setenv("EIA_API_KEY", "MOCK_API_KEY")
    provider.answer = lambda request: (replies / "eia/hourly_string_values.json").read_bytes()
    query = Query("eia", "electricity/rto/region-data?frequency=hourly&respondent=AEC&type=D")
    reply = fetch(query)
    assert reply.series.to_dict() == {pd.Timestamp("2019-01-01 23:00Z"): 486}
    assert "MOCK_API_KEY" not in repr(reply)
    provider.faults.append(Answer((replies / "eia/error_key_missing.json").read_bytes(), 403))
    with pytest.raises(DeseasonError, match="No api_key was supplied"):
        fetch(query)


def test_bls(provider, replies):
    provider.answer = lambda request: (replies / "bls/timeseries_2022.json").read_bytes()
    series = fetch(Query("bls", "APU0000701111")).series
    assert list(series.index) == list(pd.date_range("2022-01-01", periods=12, freq="MS"))
    assert series.iloc[-2:].tolist() == [0.524, 0.522]


def test_dbnomics(provider, replies):
    recorded = (replies / "dbnomics/series_monthly_na.json").read_bytes()
    provider.answer = lambda request: recorded
    reply = fetch(Query("dbnomics", "BIS/cbpol/M.AR"))
    values = json.loads(recorded)["series"]["docs"][0]["value"]
    assert reply.series.tolist() == [value for value in values if value != "NA"]
    assert "2021-06-25" in reply.about["note"]
    with pytest.raises(DeseasonError, match="matches 2 series"):
        fetch(Query("dbnomics", "BIS/cbpol/M.."))
