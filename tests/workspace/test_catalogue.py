import pytest

from analytics.catalogue.document import bundled_catalogue
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.workspace.definitions.defining import UnknownIndicator
from analytics.workspace.facade import Workspace
from tests.workspace.samples import catalogue_in, weekly


def test_every_bundled_series_reads_and_names_its_units_source_and_terms(tmp_path):
    workspace = Workspace(tmp_path)
    samples = [entry for entry in workspace.catalogue.entries.values() if entry.file]
    assert {"hourly", "daily", "weekly", "monthly"} <= set(map(workspace.frequency, samples))
    assert all(entry.units and entry.source and entry.terms for entry in samples if entry.listed)
    files = list(bundled_catalogue().parent.glob("*.gz"))
    credits = (bundled_catalogue().parent / "README.md").read_text(encoding="utf-8")
    assert all(file.name.split(".")[0] in credits for file in files)
    assert sum(file.stat().st_size for file in files) < 3_000_000


def test_an_own_catalogue_replaces_the_bundled_one_and_follows_its_files(tmp_path):
    workspace = Workspace(catalogue_in(tmp_path, calendar="us"))
    assert list(workspace.entries()) == ["rides"]
    entry = workspace.entry("rides")
    assert entry.spec.calendar == "US"
    first = workspace.adjustment(entry).key

    weekly(seed=1, years=6).to_csv(tmp_path / "rides.csv")
    assert workspace.adjustment(entry).key != first
    catalogue_in(tmp_path, calendar="US", title="Renamed")
    assert workspace.entry("rides").title == "Renamed"
    assert workspace.adjustment(workspace.entry("rides")).key == first


def test_an_unknown_id_gets_a_suggestion(tmp_path):
    with pytest.raises(UnknownIndicator, match="Did you mean rides"):
        Workspace(catalogue_in(tmp_path)).entry("ride")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 2", "Upgrade Deseason"),
        ("[series.a", "not valid TOML"),
        ('[serie.a]\nfile = "a.csv"', "unknown section 'serie'"),
        ('[series]\nfile = "a.csv"', r"heading such as \[series.name\]"),
        ('[series.a]\ntitle = "A"', "has no data"),
        ('[series.a]\nfile = "a.csv"\ncalender = "US"', "no setting 'calender'"),
        ('[series.a]\nfile = "a.csv"\npolicy = "never"', "policy cannot be 'never'"),
        ('[series.a]\nfile = "a.csv"\nmethod = "stl"', r"\[series.a\].*method cannot be 'stl'"),
        ('[series."a/b"]\nfile = "a.csv"', "cannot be an id"),
        ('include = ["absent.toml"]', "absent.toml cannot be read"),
        ('include = "more.toml"', "must be a list"),
    ],
)
def test_mistakes_are_named(tmp_path, text, message):
    (tmp_path / "catalogue.toml").write_text(text)
    with pytest.raises(DeseasonError, match=message):
        Workspace(tmp_path).entries()


def test_an_entry_survives_being_stored():
    table = {"title": "Claims", "provider": "fred", "id": "ICNSA", "calendar": "US"}
    table |= {"start": "2000-01-01", "add_outliers": [{"kind": "LS", "date": "2020-03-21"}]}
    entry = Entry.from_table("claims", table)
    assert (entry.id, entry.provider_id) == ("claims", "ICNSA")
    assert entry.to_table() == table
