"""One known series in files shaped as central banks, offices and grid operators publish theirs."""

import random

import pandas as pd
import pytest

from analytics.errors import DeseasonError
from analytics.sources.read import read_table
from tests.sources.invented import (
    COUNT,
    DAYS,
    HOURS,
    MONTHS,
    QUARTERS,
    VALUES,
    WEEKS,
    across,
    check,
    lines,
    workbook,
)

BERLIN, HOUR = "Europe/Berlin", pd.Timedelta(hours=1)
FRIDAYS, WORKDAYS = WEEKS + pd.Timedelta(days=4), pd.bdate_range("2020-02-10", periods=COUNT)
AUTUMN = pd.date_range("2021-10-30 12:00", periods=COUNT, freq="h", tz=BERLIN)
SPRING = pd.date_range("2021-03-27 12:00", periods=COUNT, freq="h", tz=BERLIN)
FALL = pd.date_range("2021-11-06 12:00", periods=COUNT, freq="h", tz="America/New_York")


def rows(dates, pattern):
    """In the pattern d is the date, q its quarter, v the value and c the same with a comma."""

    def line(d, v):
        more = {"q": d.quarter, "c": str(v).replace(".", ","), "other": v + 3}
        more |= {"end": d.tz_localize(None) + pd.offsets.MonthEnd(0), "next": d + HOUR}
        return pattern.format(d=d, v=v, utc=d.tz and d.tz_convert("UTC"), **more)

    return lines(dates, line)


