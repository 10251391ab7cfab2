"""The ways in which tables are laid out."""

import datetime as dt
import io

import pandas as pd
import pytest
import xlsxwriter

from analytics.sources.read import read_table
from tests.sources.invented import (
    COUNT,
    DAYS,
    HOURS,
    MONTHS,
    NAMES,
    QUARTERS,
    VALUES,
    WEEKS,
    across,
    backwards,
    check,
    comma,
    lines,
    name,
    workbook,
)


def test_metadata_rows_then_newest_first():
    head = '"Libellé";"Indice de la production";"Codes"\n"idBank";"010768261";""\n'
    head += '"Dernière mise à jour";"05/02/2022 08:45";""\n"Période";"";""\n'
    body = backwards(lines(MONTHS, lambda d, v: f'"{d:%Y-%m}";"{v}";"A"'))
    check(head + body, MONTHS, "010768261")


def test_workbook_with_a_cover_and_ids_below_the_titles():
    data = [
        [None, "Turnover ; Total ;", "Turnover ; Total ;"],
        ["Unit", "$ Millions", "$ Millions"],
        ["Series Type", "Original", "Trend"],
        ["Collection Month", 1, 1],
        ["Series Start", MONTHS[0], MONTHS[0]],
        ["Series End", MONTHS[-1], MONTHS[-1]],
        ["No. Obs", COUNT, COUNT],
        ["Series ID", "A334", "A335"],
        *([d, v, v / 2] for d, v in zip(MONTHS, VALUES, strict=True)),
    ]
    cover = [["Series ID", "Start", "No. Obs"], ["A334", MONTHS[0], 36], ["A335", MONTHS[0], 36]]
    table = check(workbook(Index=cover, Data1=data), MONTHS, "A334")
    assert table.how["sheet"] == "Data1"
    check(workbook(Index=cover, Data1=data), MONTHS, "Original")


def test_series_on_a_later_sheet_is_found_by_name():
    def rows(title, scale):
        return [["Date", title], *([d, v * scale] for d, v in zip(DAYS, VALUES, strict=True))]

    data = workbook(Exports=rows("out", 2), Imports=rows("in", 1))
    check(data, DAYS, "in")
    check(data, DAYS, sheet="imports")
    assert "'Imports'" in read_table(data).notes[0]


def test_long_table_with_many_attributes():
    head = "REF_DATE,GEO,DGUID,Products,UOM,UOM_ID,VECTOR,COORDINATE,VALUE,STATUS,DECIMALS\n"
    body = lines(
        MONTHS,
        lambda d, v: "\n".join(
            f'{d:%Y-%m},{geo},2016A{i},"{item}",2002=100,17,v41{i}{j},{i}.{j},'
            f"{v + 5 * (i + 2 * j)},{'E' * (d.month == 3)},1"
            for i, geo in enumerate(["Canada", "Québec"])
            for j, item in enumerate(["All-items", "Food, drink"])
        ),
    )
    assert read_table((head + body).encode()).frame.shape == (COUNT, 4)
    for column in ("v4100", "Canada, All-items", "GEO=Canada,Products=All-items"):
        check(head + body, MONTHS, column)


def test_long_table_with_numbered_series():
    body = "".join(lines(DAYS, lambda d, v, s=s: f"{s},{d:%F},{v * s}") for s in (1, 2, 3))
    check("store,date,sales\n" + body, DAYS, "1")


def test_series_of_a_long_table_that_do_not_overlap_stay_apart():
    later = lines(DAYS + pd.Timedelta(days=COUNT), lambda d, v: f"B,{d:%F},1")
    check("series,date,value\n" + lines(DAYS, lambda d, v: f"A,{d:%F},{v}") + later, DAYS, "A")


def test_long_table_below_blocks_of_metadata():
    head = 'CubeId;plkopr\nPublishingDate;2022-02-21 09:00\n\n"Date";"D0";"Value"\n'
    body = lines(MONTHS, lambda d, v: f'"{d:%Y-%m}";"LD2010";"{v}"\n"{d:%Y-%m}";"VVP";"0.4"')
    check(head + body, MONTHS, "LD2010")


