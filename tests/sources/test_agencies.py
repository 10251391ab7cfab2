"""Calendars, archives and tables as offices in many countries publish them."""

import io
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from babel.dates import format_date

from analytics.errors import DeseasonError
from analytics.sources.files import unpack
from analytics.sources.read import read_series, read_table
from tests.sources.invented import DAYS, MONTHS, QUARTERS, VALUES, across, check, lines, workbook

ROMAN = ["I", "II", "III", "IV"]
ARABIC = {ord(str(digit)): 0x660 + digit for digit in range(10)}
ENGLISH = list(MONTHS[:12].strftime("%b"))
YEARS = {2019 + n: VALUES[12 * n : 12 * n + 12] for n in range(3)}
TURN_OF_2011 = pd.date_range("2010-12-15", periods=len(VALUES))


def row(*cells):
    return ";".join(map(str, cells)) + "\n"


def zipped(**files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def notes(table):
    return " ".join(table.notes)


SPELLINGS = {
    "Reiwa": (MONTHS, lambda d: f"令和{d.year - 2018 if d.year > 2019 else '元'}年{d.month}月"),
    "era by its initial": (MONTHS, lambda d: f"R{d.year - 2018}.{d.month}"),
    "era named once": (
        QUARTERS, lambda d: "平成" * (d == QUARTERS[0]) + f"{d.year - 1988}年{d.quarter}季"
    ),
    "Taiwan": (MONTHS, lambda d: f"{d.year - 1911}年{d.month}月"),
    "Taiwan in digits": (MONTHS, lambda d: f"{d.year - 1911}{d:%m}"),
    "Taiwan from 99 to 100": (TURN_OF_2011, lambda d: f"{d.year - 1911}/{d:%m/%d}"),
    "Buddhist": (MONTHS, lambda d: f"{format_date(d, 'MMM', 'th')} {d.year + 543}"),
    "Buddhist in digits": (DAYS, lambda d: f"{d:%d/%m}/{d.year + 543}"),
    "Arabic digits": (MONTHS, lambda d: f"{d:%Y/%m}".translate(ARABIC)),
    "two languages": (MONTHS, lambda d: f"{d.year} {format_date(d, 'MMMM', 'tr')} - {d:%B}"),
    "Tuesday or March": (DAYS, lambda d: format_date(d, "EEE, d MMM y", "es")),
    "Vietnamese": (DAYS, lambda d: format_date(d, "long", "vi")),
    "four digits": (MONTHS, lambda d: f"{d:%y%m}"),
    "six digits": (DAYS, lambda d: f"{d:%y%m%d}"),
    "Roman quarters": (QUARTERS, lambda d: f"{d.year}T{ROMAN[d.quarter - 1]}"),
    "Korean quarters": (QUARTERS, lambda d: f"{d.year}년 {d.quarter}/4분기"),
    "Japanese quarters": (QUARTERS, lambda d: f"{d.year}年{d.month}~{d.month + 2}月期"),
}  # fmt: skip


@pytest.mark.parametrize("name", SPELLINGS)
def test_calendars(name):
    dates, spelled = SPELLINGS[name]
    check("date;x\n" + lines(dates, lambda d, v: f"{spelled(d)};{v}"), dates)


@pytest.mark.parametrize("spelled", ["{n}年{d.month}月", "{thai} {n}"])
def test_a_short_year_of_an_unnamed_era_is_refused(spelled):
    def line(d, v):
        return spelled.format(d=d, n=d.year - 1992, thai=format_date(d, "MMM", "th")) + f";{v}"

    with pytest.raises(DeseasonError, match="dates"):
        read_series(("date;x\n" + lines(MONTHS, line)).encode())


def test_iso_dates_load_no_language():
    script = """
import sys
from analytics.sources.read import read_table
days = [f"2020-01-{day:02}" for day in range(1, 29)]
read_table(("date,north,south,east\\n" + "".join(f"{d},1,2,3\\n" for d in days)).encode())
rows = "".join(f"{d},{geo},1\\n" for d in days for geo in ("North", "Zone 12"))
read_table(f"date,geo,value\\n{rows}".encode())
sys.exit("babel" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize(
    "head", ["{year};{months}", "Year {year}\nKind;{months}", ";{year}\n;{months}"]
)
def test_a_table_for_each_year(head):
    text = "".join(
        head.format(year=year, months=row(*ENGLISH))
        + row("Shops", *values)
        + row("Cafes", *[3.5] * 12)
        for year, values in YEARS.items()
    )
    assert "left out" not in notes(check(text, MONTHS, "Shops"))


@pytest.mark.parametrize("head", [";{year}-{m:02}", ";{year}{m:02}"])
def test_long_tables_across_below_one_another(head):
    others = "".join(row(f"Item {n}", *[3.5] * 12) for n in range(70))
    text = "".join(
        "".join(head.format(year=year, m=m) for m in range(1, 13)) + f"\n{others}{row('Shops', *v)}"
        for year, v in YEARS.items()
    )
    check(text, MONTHS, "Shops")


def test_years_saved_with_a_decimal_point():
    rows = (row(f"{2012 + n}.0", *VALUES[4 * n : 4 * n + 4]) for n in range(9))
    check(row("Year", *ROMAN) + "".join(rows), QUARTERS)


def test_a_label_on_the_first_of_its_years():
    text = row("Flow", "Year", *ENGLISH)
    for flow, more in (("Exports", 0), ("Imports", 1)):
        for year, values in YEARS.items():
            text += row(flow if year == 2019 else "", year, *(value + more for value in values))
    check(text, MONTHS, "Exports")


def test_the_year_in_the_name_of_the_sheet():
    book = {str(year): [["Month", "x"], *zip(ENGLISH, YEARS[year], strict=True)] for year in YEARS}
    assert "'Notes'" in notes(check(workbook(Notes=[["Read me"]], **book), MONTHS))


def test_raw_and_adjusted_sheets_are_not_mixed():
    book = {
        f"{kind} {year}": [
            ["date", "x"],
            *([f"{year}-{m + 1}", v + more] for m, v in enumerate(values)),
        ]
        for kind, more in (("Raw", 0), ("Adjusted", 1))
        for year, values in YEARS.items()
    }
    assert "'Adjusted 2021'" in notes(check(workbook(**book), MONTHS))


def test_a_slip_in_one_year_stops_the_reading():
    book = {str(year): [[f"{year}-{m:02}-01", 1.5] for m in range(1, 13)] for year in YEARS}
    book["2021"][5][0] = "2021-06-31"
    with pytest.raises(DeseasonError, match=r"Sheet '2021'.*2021-06-31"):
        read_series(workbook(**book))


def test_numbers_around_the_table_are_named():
    text = row("Weight", 0.4) + row("Year", *ENGLISH, "Total")
    text += "".join(row(year, *values, 9) for year, values in YEARS.items())
    said = notes(check(text + row("Average", *YEARS[2019]), MONTHS))
    assert "(16 in all): line 6 ('Average'), column 14 ('Total'), line 1 ('Weight')." in said


def test_a_change_of_scale_or_of_name_is_told():
    scaled = lines(MONTHS, lambda d, v: f"{d:%Y-%m},{v},{6 if d.year < 2021 else 3}")
    assert "scale" in notes(check("TIME_PERIOD,OBS_VALUE,UNIT_MULT\n" + scaled, MONTHS))
    renamed = lines(MONTHS, lambda d, v: f"{d:%F},{'AB'[d.year > 2020]},{v}\n{d:%F},C,4")
    assert "'A' ends before 'B' begins" in notes(read_table(f"date,geo,x\n{renamed}".encode()))


def test_spellings_that_share_dates_stay_apart():
    text = "date,unit,x\n" + lines(MONTHS, lambda d, v: f"{d:%F},mW,{v}\n{d:%F},MW,4")
    assert "kept apart" in notes(check(text, MONTHS, "mW"))


def test_titled_tables_across():
    text = "".join(
        f"{title}\nKind{across(MONTHS, lambda d, v: f'{d:%Y-%m}')}" + row("Shops", *values)
        for title, values in (("Raw", [1.5] * 36), ("Adjusted", VALUES))
    )
    check(text, MONTHS, "Adjusted, Shops")


def test_two_tickers_are_not_joined_though_their_dates_differ():
    text = "AAA;;BBB;\nDate;Last;Date;Last\n" + lines(
        DAYS, lambda d, v: f"2018-{d:%m-%d};1;{d:%F};{v}"
    )
    check(text.replace("2018-02-29", "2018-01-29"), DAYS, "BBB")


@pytest.mark.parametrize("minutes", [15, 30])
def test_numbered_parts_of_hours_through_a_change_of_the_clocks(minutes):
    zone = "Europe/London"
    times = pd.date_range("2022-08-01", "2022-11-30", freq=f"{minutes}min", tz=zone)[:-1]
    table = pd.DataFrame({"date": times.date, "x": np.arange(len(times)) + 0.5})
    table.insert(1, "Settlement period", table.groupby("date").cumcount() + 1)
    series = read_series(table.to_csv(index=False).encode(), timezone=zone)
    assert series.index.equals(times)
    assert series.tolist() == table["x"].tolist()


def test_text_among_numbers_takes_their_level():
    for level, text, value in ((90.5, "88,379", 88.379), (90_000, "88.379", 88379)):
        rows = [[f"{day:%F}", text if day.day == 15 else level] for day in DAYS[:10]]
        assert read_series(workbook(Data=[["date", "x"], *rows]))["2020-02-15"] == value


def test_a_column_is_judged_by_all_its_rows():
    days = pd.date_range("2001-01-01", periods=6000, name="date")
    # At both ends it counts the rows.
    counts = pd.Series(np.arange(6000), days, name="n").mask(days.year == 2010, 5)
    assert list(read_table(counts.to_frame().assign(x=1.5).to_csv().encode()).frame) == ["n", "x"]


def test_an_archive_with_a_file_for_each_year():
    files = {
        f"{year}.csv": "date;x\n" + "".join(row(f"{year}-{m + 1}", v) for m, v in enumerate(values))
        for year, values in YEARS.items()
    }
    assert "'guide'" in notes(check(zipped(guide=b"%PDF\0\0\1\xff", **files), MONTHS))


def test_merged_cells_and_footnotes_of_a_web_page():
    def line(d, v):
        return f"<tr>{f'<td rowspan=12>{d.year}' * (d.month == 1)}<td>{d:%b}<td>{v}<sup>1</sup>"

    check(f"<html><table><tr><th colspan=2>Period<th>x{lines(MONTHS, line)}</table>", MONTHS, "x")


@pytest.mark.parametrize(
    "cell",
    [
        '<span style="display: none">70<span>0</span>1</span>{}',
        "{}<b hidden>99</b>",
        '<span style="visibility:hidden">1</span>{}<i hidden>9',
        "<img hidden>{}<sup> </sup>",
        "{}<sup></sup>",
    ],
)
def test_what_a_web_page_does_not_show_is_no_part_of_a_number(cell):
    rows = lines(MONTHS, lambda d, v: f"<tr><td>{d:%F}<td>{cell.format(v)}")
    check(f"<html><table><tr><th>Period<th>x{rows}</table>", MONTHS, "x")


def test_excel_xml():
    def line(d, v):
        date = f'<Cell><Data ss:Type="DateTime">{d:%F}T00:00:00.000</Data></Cell>'
        return f'<Row>{date}<Cell ss:Index="3"><Data ss:Type="Number">{v:.3f}</Data></Cell></Row>'

    check(f'<?xml version="1.0"?><Worksheet><Table>{lines(MONTHS, line)}</Table>', MONTHS)


def stata(frame, **options):
    frame.to_stata(file := io.BytesIO(), write_index=False, **options)
    return file.getvalue()


@pytest.mark.parametrize("version", [114, 118])
def test_stata(version):
    frame = pd.DataFrame({"t": QUARTERS, "geo": pd.Categorical(["A"] * 36), "x": VALUES})
    data = stata(frame.astype({"x": "float32"}), convert_dates={"t": "tq"}, version=version)
    check(data, QUARTERS)
    with pytest.raises(DeseasonError, match="damaged"):
        read_table(data[: len(data) // 3])


def test_limits_hold_in_archives_pages_and_stata_files(monkeypatch):
    monkeypatch.setattr(unpack, "MAX_BYTES", 10**6)
    monkeypatch.setattr(unpack, "MAX_ROWS", 1000)
    for data in (
        zipped(inner=zipped(**{"xl/workbook.xml": b" " * (10**6 + 1)})),
        zipped(a=b"2020,1\n" * 600, b=b"2021,1\n" * 600),
        b"<table>" + b"<tr><td>1" * 1100,
        stata(pd.DataFrame({"x": range(1001)})),
    ):
        with pytest.raises(DeseasonError, match="too large"):
            read_table(data)
