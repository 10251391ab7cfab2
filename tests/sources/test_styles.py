"""Invented files in the styles of statistical offices, central banks and data vendors."""

import calendar
import datetime as dt
import io

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from analytics.sources.read import read_table

COUNT = 36
VALUES = np.round(1000 + 7.25 * np.arange(COUNT) + 40 * np.sin(np.arange(COUNT)), 2).tolist()
MONTHS = pd.date_range("2019-01-01", periods=COUNT, freq="MS")
QUARTERS = pd.date_range("2012-01-01", periods=COUNT, freq="QS")
WEEKS = pd.date_range("2020-09-07", periods=COUNT, freq="7D")
DAYS = pd.date_range("2020-02-10", periods=COUNT)
HOURS = pd.date_range("2021-02-14", periods=COUNT, freq="h")
NAMES = {
    "de": "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "fr": "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "es": "ENE FEB MAR ABR MAY JUN JUL AGO SEP OCT NOV DIC",
    "it": "Gen Feb Mar Apr Mag Giu Lug Ago Set Ott Nov Dic",
    "pt": "Janeiro Fevereiro Março Abril Maio Junho Julho Agosto Setembro Outubro Novembro "
    "Dezembro",
    "nl": "jan feb mrt apr mei jun jul aug sep okt nov dec",
    "pl": "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik "
    "listopad grudzień",
    "cs": "leden únor březen duben květen červen červenec srpen září říjen listopad prosinec",
    "ru": "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    "fi": "tammikuu helmikuu maaliskuu huhtikuu toukokuu kesäkuu heinäkuu elokuu syyskuu lokakuu "
    "marraskuu joulukuu",
    "roman": "I II III IV V VI VII VIII IX X XI XII",
}


def name(language, date):
    return NAMES[language].split()[date.month - 1]