def test_periods_across_below_titles_with_footnotes():
    text = '"Consumer prices by group and month"\n\n"group";"unit"'
    text += across(MONTHS, lambda d, v: f'"Index {d:%YM%m}"')
    text += '"Total";"2015=100"' + across(MONTHS, lambda d, v: comma(v))
    text += '"Food";"2015=100"' + across(MONTHS, lambda d, v: '".."' if d.month == 2 else "3,5")
    check(text + "\nLatest update:\n20220210 08:00\nSource: an office\n", MONTHS, "Total")


def test_years_above_quarters_across():
    text = (
        "Table 1.1.5\nLine,," + across(QUARTERS, lambda d, v: str(d.year) * (d.month == 1), ",")[1:]
    )
    text += "," + across(QUARTERS, lambda d, v: f"Q{d.quarter}", ",")
    text += "1,Gross domestic product" + across(QUARTERS, lambda d, v: f'"{v:,}"', ",")
    text += "2,  Goods" + across(QUARTERS, lambda d, v: "4.5", ",")
    check(text, QUARTERS, "Gross domestic product")


def test_periods_across_with_a_flag_column_after_each():
    rows = [["TIME"], ["GEO (Labels)"], ["Belgium"], ["Spain"], [], ["Special value"], [":", "n/a"]]
    for date, value in zip(MONTHS, VALUES, strict=True):
        rows[0] += [f"{date:%Y-%m}", None]
        rows[2] += [value, "p" if date.month == 12 else None]
        rows[3] += [":", None]
    rows[3][1] = 4
    check(workbook(Summary=[["Extracted", "06/06/2025"]], Sheet1=rows), MONTHS, "Belgium")


@pytest.mark.parametrize("language", ["de", "es", "roman", "ru"])
@pytest.mark.parametrize("turned", [False, True])
def test_years_by_months_with_annual_means(language, turned):
    rows = [["", *NAMES[language].split(), "Jahr"]]
    rows += [[str(2019 + i), *map(comma, VALUES[12 * i : 12 * i + 12]), "9,9"] for i in range(3)]
    rows = zip(*rows, strict=True) if turned else rows
    check("Index\n\n" + "".join(";".join(row) + "\n" for row in rows), MONTHS)


def test_years_by_numbered_quarters():
    rows = [f"{2012 + i}," + ",".join(map(str, VALUES[4 * i : 4 * i + 4])) for i in range(9)]
    check("Year,Qtr1,Qtr2,Qtr3,Qtr4\n" + "\n".join(rows), QUARTERS)


def test_fiscal_years_by_months():
    dates = pd.date_range("2018-04-01", periods=COUNT, freq="MS")
    text = "Year," + ",".join(f"{d:%b}." for d in dates[:12]) + "\n"
    for i in range(3):
        text += f"{2018 + i}-{19 + i}," + ",".join(map(str, VALUES[12 * i : 12 * i + 12])) + "\n"
    check(text, dates)


def test_years_on_rows_of_their_own():
    body = lines(MONTHS, lambda d, v: f"{d.year};5,5\n" * (d.month == 1) + f"{d:%B};{comma(v)}")
    assert "annual" in check("Period;Index\n" + body, MONTHS).notes[0]


def test_year_only_on_its_first_row_with_totals_between():
    body = lines(
        MONTHS,
        lambda d, v: (
            f"{str(d.year) * (d.month == 1)};{name('it', d)};{comma(v)}"
            + "\n;Totale;99" * (d.month == 12)
        ),
    )
    assert "left out" in check("Anno;Mese;Indice\n" + body, MONTHS).notes[0]


@pytest.mark.parametrize(
    ("dates", "header", "cells"),
    [
        (MONTHS, "Jahr;Monat", "%Y;%-m"),
        (MONTHS, "month;year", "%m;%Y"),
        (MONTHS, "y;p", "%Y;%-m"),
        (MONTHS, "time;code;label", "%Y;MONAT%m;%B"),
        (WEEKS, "Year;Week", "%G;%-V"),
        (DAYS, "year;month;date_of_month", "%Y;%-m;%-d"),
        (DAYS, "Day;Month;Year", "%d;%b;%Y"),
        (DAYS, "Weekday;Date;Year", "%a;%d/%m/%Y;%Y"),
        (HOURS, "Datum;Anfang;Ende", "%d.%m.%Y;%H:%M;%H:59"),
        (HOURS, "Date;Hour", "%F;%-H"),
        (HOURS, "Year;Month;Day;Hour;Minute", "%Y;%m;%d;%H;0"),
    ],
)
def test_date_in_several_columns(dates, header, cells):
    check(f"{header};Sales\n" + lines(dates, lambda d, v: f"{d.strftime(cells)};{v}"), dates)


