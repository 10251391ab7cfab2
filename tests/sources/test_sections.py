"""Tables with sections, remarks and headers that hold more than a date."""

import pandas as pd
import pytest

from analytics.sources.read import read_table
from tests.sources.invented import (
    DAYS,
    HOURS,
    MONTHS,
    NAMES,
    QUARTERS,
    VALUES,
    WEEKS,
    across,
    check,
    lines,
)


def test_headers_that_name_both_the_measure_and_the_period():
    def half(name, cell):
        return across(MONTHS, lambda d, v: f'"{name} {d:%YM%m}"').strip(), across(
            MONTHS, cell
        ).strip()

    heads, cells = zip(
        half("Index (2015=100)", lambda d, v: str(v)),
        half("Change", lambda d, v: "0.4"),
        strict=True,
    )
    check(f'"group"{"".join(heads)}\n"Total"{"".join(cells)}\n', MONTHS, "Index")
    check(f'"group"{heads[0]}\n"Total"{cells[0]}\n', MONTHS)


def test_years_that_head_groups_of_rows_under_months():
    text = "Tabelle\n;" + ";".join(NAMES["de"].split()) + "\n"
    for n in range(3):
        bread = ";".join(map(str, VALUES[12 * n : 12 * n + 12]))
        text += f"{2019 + n}\nBrot;{bread}\nMilch{';3.5' * 12}\n"
    check(text, MONTHS, "Brot")


def test_a_section_for_each_region():
    def section(more):
        return lines(MONTHS, lambda d, v: f"{d:%Y;%B};{v + more}")

    check(f"Tabelle;;\n;;Index\nBayern;;\n{section(0)}Berlin;;\n{section(1)}", MONTHS, "Bayern")


def test_a_table_of_quarters_above_one_of_months():
    quarters = "".join(f"2018 Q{q},7\n" for q in (1, 2, 3, 4))
    text = f"Quarter,A\n{quarters}\nMonth,A\n" + lines(MONTHS, lambda d, v: f"{d:%Y-%m},{v}")
    assert "mixes frequencies" in check(text, MONTHS).notes[0]


@pytest.mark.parametrize("remark", ["Holiday,closed,closed", "Note: a break", "date,x,y"])
def test_a_remark_among_the_rows_starts_no_table(remark):
    body = lines(DAYS, lambda d, v: f"{d:%d/%m/%Y},{v},3" + f"\n{remark}" * (d.day == 20))
    assert not check("date,x,y\n" + body, DAYS, "x").notes


def test_lists_below_the_table():
    body = lines(WEEKS, lambda d, v: f"{d:%F} - {d + pd.Timedelta(days=6):%F},{v}")
    check(f"Week,x\n{body}\nRegion,x\nIndia,100\n\nTop searches\nx,100\n2016,30\n", WEEKS)


@pytest.mark.parametrize(
    ("dates", "header", "cells"),
    [
        (HOURS, "Date,Time", lambda d: f"{d:%F,%H%M}"),
        (HOURS, "Date,Time", lambda d: f"{d:%F},{d.hour}"),
        (HOURS, "YYYYMMDD,HH", lambda d: f"{d:%Y%m%d},{d.hour + 1}"),
        (MONTHS, "Month", lambda d: f"{d:%m/%y}"),
        (MONTHS, "Year,Month", lambda d: f"{d:%Y,%m-%B}"),
        (MONTHS, "Year,Months Code,Months", lambda d: f"{d:%Y,70%m,%B}"),
        (MONTHS, "Month,Commodity", lambda d: f"{d:%YM%m},0 CPI"),
        (QUARTERS, "Period", lambda d: f"Quarter {d.quarter} ({d:%b} to later) {d.year}"),
    ],
)
def test_columns_that_are_not_values(dates, header, cells):
    check(f"{header},x\n" + lines(dates, lambda d, v: f"{cells(d)},{v}"), dates)


def test_a_label_after_its_code():
    body = lines(MONTHS, lambda d, v: f"50: Australia,{d:%Y-%m},{v}\n1: Sydney,{d:%Y-%m},2")
    check(f"REGION: Region,TIME_PERIOD: Time,OBS_VALUE\n{body}", MONTHS, "Australia")


def test_quotes_are_parsed_alike_with_and_without_a_separator_in_them():
    for name in ("plain", "a, b", 'say ""so""'):
        frame = read_table(f'"date","{name}"\n"2020-01-01","1.5"\n"2020-01-02",""\n'.encode()).frame
        assert frame.to_dict("list") == {name.replace('""', '"'): [1.5]}


def test_regions_that_span_their_periods_across():
    blank = across(MONTHS, lambda d, v: "")[1:-1]
    periods, values = across(MONTHS, lambda d, v: f"{d:%B %Y}"), across(MONTHS, lambda d, v: str(v))
    text = f"Geography;Canada{blank};Quebec{blank}\nProducts{periods[:-1]}{periods}"
    check(f"{text}All{';4.5' * len(MONTHS)}{values}", MONTHS, "Quebec")
