"""Files that are ambiguous, damaged or too large: one message, and an option that settles it."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from analytics.errors import DeseasonError
from analytics.sources.files import unpack
from analytics.sources.options import Ambiguous
from analytics.sources.read import read_linked, read_series, read_table


def daily(cells, mark=";"):
    dates = pd.date_range("2020-01-01", periods=len(cells))
    rows = [f"{date:%F}{mark}{cell}\n" for date, cell in zip(dates, cells, strict=True)]
    return f"date{mark}x\n{''.join(rows)}".encode()


def doubt(data, option, *arguments):
    with pytest.raises(Ambiguous) as caught:
        read_series(data, *arguments)
    assert caught.value.option == option
    assert "--" + option.replace("_", "-") in str(caught.value)
    return str(caught.value)


def test_day_or_month_first():
    data = b"date,x\n" + b"".join(b"01/%02d/2020,%d\n" % (n, n) for n in range(1, 13))
    assert "01/02/2020" in doubt(data, "date_order")
    assert read_series(data, date_order="dmy").index[1] == pd.Timestamp("2020-02-01")
    assert read_series(data, date_order="mdy").index[1] == pd.Timestamp("2020-01-02")


def test_both_orders_in_one_column_are_refused():
    data = b"date,x\n13/01/2020,1\n14/01/2020,2\n01/15/2020,3\n16/01/2020,4\n"
    with pytest.raises(DeseasonError, match=r"line 4, '01/15/2020'"):
        read_series(data)


def test_point_as_decimal_or_thousands():
    data = daily(["1.234", "2.345", "3.456"])
    assert "1.234" in doubt(data, "decimal")
    assert read_series(data, decimal="point").iloc[0] == 1.234
    assert read_series(data, decimal="comma").iloc[0] == 1234


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.234", "987", "1.012"], [1234, 987, 1012]),
        (["1.234", "0.987", "1.012"], [1.234, 0.987, 1.012]),
        (["1.234", "1.234.567", "12"], [1234, 1234567, 12]),
        (["1.234", "2,5", "-3"], [1234, 2.5, -3]),
        (["1\u202f234,5", "1'234", "\u22122,5"], [1234.5, 1234, -2.5]),
        (["9.083E+03", "８００６", "1"], [9083, 8006, 1]),
        (["1,23,456.5", "1E+3", "12-"], [123456.5, 1000, -12]),
        (["1,5E-3", "+2,25 %", "3,5 €"], [0.0015, 2.25, 3.5]),
        (["12.5 p", "13.5(e)", "14.5*", "15.5 [r]"], [12.5, 13.5, 14.5, 15.5]),
        (["5", "(30)", "90", "1"], [5, -30, 90, 1]),
        (["5", "-999", "n/a", "#N/A", ": c", "..", "inf", "7"], [5, *[np.nan] * 6, 7]),
    ],
)
def test_numbers(cells, values):
    np.testing.assert_array_equal(read_series(daily(cells)), values)


def test_brackets_around_a_level():
    data = daily(["101", "(102)", "103"])
    doubt(data, "brackets")
    assert read_series(data, brackets="positive").iloc[1] == 102
    assert read_series(data, brackets="negative").iloc[1] == -102


def test_a_typo_is_named():
    series = read_series(daily(["1", "1O5", "3", "4"]))
    assert np.isnan(series.iloc[1])
    assert "'1O5'" in series.attrs["notes"][0]


def test_an_empty_column_is_named():
    table = read_table(b"date,a,b,c\n2020-01,1,,NA\n2020-02,2,,NA\n2020-03,3,,NA\n")
    assert (list(table.frame), list(table.skipped)) == (["a"], ["b", "c"])


def test_repeated_dates():
    data = daily([1, 2, 3, 4]) + b"2020-01-02;6\n"
    assert "2020-01-02" in doubt(data, "duplicates")
    for rule, value in {"first": 2, "last": 6, "mean": 4, "sum": 8}.items():
        assert read_series(data, duplicates=rule).tolist() == [1, value, 3, 4]
    assert read_series(daily([1, 2, 3]) + b"2020-01-02;2\n").tolist() == [1, 2, 3]


@pytest.fixture
def autumn():
    hours = pd.date_range("2021-10-30", periods=72, freq="h", tz="Europe/Berlin", name="date")
    return pd.Series(np.arange(72.0), hours, name="x")


@pytest.mark.parametrize("step", [1, -1])
def test_doubled_hour(autumn, step):
    data = autumn.tz_localize(None)[::step].to_csv().encode()
    assert "2021-10-31 02:00" in doubt(data, "timezone")
    series = read_series(data, timezone="Europe/Berlin")
    pd.testing.assert_series_equal(series, autumn, check_freq=False)


def test_offsets_keep_the_local_clock(autumn):
    pd.testing.assert_series_equal(read_series(autumn.to_csv().encode()), autumn, check_freq=False)
    parquet = autumn.to_frame().to_parquet()
    pd.testing.assert_series_equal(read_series(parquet), autumn, check_freq=False)


def test_a_header_that_says_utc_outranks_the_zone(autumn):
    data = autumn.tz_convert(None).rename_axis("Time (UTC)").to_csv().encode()
    assert list(read_series(data, timezone="Europe/Berlin").index) == list(autumn.index)


def test_local_midnights_written_in_utc():
    days = pd.date_range("2021-03-20", periods=20, tz="Europe/Berlin")
    data = pd.Series(1.5, days.tz_convert("UTC"), name="x").to_csv().encode()
    doubt(data, "timezone")
    assert list(read_series(data, timezone="Europe/Berlin").index) == list(days.tz_localize(None))


def test_two_digit_years_span_the_century():
    months = pd.date_range("1947-01-01", "2020-12-01", freq="MS")
    data = pd.Series(1.5, months.strftime("%b-%y"), name="x").to_csv().encode()
    assert list(read_series(data).index) == list(months)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"date,x\n", "No numbers"),
        (b"a,b\n1,2\n3,4\n", "No dates"),
        (b"d,x\nJan-01,1\nJan-02,2\nJan-03,3\n", "with the year"),
        (b"<!DOCTYPE html><html>Sign in</html>", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a table"),
        (b"PK\x03\x04broken", "damaged"),
        (b"\xd0\xcf\x11\xe0broken", "damaged"),
        (b"PAR1broken", "damaged"),
        (gzip.compress(daily(range(500)))[:-40], "cut short"),
        (daily([1, 2, 3]) + b"2020-02-31;4\n2020-03-01;5\n", "line 5, '2020-02-31'"),
        (daily([1, 2, 3]) + b"2020-13-04;4\n", "line 5, '2020-13-04'"),
        (daily(["1,5", "2,5", "3,5"], ","), "line 2 there are more numbers"),
        (b"Year,Nov,Dec,Jan,Feb\n2018,1,2,3,4\n2019,1,2,3,4\n2020,1,2,3,4\n", "January"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusal_names_the_cause(data, cause):
    with pytest.raises(DeseasonError, match=cause):
        read_series(data)


def test_a_stray_quote_spoils_one_line():
    data = b'date,x,note\n2020-01-01,1,"open\n2020-01-02,2,\n2020-01-03,3,\n'
    assert read_series(data).tolist() == [1, 2, 3]


def test_names_must_fit_one_series():
    data = b"date,Food (NSA),Food (SA)\n2020-01,1,2\n2020-02,1,2\n2020-03,1,2\n"
    for column, cause in {None: "2 series", "Food": "fits 2", "Fod": r"Food \(NSA\)"}.items():
        with pytest.raises(DeseasonError, match=cause):
            read_series(data, column)
    assert read_series(data, "food (sa)").iloc[0] == 2


def test_limits(monkeypatch):
    monkeypatch.setattr(unpack, "MAX_BYTES", 10**6)
    monkeypatch.setattr(unpack, "MAX_ROWS", 1000)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", b"0" * (10**6 + 1))
    for data in (b"0" * (10**6 + 1), gzip.compress(b"0" * (10**6 + 1)), packed.getvalue()):
        with pytest.raises(DeseasonError, match="1 MB"):
            read_table(data)
    assert len(read_series(daily(range(1000)))) == 1000
    long = daily(range(1001))
    for data in (
        long,
        long.decode().encode("utf-16"),
        pd.DataFrame({"x": range(1001)}).to_parquet(),
    ):
        with pytest.raises(DeseasonError, match="million rows"):
            read_table(data)


def test_a_stray_cell_in_the_far_corner():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    with pytest.raises(DeseasonError, match="stray cells"):
        read_table(file.getvalue())


def test_downloads_on_their_own_scales_link_to_the_truth():
    weeks = pd.date_range("2010-01-03", periods=600, freq="7D")
    truth = pd.Series(np.exp(np.arange(600) / 400 + np.sin(np.arange(600) / 8.3) / 4), weeks)
    chunks = [truth[start : start + 260] for start in (170, 0, 340)]
    files = [(100 * c / c.max()).round().rename("jobs").to_csv().encode() for c in chunks]
    ratio = read_linked(files).series() / truth
    assert ratio.notna().all()
    assert ratio.max() / ratio.min() < 1.03  # Whole numbers from 30 up are off by up to 1.7%.
    with pytest.raises(DeseasonError, match="overlap"):
        read_linked(files[1:])


def counted(start, end):
    """Berlin's hours, numbered through each day, with their place in the file as the value."""
    hours = pd.date_range(start, end, freq="h", tz="Europe/Berlin")
    numbers = (hours - hours.normalize()) // pd.Timedelta(hours=1) + 1
    rows = [f"{at:%F},{numbers[n]},{n}\n" for n, at in enumerate(hours)]
    return hours, rows


@pytest.mark.parametrize(
    ("start", "end", "missing"),
    [
        ("2021-03-20", "2021-11-05", []),
        ("2021-03-20", "2021-10-31 12:00", []),
        ("2021-03-28 10:00", "2021-11-05", []),
        ("2021-03-20", "2021-11-05", ["2021-03-28,7,", "2021-10-31,7,"]),
        ("2021-03-20", "2021-11-05", ["2021-10-31,25,"]),
    ],
)
def test_counted_hours_keep_their_time_on_a_part_of_a_clock_change_day(start, end, missing):
    hours, rows = counted(start, end)
    rows = [row for row in rows if not row.startswith(tuple(missing))]
    found = read_series(f"date,hour,x\n{''.join(rows)}".encode(), "x", "Europe/Berlin").dropna()
    assert len(found) == len(rows)
    assert (found.index == hours[found.astype(int)]).all()


def test_counted_hours_with_no_whole_clock_change_day_get_a_note():
    rows = counted("2021-10-20", "2021-10-31 12:00")[1]
    table = read_table(f"date,hour,x\n{''.join(rows)}".encode(), timezone="Europe/Berlin")
    assert any("2021-10-31" in note and "an hour out" in note for note in table.notes)