def test_hours_counted_from_one():
    check("Date,Hour,Demand\n" + lines(HOURS, lambda d, v: f"{d:%F},{d.hour + 1},{v}"), HOURS)


def test_days_by_hours():
    cells = [*map(str, VALUES), *[""] * 12]
    text = "Date," + ",".join(f"H{hour}" for hour in range(1, 25)) + "\n"
    check(text + f"2021-02-14,{','.join(cells[:24])}\n2021-02-15,{','.join(cells[24:])}\n", HOURS)


def test_spreadsheet_times_in_their_own_column():
    rows = [[d.date(), dt.time(d.hour), v] for d, v in zip(HOURS, VALUES, strict=True)]
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(2, 1, ["Date", "Time", "Load"])
        for number, (day, time, value) in enumerate(rows, start=3):
            sheet.write(number, 1, day, book.add_format({"num_format": "dd/mm/yyyy"}))
            sheet.write(number, 2, time, book.add_format({"num_format": "hh:mm"}))
            sheet.write(number, 3, value)
    check(file.getvalue(), HOURS)


def test_each_series_with_its_own_dates():
    body = lines(DAYS, lambda d, v: f"{d - pd.Timedelta(days=3):%F},5,,{d:%F},{v}")
    check("Date,Bund,,Date,Gilt\n" + body, DAYS, "Gilt")


def test_two_header_rows_with_merged_cells():
    head = ",Exports,,Imports,\nMonth,Goods,Services,Goods,Services\n"
    check(head + lines(MONTHS, lambda d, v: f"{d:%Y-%m},1,2,3,{v}"), MONTHS, "Imports, Services")


def test_publication_dates_beside_the_periods():
    body = lines(MONTHS, lambda d, v: f"{d + pd.Timedelta(days=45):%F},{d:%Y-%m},{v}")
    check("release_date,month,index\n" + body, MONTHS)


def test_market_prices_with_signs_and_multiples():
    body = backwards(lines(DAYS, lambda d, v: f'"{d:%b %d, %Y}","${v:,}","1.5K","-0.35%"'))
    frame = read_table(('"Date","Price","Vol.","Change %"\n' + body).encode()).frame
    assert frame.iloc[0].tolist() == [VALUES[0], 1500, -0.35]


def test_row_numbers_are_not_a_series():
    frame = pd.DataFrame({"date": DAYS, "x": VALUES})
    assert list(check(frame.to_csv(), DAYS).frame) == ["x"]


def test_columns_aligned_with_spaces():
    head = "Title:     Some index\nUnits:     Index 2017=100\n\nDATE          VALUE\n"
    check(head + lines(MONTHS, lambda d, v: f"{d:%F}  {v:9,.2f}"), MONTHS)


def test_table_written_by_r():
    assert list(check('"x"\n' + lines(DAYS, lambda d, v: f'"{d:%F}" {v}'), DAYS).frame) == ["x"]


def test_lines_that_a_spreadsheet_kept_in_one_cell():
    text = "date,x\n" + lines(DAYS, lambda d, v: f"{d:%F},{v}")
    check("".join(f'"{line}"\n' for line in text.splitlines()), DAYS)
    check(workbook(Sheet=[[line] for line in text.splitlines()]), DAYS)


def test_comment_lines_and_a_dated_footer():
    body = lines(DAYS, lambda d, v: f"{d:%F},{v}")
    check(f"# made 2024-05-01, by an office\n2024-05-01\nday,x\n{body}\n2024-05-02 10:00\n", DAYS)


def test_columns_of_different_frequencies():
    body = lines(MONTHS, lambda d, v: f"{d:%F},{v},{'7' * (d.month % 3 == 1)}")
    assert "'gdp'" in check("date,cpi,gdp\n" + body, MONTHS).notes[0]
    table = read_table(("date,cpi,gdp\n" + body).encode(), "gdp")
    assert (table.frequency, len(table.frame)) == ("quarterly", 12)


def test_values_that_look_like_dates_stay_values():
    odd = lambda d, v: f"{d:%F},{v},{2000 + d.month / 10},{201900 + d.month},{1990 + d.month}"  # noqa: E731
    assert read_table(("date,a,b,c,d\n" + lines(MONTHS, odd)).encode()).frame.shape == (COUNT, 4)
