"""A known series in mixed layouts, languages and encodings comes back equal, or is refused."""

import io
import random
import zipfile
from functools import cache

import numpy as np
import pandas as pd
import pytest
from babel.dates import get_month_names, get_quarter_names

from analytics.sources.options import Ambiguous
from analytics.sources.read import read_table
from tests.sources.invented import workbook

# A name for the series, and the code page of the language.
LANGUAGES = {
    "en": ("Sales", "cp1252"),
    "de": ("Umsätze", "cp1252"),
    "fr": ("Activité", "cp1252"),
    "es": ("Producción", "cp1252"),
    "pt": ("Produção", "cp1252"),
    "fi": ("Myynti", "cp1252"),
    "id": ("Penjualan", "cp1252"),
    "pl": ("Sprzedaż", "cp1250"),
    "cs": ("Tržby", "cp1250"),
    "hr": ("Potrošnja", "cp1250"),
    "hu": ("Érték", "cp1250"),
    "tr": ("Satış", "cp1254"),
    "lt": ("Vertė", "cp1257"),
    "ru": ("Оборот", "cp1251"),
    "uk": ("Обсяг", "cp1251"),
    "el": ("Πωλήσεις", "cp1253"),
    "ar": ("المبيعات", "cp1256"),
    "th": ("ยอดขาย", "cp874"),
    "ja": ("売上高", "cp932"),
    "zh": ("工业增加值", "gbk"),
    "ko": ("전국", "cp949"),
}


def down(name, table):
    return {"": [["", name], *table[["date", "cell"]].to_numpy().tolist()]}


def long(name, table):
    rows = [
        row for d, c in table[["date", "cell"]].to_numpy() for row in ([name, d, c], ["B", d, "7"])
    ]
    return {"": [["region", "date", "value"], *rows]}


def across(name, table):
    return {"": [["", *table["date"]], [name, *table["cell"]], ["B", *["7"] * len(table)]]}


def side_by_side(name, table):
    rows = zip(table["date"], table["cell"], table["date"][::-1], strict=True)
    return {"": [["Date", name, "", "Date", "B"], *([d, c, "", e, "7"] for d, c, e in rows)]}


