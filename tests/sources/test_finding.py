"""Series by words and by their address."""

import io

import pandas as pd
import pytest
from click.testing import CliRunner

from analytics.sources.wording import says_adjusted
from analytics.workspace.editing import series_search
from analytics.workspace.facade import Workspace
from analytics.workspace.monitor import refresh
from dashboard.cli import main
from tests.sources import world
from tests.sources.loopback import KEY, Answer


@pytest.fixture
def desk(tmp_path, provider, monkeypatch):
    monkeypatch.setattr("analytics.workspace.kinds.publishing.adjustment", lambda *_, **__: None)
    provider.answer = world.searches
    (tmp_path / "catalogue.toml").write_text("")
    with Workspace(tmp_path) as workspace:
        yield workspace


def run(desk, *arguments):
    return CliRunner().invoke(main, ["search", *arguments, "--workspace", str(desk.folder)])


def table(done):
    return pd.read_csv(io.StringIO(done.stdout), dtype=str).fillna("")


@pytest.mark.parametrize(
    ("words", "ids"),
    [
        ("gas storage", ["us_gas_storage"]),
        ("Malaysia rail", ["my_rail"]),
        ("jobs UK", ["gb_job_postings"]),
        ("births", []),
    ],
)
def test_the_bundled_list_is_searched_without_the_network(desk, provider, words, ids):
    assert list(table(run(desk, words, "--offline"))["id"]) == ids
    assert not provider.requests


def test_a_bundled_total_comes_with_its_parts_and_is_then_found_here(desk):
    assert run(desk, "rail", "--add", "my_rail").stdout == "my_rail\n"
    (found,) = series_search.offline(desk, "rail")
    assert (found.provider, found.frequency, found.end) == (
        "workspace",
        "daily",
        f"{world.TODAY:%F}",
    )
    assert len(refresh.sources(desk)) == 4


def test_every_provider_finds_retail_in_spain(desk, monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", KEY)
    found = table(run(desk, "retail", "Spain"))
    sdmx = dict.fromkeys(["ecb", "eurostat", "bundesbank", "oecd", "bis"], 2)
    assert found["provider"].value_counts().to_dict() == {"fred": 1, "dbnomics": 1, **sdmx}
    eurostat = found[found["provider"] == "eurostat"]
    assert eurostat[["id", "frequency", "units", "adjusted", "end"]].to_numpy().tolist() == [
        [f"trtu_m/M.{code}.I21.ES", "monthly", "Index, 2021=100", said, f"{world.TODAY:%Y-%m}"]
        for code, said in (("NSA", "no"), ("SCA", "yes"))
    ]
    assert found.iloc[:2][["frequency", "adjusted"]].to_numpy().tolist() == [
        ["weekly", "no"],
        ["monthly", "yes"],
    ]
    assert KEY.encode() not in b"".join(
        p.read_bytes() for p in desk.folder.rglob("*") if p.is_file()
    )


def test_only_series_that_exist_are_offered_and_a_fault_hides_no_other(desk, provider):
    provider.answer = lambda r: Answer(status=400) if r.path == "/search" else world.searches(r)
    assert table(run(desk, "retail United Kingdom")).empty
    done = run(desk, "retail France")
    assert (len(table(done)), "DBnomics did not accept" in done.stderr) == (10, True)


def test_a_calendar_adjusted_series_is_not_called_unadjusted(desk, monkeypatch):
    monkeypatch.setitem(world.CODES["s_adj"], "CA", "Calendar only")
    assert set(table(run(desk, "retail Spain only"))["adjusted"]) == {"calendar only"}


def test_a_result_is_added_with_its_country_and_a_warning(desk):
    done = run(desk, "retail Spain", "--add", "trtu_m/M.SCA.I21.ES")
    entry = desk.entry(done.stdout.strip())
    assert (entry.spec.calendar, "already seasonally adjusted" in done.stderr) == ("ES", True)
    assert desk.series(entry).tolist() == world.course("MS").tolist()


@pytest.mark.parametrize(
    ("address", "wanted"),
    [
        ("fred.stlouisfed.org/series/ICNSA#0", "fred ICNSA"),
        ("fred.stlouisfed.org/graph/fredgraph.csv?bgcolor=1&id=WM2NS", "fred WM2NS"),
        ("data.ecb.europa.eu/data/datasets/EXR/EXR.D.USD.EUR.SP00.A", "ecb EXR.D.USD.EUR.SP00.A"),
        ("db.nomics.world/BIS/cbpol/M.AR?tab=chart", "dbnomics BIS/cbpol/M.AR"),
        ("data.bls.gov/timeseries/CUUR0000SA0", "bls CUUR0000SA0"),
        ("data.bis.org/topics/CBPOL/BIS%2CWS_CBPOL%2C1.0/M.AU", "bis WS_CBPOL/M.AU"),
        ("www.bundesbank.de/dynamic/action/en/x?tsId=BBEX3.D.USD", "bundesbank BBEX3.D.USD"),
        ("example.org/fred.stlouisfed.org/series/X.csv", ""),
    ],
)
def test_a_page_stands_for_its_series(address, wanted):
    assert " ".join(series_search.series_at(f"https://{address}") or ()) == wanted


def test_a_pasted_file_is_downloaded_each_time(desk, provider):
    for _ in range(2):
        name, data = series_search.download(
            desk, f"{provider.url}/ridership_headline.csv", "office"
        )
        assert (name, data.decode()) == ("ridership_headline.csv", world.rail())


def test_a_dataset_s_page_lists_its_series(desk):
    address = "https://ec.europa.eu/eurostat/databrowser/view/TRTU_M__custom_12/default/table"
    assert len(table(run(desk, address))) == 4


@pytest.mark.parametrize(
    ("name", "adjusted"),
    [
        ("Seasonally Adjusted Annual Rate", True),
        ("Not Seasonally Adjusted", False),
        ("Calendar adjusted data, not seasonally adjusted data", False),
        ("Kalender- und saisonbereinigt", True),
        ("index_SA", True),
        ("index_NSA", False),
        ("Sales in the USA", None),
    ],
)
def test_a_name_says_whether_it_is_adjusted(name, adjusted):
    assert says_adjusted(name) is adjusted