def comma(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


def lines(dates, line):
    return "".join(line(d, v) + "\n" for d, v in zip(dates, VALUES, strict=True))


def backwards(text):
    return "".join(reversed(text.splitlines(keepends=True)))


def across(dates, cell, mark=";"):
    return "".join(mark + cell(d, v) for d, v in zip(dates, VALUES, strict=True)) + "\n"


def workbook(**sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return file.getvalue()


def check(data, dates, column=None, **options):
    table = read_table(data if isinstance(data, bytes) else data.encode(), column, **options)
    series = table.series()
    assert list(series.index) == list(dates)
    assert series.tolist() == pytest.approx(VALUES, rel=1e-12)
    return table


SPELLINGS = [
    *[(MONTHS, lambda d, code=code: f"{name(code, d)} {d.year}") for code in NAMES],
    *[
        (MONTHS, lambda d, pattern=pattern: d.strftime(pattern))
        for pattern in [
            "%YM%m",
            "%Y-M%m",
            "%YMM%m",
            "%Y%m",
            "%m/%Y",
            "%m.%Y",
            "%Y.%m",
            "%Y/%m",
            "%Y:%m",
            "%b-%y",
            "%y-%b",
            "%Y %b",
            "%b%Y",
            "%B, %Y",
            "%Y %b (p)",
            "%Ym%-m",
            "%Y年%-m月",
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%-m/%-d/%y",
            "%d.%m.%y",
            "X%Y.%m",
            "M%m %Y",
            "%Y-%m*",
            "%Y%m%d",
            "%Y. %m",
        ]
    ],
    (MONTHS, lambda d: f"{name('pt', d)} de {d.year}"),
    (MONTHS, lambda d: f"{d.year + (d.month - 1) / 12:.3f}"),
    (MONTHS, lambda d: f"{d.year + d.month / 100:g}"),
    (MONTHS, lambda d: f"{d + pd.offsets.MonthEnd():%d %b %y}"),
    (MONTHS, lambda d: f"{d:%Y-%m-%d}/{d + pd.offsets.MonthEnd():%Y-%m-%d}"),
    *[
        (QUARTERS, lambda d, pattern=pattern: pattern.format(y=d.year, q=d.quarter, s=d.year % 100))
        for pattern in [
            "{y}Q{q}",
            "{y} Q{q}",
            "{y}-Q{q}",
            "Q{q} {y}",
            "Q{q}/{y}",
            "{q}Q{y}",
            "{q}Q{s}",
            "Q{q}-{s}",
            "{s}Q{q}",
            "{y}T{q}",
            "{y}-T{q}",
            "T{q} {y}",
            "{y}K{q}",
            "{y}KW0{q}",
            "{q}. Quartal {y}",
            "{y}:{q}",
            "{y}.{q}",
            "{y}{q}",
            "{y} {q}e kwartaal",
            "{q}º Trimestre de {y}",
            "{y}q{q}",
        ]
    ],
    (QUARTERS, lambda d: f"{d.year} {NAMES['roman'].split()[d.quarter - 1]}"),
    (QUARTERS, lambda d: f"{NAMES['roman'].split()[d.quarter - 1]} kw. {d.year}"),
    (QUARTERS, lambda d: f"{d:%b}-{calendar.month_abbr[d.month + 2]} {d.year}"),
    (QUARTERS, lambda d: f"{calendar.month_abbr[d.month + 2]}-{d.year}"),
    (QUARTERS, lambda d: f"{d.year + (d.quarter - 1) / 4:g}"),
    *[
        (WEEKS, lambda d, pattern=pattern: d.strftime(pattern))
        for pattern in [
            "%G-W%V",
            "%GW%V",
            "%G%V",
            "%G-%V",
            "KW %V %G",
            "%V. KW %G",
            "%G-S%V",
            "%GU%V",
            "%GV%V",
            "Week %V, %G",
            "%G-W%V-1",
            "w/c %d %b %Y",
            "Week commencing %d/%m/%Y",
        ]
    ],
    (WEEKS, lambda d: f"{d:%Y-%m-%d} - {d + pd.Timedelta(days=6):%Y-%m-%d}"),
    (WEEKS, lambda d: f"{d:%d.%m.%Y} bis {d + pd.Timedelta(days=6):%d.%m.%Y}"),
    *[
        (DAYS, lambda d, pattern=pattern: d.strftime(pattern))
        for pattern in [
            "%d/%m/%Y",
            "%-m/%-d/%Y",
            "%d-%b-%y",
            "%d%b%Y",
            "%b %-d, %Y",
            "%A, %B %d, %Y",
            "%a %d %b %Y",
            "%Y%m%d",
            "%d%m%Y",
            "%Y/%-m/%-d",
            "%-d. %-m. %Y",
            "%Y. %m. %d.",
            "%d/%m/%y",
            "%m/%d/%y",
            "%y-%m-%d",
            "%YM%mD%d",
            "%Y年%m月%d日",
            "%Y-%m-%d 00:00:00",
            "%Y-%m-%dT00:00:00.000Z",
            "%Y-%m-%dT00:00:00+01:00",
            "%m/%d/%Y 12:00:00 AM",
            "%Y-%m-%d 16:00:00-05:00",
        ]
    ],
    (DAYS, lambda d: f"{d.day}. {name('de', d)} {d.year}"),
    (DAYS, lambda d: f"{d.day}{'er' * (d.day == 1)} {name('fr', d)} {d.year}"),
    (DAYS, lambda d: str((d - pd.Timestamp("1899-12-30")).days)),
    (DAYS, lambda d: str(int(d.timestamp() * 1000))),
    *[
        (HOURS, lambda d, pattern=pattern: d.strftime(pattern))
        for pattern in [
            "%d.%m.%Y %H:%M",
            "%m/%d/%Y %I:%M:%S %p",
            "%Y-%m-%dT%H",
            "%Y%m%d%H",
            "%Y%m%d%H%M",
            "%Y%m%dT%H%M",
            "%b %-d, %Y %-I:%M %p",
            "%-d.%-m.%Y %H.%M",
            "%Y-%m-%d %H",
            "%d/%m/%Y %Hh%M",
        ]
    ],
    (HOURS, lambda d: f"{d:%Y-%m-%d %H:%M}-{d + pd.Timedelta(hours=1):%H:%M}"),
    (HOURS, lambda d: f"{d:%d.%m.%Y %H:%M}".removesuffix(" 00:00")),
    (HOURS, lambda d: f"{d:%Y-%m-%d} {d.hour + 1:02}:00"),
    (HOURS, lambda d: f"{(d - pd.Timestamp('1899-12-30')) / pd.Timedelta(days=1):.5f}"),
]


@pytest.mark.parametrize(("dates", "spell"), SPELLINGS, ids=[s(d[9]) for d, s in SPELLINGS])
def test_date_spelling(dates, spell):
    check("Period;Sales\n" + lines(dates, lambda d, v: f"{spell(d)};{v}"), dates)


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