# For each style: the dates, what stands above the rows, a row, and the column to ask for.
STYLES = {
    "key in brackets": (
        MONTHS,
        '"DATE","TIME PERIOD","Prices (ICP.M.U2)","Food (ICP.M.F1)"',
        '"{end:%F}","{d:%Y%b}","{v}","{other}"',
        "ICP.M.U2",
    ),
    "code after the title": (
        MONTHS,
        '"Date","Amounts [a]   LPMAUYM","Flows [a]   LPMVWYO"',
        '"{end:%d %b %y}","{v}","3"',
        "LPMAUYM",
    ),
    "descriptions above the codes": (
        WORKDAYS,
        '"Description","1-month","3-month"\n"Multiplier:","1","1"\n"Time Period","R01","R03"',
        "{d:%F},ND,{v}",
        "R03",
    ),
    "a list of series above the table": (
        WORKDAYS,
        '"SERIES"\n"id","label"\n"FXUSD","USD"\n\n"OBSERVATIONS"\n"date","FXUSD","FXEUR"',
        '"{d:%F}","{v}","1.4"',
        "FXUSD",
    ),
    "dates among the metadata": (
        MONTHS,
        "Series code,PR01\nStart,2019/01\nEnd,2021/12\nLast update,2022/02/13",
        "{d:%Y/%m},{v}",
        None,
    ),
    "ids that look like serial dates": (
        MONTHS,
        "ID;Perioden;CPI",
        '4{d:%y%m};"{d:%YMM%m}";"   {v}"',
        "CPI",
    ),
    "codes beside the value": (
        MONTHS,
        "Statistik_Code;Zeit;Merkmal;Label;Index;Index__q",
        "61111;{d:%Y};MONAT{d:%m};{d:%B};{c};e",
        None,
    ),
    "quarters as their last month": (
        QUARTERS,
        "Series_reference,Period,Data_value,MAGNTUDE",
        "CPIQ.SE9A,{d:%Y}.{d:%m},{v},0",
        None,
    ),
    "a thirteenth month": (
        MONTHS,
        '"MSN","YYYYMM","Value","Order"\n"A","201813","9","1"',
        '"A","{d:%Y%m}","{v}","1"',
        None,
    ),
    "labels that open with a number": (
        MONTHS,
        "v4_0,mmm-yy,Time,id,Aggregate",
        "{v},{d:%b-%y},{d:%b-%y},A0,Overall\n{other},{d:%b-%y},{d:%b-%y},G1,01.1 Food",
        "Overall",
    ),
    "periods with a prefix": (MONTHS, "C-ZR-0;F-VPI", "VPIZR-{d:%Y%m};{c}", None),
    "quarters as fractions": (QUARTERS, "Period,GDP", "{d:%Y}.{q}/4,{v}", None),
    "Turkish quarters": (QUARTERS, "Tarih,GSYIH", "{d:%Y}-Ç{q},{v}", None),
    "a sign as a flag": (QUARTERS, "Período;Valor", "{q}.º Trimestre de {d:%Y};{c} &", None),
    "the value first": (DAYS, "x,date", "{v},{d:%F}", None),
    "the value first, with a comma": (DAYS, "x;Datum", "{c};{d:%d.%m.%Y}", None),
    "a week's number and its end": (FRIDAYS, "Year,Week,Ending,x", "{d:%G,%-V,%F},{v}", None),
    "the day under Date": (DAYS, "Year,Month,Date,x", "{d:%Y,%-m,%-d},{v}", None),
    "fiscal years beside the dates": (
        WORKDAYS,
        "Fiscal Year,Record Date,Balance,Calendar Year,Calendar Month Number",
        "2020,{d:%F},{v},2020,{d:%m}",
        "Balance",
    ),
    "three rows of headers": (
        WORKDAYS,
        "Price,Close,Volume\nTicker,AB,AB\nDate,,",
        "{d:%F},{v},120000",
        "Close",
    ),
    "a name without its unit": (HOURS, "Von;Last [MWh];Pump [MWh]", "{d:%F %R};{c};-", "Last"),
    "UTC within a word": (AUTUMN, "HourUTC;HourDK;Price", "{utc:%F %R};{d:%F %R};{c}", None),
    "the zone in its own column": (FALL, "Time,Zone,Load", "{d:%m/%d/%Y %T,%Z},{v}", None),
    "zones beside named series": (
        FALL,
        "Time,Zone,Name,Load",
        "{d:%F %T,%Z},EAST,{v}\n{d:%F %T,%Z},WEST,{other}",
        "EAST",
    ),
    "a zone for each end": (
        SPRING,
        "Datum;von;Zone von;bis;Zone bis;MW",
        "{d:%d.%m.%Y;%R;%Z};{next:%R;%Z};{c}",
        None,
    ),
}
# These are read with the zone of Berlin.
CLOCKS = {
    "hours as ranges": (";Hours;Price", "{d:%d-%m-%Y;%H}\xa0-\xa0{next:%H};{c}"),
    "twelve hours": ("Start;End;Load", "{d:%b %-d, %Y %-I:%M %p};{next:%b %-d, %Y %-I:%M %p};{v}"),
    "UTC in a column": ("Datum;von;Zeitzone;MW", "{utc:%d.%m.%Y;%R};UTC;{c}"),
    "a winter offset over a local clock": ("Date (GMT+1),Load", "{d:%F %R},{v}"),
}


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("shuffled", [False, True])
def test_style(style, shuffled):
    dates, head, pattern, column = STYLES[style]
    body = rows(dates, pattern).splitlines(keepends=True)
    if shuffled and style != "UTC within a word":
        random.Random(0).shuffle(body)
    check(f"{head}\n{''.join(body)}", dates, column)


@pytest.mark.parametrize("style", CLOCKS)
@pytest.mark.parametrize("dates", [AUTUMN, SPRING], ids=["autumn", "spring"])
def test_clock(style, dates):
    head, pattern = CLOCKS[style]
    check(f"{head}\n{rows(dates, pattern)}", dates, timezone=BERLIN)


def test_a_fixed_offset_in_the_header():
    text = "Date (GMT+1),Load\n" + rows(AUTUMN.tz_convert("Etc/GMT-1"), "{d:%F %R},{v}")
    check(text, AUTUMN)
    check(text, AUTUMN, timezone=BERLIN)


@pytest.mark.parametrize("day", ["2021-10-30", "2021-03-27"])
def test_hours_counted_through_a_change_of_the_clocks(day):
    dates = pd.date_range(day, periods=70, freq="h", tz=BERLIN)
    text = "".join(f"{d:%F};{(d - d.normalize()) // HOUR + 1};{n}.5\n" for n, d in enumerate(dates))
    series = read_table(f"Fecha;Hora;Precio\n{text}".encode(), timezone=BERLIN).series()
    assert series.to_dict() == {date: n + 0.5 for n, date in enumerate(dates)}


