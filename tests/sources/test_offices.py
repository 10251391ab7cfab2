"""Layouts of statistical offices that were misread or refused."""

import itertools

import numpy as np
import pandas as pd
import pytest

from analytics.errors import DeseasonError
from analytics.sources.read import read_table

MONTHS = pd.date_range("2014-01", periods=48, freq="MS")
VALUES = 100.5 + np.arange(48)
SPANISH = ["Ene", "Feb", "Mar", "Abr", "May", "Jun", "Jul", "Ago", "Sep", "Oct", "Nov", "Dic"]


def read(lines, column=None):
    return read_table("\n".join(lines).encode(), column)


def check(series, values=VALUES):
    assert list(series.index) == list(MONTHS)
    assert series.to_numpy() == pytest.approx(values)


def spanish(row, word):
    names = [word if at == row else SPANISH[at % 12] for at in range(48)]
    return ["Año,Mes,Ventas", *map("{0.year},{1},{2}".format, MONTHS, names, VALUES)]


@pytest.mark.parametrize(("row", "word"), [(0, "Jan"), (19, "Aug"), (47, "December")])
def test_an_english_month_among_others_is_read(row, word):
    check(read(spanish(row, word)).series())


@pytest.mark.parametrize("row", [11, 12, 19])
def test_a_month_that_cannot_be_read_is_no_annual_row(row):
    with pytest.raises(DeseasonError, match=f"line {row + 2}.*Xyz"):
        read(spanish(row, "Xyz"))


@pytest.mark.parametrize("title", [[], ["Prices"]])
def test_twelve_unnamed_numbers_a_year_are_months(title):
    rows = [
        f"{2014 + n}," + ",".join(map(str, each)) for n, each in enumerate(VALUES.reshape(4, 12))
    ]
    table = read([*title, *rows])
    check(table.series())
    assert "January to December" in table.notes[0]
    assert read(["year," + ",".join(f"shop {n}" for n in "abcdefghijkl"), *rows]).frame.shape == (
        4,
        12,
    )


def test_captioned_blocks_are_series_of_their_own_or_summaries():
    def block(caption, values, months=range(12)):
        by_month = values.reshape(4, 12).T
        return [f"{caption};;;;", *(";".join([SPANISH[m], *map(str, by_month[m])]) for m in months)]

    first = [";2014;2015;2016;2017", *block("On the month", VALUES)]
    table = read([*first, *block("On December", VALUES + 7, [11])])
    check(table.series())
    assert "'On December'" in table.notes[0]
    both = read([*first, *block("On the year", VALUES + 7)])
    check(both.series("On the month"))
    check(both.series("On the year"), VALUES + 7)


def test_a_week_53_shows_which_weeks_are_meant():
    def weeks(long):
        names = [f"{y}-W{w:02}" for y in (2014, 2015, 2016) for w in range(1, 53 + (y in long))]
        return read(["week,cases", *(f"{name},{n}" for n, name in enumerate(names))])

    for year, first in ((2014, "2013-12-29"), (2015, "2013-12-30")):
        table = weeks([year])
        assert list(table.frame.index) == list(pd.date_range(first, periods=157, freq="7D"))
        assert any("epidemiological" in note for note in table.notes) == (year == 2014)
    with pytest.raises(DeseasonError, match="W53"):
        weeks([2014, 2015, 2016])


def test_a_heading_of_several_columns_chooses_none():
    head = [
        ",All,,,,Industry,,Trade,,Building,",
        ",Index,,Balance,,Balance,,Balance,,Balance,",
        "Month" + ",Climate,Outlook" * 5,
    ]
    rows = [
        f"{m:%Y-%m}," + ",".join(map(str, v + np.arange(10)))
        for m, v in zip(MONTHS, VALUES, strict=True)
    ]
    with pytest.raises(DeseasonError, match=r"fits 5 series.*Trade, Balance, Climate"):
        read([*head, *rows], "Climate")
    check(read([*head, *rows], "All, Balance, Climate").series(), VALUES + 2)


@pytest.mark.parametrize("shuffled", [False, True])
def test_series_that_only_several_labels_tell_apart(shuffled):
    labels = list(itertools.product("abcde", "fghij", "klmnop"))
    rows = [
        f"flow {a},kind {b},area {c},{month:%Y%m},{value + 100 * n}"
        for n, (a, b, c) in enumerate(labels)
        for month, value in zip(MONTHS, VALUES, strict=True)
    ]
    rows = np.random.default_rng(0).permutation(rows) if shuffled else rows
    table = read(["Flow,Kind,Area,Ref,Amount", *rows])
    assert table.frame.shape[1] == len(labels)
    check(table.series("flow a, kind g, area l"), VALUES + 700)


@pytest.mark.parametrize("western", ["{}", "({})", "{}年"])
@pytest.mark.parametrize("mark", ["p", "※", "注1)", "(注)", "*", "1)"])
def test_eras_western_years_and_note_marks_share_a_column(western, mark):
    def year(date):
        cells = {1: f"平成{date.year - 1988}年", 2: western.format(date.year), 4: mark}
        return cells.get(date.month, "")

    rows = [f"{year(m)},{m.month}月,{v}" for m, v in zip(MONTHS, VALUES, strict=True)]
    check(read(["年,月,指数", *rows]).series())
