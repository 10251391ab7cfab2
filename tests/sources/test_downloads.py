"""Downloads: what they hold, that names stay text, and that the reader takes them back."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from python_calamine import CalamineWorkbook

from analytics.sources.read import read_series, read_table
from analytics.workspace.base.exports import FORMATS, export
from dashboard.cli import main

NAMES = ["=1+1", "+a", "-b", "@c", 'd;"e",f', "Umsätze"]


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(
    ("rule", "zone"), [("h", "Europe/Berlin"), ("h", None), ("B", None), ("7D", None), ("QS", None)]
)
def test_downloads_read_back(format, rule, zone):
    dates = pd.date_range("2021-10-30", periods=60, freq=rule, tz=zone, name="date")
    values = np.random.default_rng(1).normal(size=(60, 6)) * [1, 1e3, 1e-8, 1e15, 1, 0]
    table = pd.DataFrame(values, dates, NAMES)
    table.iloc[5, 0] = np.nan
    data = export(table, format, {"Source": "An office", "Settings": "start = 2020-01-01\n"})
    # A workbook holds 16 digits.
    pd.testing.assert_frame_equal(
        read_table(data).frame, table, check_freq=False, rtol=1e-15, atol=0
    )


def test_an_adjustment_reads_back_as_its_original():
    dates = pd.date_range("2020-01-01", periods=5, name="date")
    original = [1.125, 2.125, 3.125, np.nan, np.nan]
    table = pd.DataFrame({"original": original, "adjusted": original, "factor": 1.0}, dates)
    assert read_series(export(table)).tolist() == original[:3]


def test_csv_byte_for_byte():
    dates = pd.DatetimeIndex(["2021-10-31 00:00Z", "2021-10-31 01:00Z"]).tz_convert("Europe/Berlin")
    table = pd.DataFrame({"=x": [1.0, np.nan], "y": [0.1, -2e-9], "n": 0, "t": ["-a", None]}, dates)
    assert export(table) == (
        b"date,'=x,y,n,t\n2021-10-31T02:00:00+02:00,1.0,0.1,0,'-a\n"
        b"2021-10-31T02:00:00+01:00,,-2e-9,0,\n"
    )
    assert export(table, "semicolon").decode().splitlines()[:2] == [
        "\ufeffdate;'=x;y;n;t",
        "2021-10-31T02:00:00+02:00;1,0;0,1;0;'-a",
    ]


def test_workbook_has_source_and_settings_and_no_formula():
    table = pd.DataFrame({"=SUM(A1)": ["=2+2"]}, pd.DatetimeIndex(["2020-01-31"]))
    data = export(table, "xlsx", {"Title": "=cmd", "Settings": 'a = 1\nb = "x"\n'})
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    assert book.get_sheet_by_name("Data").to_python()[1][1] == "=2+2"
    assert book.get_sheet_by_name("Source and settings").to_python() == [
        ["Title", "=cmd"],
        ["Settings", "a = 1"],
        ["", 'b = "x"'],
    ]
    archive = zipfile.ZipFile(io.BytesIO(data))
    assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_the_command_prints_clean_csv_and_its_flags_settle_doubts(tmp_path):
    file = tmp_path / "a.csv"
    file.write_text("Monat;A;B\nJan 2020;1.234;1\nFeb 2020;2.345;2\nMär 2020;3.456;3\n", "utf-8")
    refused = CliRunner().invoke(main, ["read", str(file)])
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert "--decimal comma" in refused.stderr
    every = CliRunner().invoke(main, ["read", str(file), "--decimal", "comma"])
    assert every.stdout.splitlines()[:2] == ["date,A,B", "2020-01-01,1234.0,1.0"]
    one = CliRunner().invoke(main, ["read", str(file), "--column", "b"])
    assert one.stdout.splitlines()[:2] == ["date,value", "2020-01-01,1.0"]