def stacked(name, table):
    halves = (table[: len(table) // 2], table[len(table) // 2 :])
    return {"": [row for half in halves for row in (*down(name, half)[""], [])]}


def sheets(name, table):
    """The last has two rows."""
    return {"Part 1": down(name, table[:-2])[""], "Part 2": down(name, table[-2:])[""]}


def year_on_first_row(name, table):
    years = table["year"].mask(table["year"].duplicated(), "")
    return {
        "": [["", "", name], *map(list, zip(years, table["period"], table["cell"], strict=True))]
    }


def years_by_periods(name, table):
    periods = list(table["period"].unique())
    cells = table["cell"].to_numpy().reshape(-1, len(periods))
    rows = ([year, *row] for year, row in zip(table["year"].unique(), cells, strict=True))
    return {"": [[name], ["", *periods], *rows]}


def periods_by_years(name, table):
    title, *rows = years_by_periods(name, table)[""]
    return {"": [title, *map(list, zip(*rows, strict=True))]}


OF_WHOLE_DATES = [down, long, across, side_by_side, stacked, sheets]
LAYOUTS = [*OF_WHOLE_DATES, year_on_first_row, years_by_periods, periods_by_years]


@cache
def period_names(language, width, rule):
    names = get_month_names if rule == "MS" else get_quarter_names
    return dict(names(width, "stand-alone", language))


def written(dates, periods, marks):
    values = np.round(np.random.default_rng(len(dates)).normal(2000, 700, len(dates)), 2)
    cells = [
        f"{value:,.2f}".translate(str.maketrans({",": marks[0], ".": marks[1]})) for value in values
    ]
    table = pd.DataFrame({"year": dates.year.astype(str), "period": periods, "cell": cells})
    return table.assign(date=table["period"] + " " + table["year"]), values


def saved(tables, form, encoding="utf-8"):
    if form == "xlsx":
        return workbook(**{name or "Data": rows for name, rows in tables.items()})
    if form == "html":
        rows = ("".join("<tr><td>" + "<td>".join(row) for row in rows) for rows in tables.values())
        return "".join(f"<table>{table}</table>" for table in rows).encode(encoding)
    files = {
        name: "".join(form.join(f'"{c}"' if form in c else c for c in row) + "\r\n" for row in rows)
        for name, rows in tables.items()
    }
    if len(files) == 1:
        return files[""].encode(encoding)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text.encode(encoding))
    return packed.getvalue()


def assert_read(data, name, dates, values, **options):
    series = read_table(data, name, **options).series()
    assert series.index.equals(dates)
    np.testing.assert_array_equal(series, values)


@pytest.mark.parametrize("seed", range(42))
def test_any_mixture(seed):
    draw = random.Random(seed).choice
    language = list(LANGUAGES)[seed % len(LANGUAGES)]
    name, code_page = LANGUAGES[language]
    rule, layout = draw(["MS", "QS"]), draw(LAYOUTS)
    each = 12 if rule == "MS" else 4
    dates = pd.date_range(str(draw(range(1950, 2015))), periods=each * draw([4, 9]), freq=rule)
    names = period_names(language, draw(["wide", "abbreviated"]), rule)
    if rule == "QS" and draw([True, False, False]):
        names = {1: "I", 2: "II", 3: "III", 4: "IV"}
    periods = [names[n] for n in (dates.month if rule == "MS" else dates.quarter)]
    table, values = written(dates, periods, draw([("", "."), (",", "."), (".", ","), (" ", ",")]))
    if language in ("ja", "zh", "ko"):
        table["date"] = table["year"] + ("년 " if language == "ko" else "年") + table["period"]
    form = draw([",", ";", "\t", "xlsx", "html"])
    data = saved(layout(name, table), form, draw(["utf-8", "utf-8-sig", "utf-16", code_page]))
    assert_read(data, name, dates, values)


@pytest.mark.parametrize("seed", range(12))
def test_days_in_digits_are_read_or_the_doubt_is_named(seed):
    draw = random.Random(seed).choice
    dates = pd.date_range("2011-03-01", periods=draw([12, 70]), freq=draw(["D", "W-FRI"]))
    spelling, order = draw([("%d/%m/%Y", "dmy"), ("%m/%d/%Y", "mdy"), ("%y-%m-%d", "ymd")])
    table, values = written(dates, "", ("", "."))
    table["date"] = dates.strftime(spelling)
    data = saved(draw(OF_WHOLE_DATES)("Sales", table), draw([";", "xlsx"]))
    try:
        assert_read(data, "Sales", dates, values)
    except Ambiguous as doubt:
        assert (doubt.option, order in doubt.choices) == ("date_order", True)
        assert_read(data, "Sales", dates, values, date_order=order)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_past_5000_months(layout):
    dates = pd.date_range("1601-01-01", periods=12 * 420, freq="MS")
    names = period_names("fr", "wide", "MS")
    table, values = written(dates, [names[month] for month in dates.month], (" ", ","))
    assert_read(saved(layout("Ventes", table), ";"), "Ventes", dates, values)


@pytest.mark.parametrize("layout", OF_WHOLE_DATES)
@pytest.mark.parametrize("spelling", ["%Y%m%d", "serial"])
def test_every_layout_past_5000_days_written_as_numbers(layout, spelling):
    dates = pd.bdate_range("2001-01-01", periods=5100)
    table, values = written(dates, "", ("", "."))
    serials = (dates - pd.Timestamp("1899-12-30")).days.astype(str)
    table["date"] = serials if spelling == "serial" else dates.strftime(spelling)
    assert_read(saved(layout("Sales", table), ","), "Sales", dates, values)