@pytest.mark.parametrize("mark", [" /p1", " p/", " p)", "*", " (r)"])
@pytest.mark.parametrize("pattern", ["%Y/%m", "%Y.%m", "%Y%m"])
def test_the_latest_dates_carry_a_footnote(mark, pattern):
    body = lines(MONTHS, lambda d, v: f"{d:{pattern}}{mark * (d >= MONTHS[-5])},{v}")
    check(f"Periodo,x\n{body}Notas:\n/p1 Preliminar\n", MONTHS)


def test_a_date_with_an_unknown_mark_is_not_dropped():
    body = lines(MONTHS, lambda d, v: f"{d:%Y-%m}{' flash' * (d == MONTHS[-1])},{v}")
    with pytest.raises(DeseasonError, match="line 37"):
        read_table(f"Month,x\n{body}".encode())


@pytest.mark.parametrize(
    ("head", "pattern"),
    [("Period", "FY{d:%Y} Q{q}"), ("Fiscal year,Quarter", "{d:%Y},Q{q}")],
)
def test_fiscal_quarters_are_not_taken_for_calendar_ones(head, pattern):
    with pytest.raises(DeseasonError, match="fiscal years"):
        read_table(f"{head},x\n{rows(QUARTERS, pattern + ',{v}')}".encode())


def test_the_name_of_a_column_of_text_gives_no_other_column():
    with pytest.raises(DeseasonError, match="no column 'status'"):
        read_table(f"date,x,status\n{rows(DAYS, '{d:%F},{v},on {d:%A}')}".encode(), "status")


@pytest.mark.parametrize("header", ["Month,Sales\n", ""], ids=["repeated", "only above"])
def test_tables_below_one_another_are_told_apart_by_their_titles(header):
    raw, adjusted = rows(MONTHS, "{d:%Y-%m},{v}"), rows(MONTHS, "{d:%Y-%m},{other}")
    text = f"Unadjusted\nMonth,Sales\n{raw}\nAdjusted\n{header}{adjusted}"
    check(text, MONTHS, "Unadjusted")
    assert list(read_table(text.encode()).frame) == ["Unadjusted: Sales", "Adjusted: Sales"]


def test_a_table_below_with_another_header_is_another_series():
    later = rows(MONTHS + pd.DateOffset(years=3), "{d:%Y-%m},{other}")
    check(f"Month,Out\n{rows(MONTHS, '{d:%Y-%m},{v}')}\nMonth,In\n{later}", MONTHS, "Out")


def test_the_columns_change_halfway_down():
    def line(d, v):
        header = "Date|1 AUD|1 BGN|100 JPY\n" * (d == DAYS[20])
        return f"{header}{d:%d.%m.%Y}|15.1|{'13.5|' * (d >= DAYS[20])}{v}"

    check("Date|1 AUD|100 JPY\n" + lines(DAYS, line), DAYS, "100 JPY")


def test_a_block_or_a_sheet_for_each_year():
    years = {
        str(year): [
            ["Item", *(f"{d:%b}. {year}" for d in MONTHS[:12]), "Total"],
            ["Sales", *VALUES[12 * n : 12 * n + 12], 99999],
            ["Costs", *[3] * 12, 36],
        ]
        for n, year in enumerate((2019, 2020, 2021))
    }
    check(workbook(**dict(reversed(years.items()))), MONTHS, "Sales")
    check(workbook(All=[row for block in years.values() for row in (*block, [])]), MONTHS, "Sales")


def test_years_by_months_as_r_prints_them():
    text = "      " + " ".join(f"{d:%b}" for d in MONTHS[:12]) + "\n"
    for n in range(3):
        text += f"{2019 + n} " + " ".join(map(str, VALUES[12 * n : 12 * n + 12])) + "\n"
    check(text, MONTHS)


def test_weeks_by_years_with_a_year_still_empty():
    text = "Woche;2021;2022\n" + "".join(f"{n + 1};{v};\n" for n, v in enumerate(VALUES))
    check(text, pd.date_range("2021-01-04", periods=COUNT, freq="7D"))


def test_quarters_in_words_across():
    words = ["First", "Second", "Third", "Fourth"]
    text = "Item" + across(QUARTERS, lambda d, v: f"{words[d.quarter - 1]} quarter {d.year}")
    check(text + "GDP" + across(QUARTERS, lambda d, v: str(v)), QUARTERS)
