"""Files that have a plausible wrong reading, or a plausible wrong reason to be refused."""

import pandas as pd
import pytest

from analytics.errors import DeseasonError
from analytics.sources.read import read_table
from tests.sources.invented import COUNT, MONTHS, VALUES, backwards, check, lines, workbook

ROWS = [[f"{d:%Y-%m}", v] for d, v in zip(MONTHS, VALUES, strict=True)]


def noted(table, words):
    return any(words in note for note in table.notes)


@pytest.mark.parametrize("header", ["Year", "Calendar year"])
@pytest.mark.parametrize("step", ["7D", "14D"])
def test_a_column_of_years_makes_the_number_before_a_month_its_day(header, step):
    dates = pd.date_range("2021-10-02", periods=COUNT, freq=step)
    check(f"{header},Ending,Sales\n" + lines(dates, lambda d, v: f"{d:%Y,%d %b},{v}"), dates)


def test_first_days_of_months_beside_their_years():
    check("Year,Date,Sales\n" + lines(MONTHS, lambda d, v: f"{d:%Y,%d %b},{v}"), MONTHS)


@pytest.mark.parametrize(("header", "year"), [("Year", "{:%Y}"), ("Base", "2015")])
def test_two_digit_years_stay_years(header, year):
    body = lines(MONTHS, lambda d, v: f"{year.format(d)},{d:%b-%y},{v}")
    check(f"{header},Month,Sales\n" + body, MONTHS, "Sales")


@pytest.mark.parametrize("order", [str, backwards])
@pytest.mark.parametrize("start", ["2020-10-03", "2019-10-07"])
def test_a_week_that_crosses_new_year(start, order):
    dates = pd.date_range(start, periods=COUNT, freq="7D")
    body = lines(dates, lambda d, v: f"{d.isocalendar().year},{d:%d %b},{v}")
    check("Year,Week,Sales\n" + order(body), dates)


def two_blocks(first, second):
    rows = [f"{date},{value}\n" for date, value in ROWS]
    return "".join([first, "\nDate,x\n", *rows[:24], second, "\n", *rows[24:]]).encode()


@pytest.mark.parametrize("lead", ["\n{}\nDate,x", "{}"])
@pytest.mark.parametrize(
    "titles",
    [
        ("Index 2015=100", "Index 2021=100"),
        ("EUR thousand", "EUR million"),
        ("in Tsd. Euro", "in Mio. Euro"),
        ("At 2015 prices", "At 2020 prices"),
        ("HRK", "EUR"),
    ],
)
def test_blocks_of_different_bases_or_units_stay_apart(titles, lead):
    table = read_table(two_blocks("Retail\n" + titles[0], lead.format(titles[1])))
    assert table.series(f"{titles[0]}: x").tolist() == VALUES[:24]
    assert table.series(f"{titles[1]}: x").tolist() == VALUES[24:]
    assert noted(table, "kept apart")
    assert not noted(table, "joined")


@pytest.mark.parametrize("title", ["Continued", "Sales in 2021 (millions of euros)"])
def test_blocks_of_one_unit_are_joined_with_a_note(title):
    assert noted(check(two_blocks("EUR million", f"\n{title}\nDate,x"), MONTHS), "joined")


def test_sheets_of_different_units_stay_apart():
    head = ["Date", "x"]
    book = workbook(a=[["EUR thousand"], head, *ROWS[:24]], b=[["EUR million"], head, *ROWS[24:]])
    assert list(read_table(book).frame) == ["EUR thousand: x", "EUR million: x"]
    assert read_table(book, "EUR million: x").series().tolist() == VALUES[24:]
    with pytest.raises(DeseasonError, match="fits 2 series"):
        read_table(book, "x")


@pytest.mark.parametrize("mark", ",;\t|")
def test_values_that_begin_long_after_the_dates(mark):
    days = pd.date_range("2020-01-01", periods=500 + COUNT)
    empty = "".join(f"{d:%F}{mark}\n" for d in days[:500])
    body = lines(days[500:], lambda d, v: f"{d:%F}{mark}{v}")
    check(f"date{mark}value\n{empty}{body}", days[500:])


@pytest.mark.parametrize("period", ["{0:%Y} Jan-{0:%b}", "{0:%Y}年1-{0.month}月"])
@pytest.mark.parametrize("months", [range(2, 13), (3, 6, 9, 12)])
def test_sums_over_the_year_to_date_are_dated_by_their_last_month(period, months):
    dates = [pd.Timestamp(y, m, 1) for y in range(2010, 2020) for m in months][:COUNT]
    starts = pd.DatetimeIndex(dates).to_period("Q" if len(months) == 4 else "M").to_timestamp()
    table = check("Period,x\n" + lines(dates, lambda d, v: f"{period.format(d)},{v}"), starts)
    assert noted(table, "year to date")


def test_the_unadjusted_sheet_is_preferred_and_an_adjusted_one_is_named():
    smooth = [[date, 1.5] for date, _ in ROWS]
    book = workbook(**{"Seasonally adjusted": [["2018-12", 1.5], *smooth], "Unadjusted": ROWS})
    assert not noted(check(book, MONTHS), "adjusted already")
    assert noted(read_table(book, sheet="Seasonally adjusted"), "adjusted already")


@pytest.mark.parametrize("month", ["{:%b}", "{0.month}"])
def test_newest_first_with_the_year_on_january(month):
    body = lines(MONTHS, lambda d, v: f"{d.year if d.month == 1 else ''},{month.format(d)},{v}")
    check("Year,Month,x\n" + backwards(body), MONTHS)


def test_newest_first_with_the_year_on_its_first_row():
    body = lines(MONTHS, lambda d, v: f"{d.year if d.month == 12 else ''},{d:%b},{v}")
    check("Year,Month,x\n" + backwards(body), MONTHS)


def test_a_footnote_after_a_number():
    body = lines(MONTHS, lambda d, v: f"{d:%Y-%m};{v}{' 2)' * (d.month == 4)}")
    assert noted(check("Month;x\n" + body, MONTHS), "flag")
    touching = read_table(b"Month;x\n2020-01;101.5\n2020-02;103.52)\n2020-03;104.5\n")
    assert touching.series().isna().tolist() == [False, True, False]


AUTUMN = pd.date_range("2020-10-03", periods=COUNT, freq="7D")
REFUSALS = [
    ("Year,Q1,Q2,Q3,Q4\n2020-21,1.5,2.5,3.5,4.5\n2021-22,1.5,2.5,3.5,4.5\n", "fiscal years"),
    ("年度,月,値\n" + lines(MONTHS, lambda d, v: f"{d.year}年度,{d.month}月,{v}"), "fiscal years"),
    ("Year,Week,x\n" + lines(AUTUMN, lambda d, v: f"2020,{d:%d %b},{v}"), "January follows"),
    ("Week,x\n" + lines(AUTUMN, lambda d, v: f"{d:%d %b},{v}"), "with the year"),
    ("Period,x\n" + lines(MONTHS, lambda d, v: f"{d.year} Apr-{d:%b},{v}"), "year to date"),
    ("Jan 2020,Feb 2020,Mar 2020\n", "no values"),
    ("2019 Jan,2019 Feb,2019 Mar\n", "no values"),
    ("Region,Q1 2020,Q2 2020,Q3 2020\n", "no values"),
    ("Country,2019,2020,2021\n", "no values"),
]


@pytest.mark.parametrize(("text", "cause"), REFUSALS, ids=range(len(REFUSALS)))
def test_a_refusal_names_the_true_cause(text, cause):
    with pytest.raises(DeseasonError, match=cause):
        read_table(text.encode())


@pytest.mark.parametrize("day", ["%d.%m.", "%d.%m", "%d/%m", "%m/%d", "%m-%d"])
def test_days_in_digits_beside_their_years(day):
    dates = pd.date_range("2021-12-20", periods=COUNT)
    check("Year;Day;x\n" + lines(dates, lambda d, v: f"{d.year};{d:{day}};{v}"), dates)


def test_months_in_digits_beside_their_years():
    check("Year;Date;x\n" + lines(MONTHS, lambda d, v: f"{d:%Y;%m/%y};{v}"), MONTHS)


def test_days_in_digits_that_fit_both_orders_are_a_doubt():
    with pytest.raises(DeseasonError, match="date-order"):
        read_table(b"Year;Day;x\n2020;01/02;1.5\n2021;01/02;2.5\n2022;01/02;3.5\n")


def test_a_base_that_changes_in_a_column_of_labels_is_told():
    body = lines(MONTHS, lambda d, v: f"{d:%Y-%m};{v};{2015 if d.year < 2021 else 2020}=100")
    assert noted(check("Month;x;Base\n" + body, MONTHS), "'Base' changes within a series")


@pytest.mark.parametrize("order", [str, backwards])
def test_a_phrase_in_place_of_the_first_many_values(order):
    days = pd.date_range("2020-01-01", periods=100 + COUNT)
    body = "".join(f"{d:%F};1.5;not available\n" for d in days[:100])
    body += lines(days[100:], lambda d, v: f"{d:%F};2.5;{v}")
    assert noted(check("date;a;b\n" + order(body), days[100:], "b"), "not available")


@pytest.mark.parametrize(
    ("names", "titles"),
    [
        (("SA", "Original"), ("Sales", "Sales")),
        (("Adjusted", "Unadjusted"), ("Sales", "Sales")),
        (("T1", "T2"), ("Sales, seasonally adjusted", "Sales, not seasonally adjusted")),
    ],
)
def test_names_or_titles_show_the_unadjusted_sheet(names, titles):
    bodies = ([[date, 1.5] for date, _ in ROWS], ROWS)
    book = {n: [[t], ["Date", "x"], *b] for n, t, b in zip(names, titles, bodies, strict=True)}
    assert noted(check(workbook(**book), MONTHS), f"unadjusted sheet {names[1]!r} is chosen")


@pytest.mark.parametrize("label", ["FY{0} Q{2}", "{0}/{1} Q{2}", "Q{2} {0}-{1}", "{0}/20{1}Q{2}"])
def test_fiscal_labels_are_refused_as_such(label):
    rows = (label.format(y, y - 1999, q) + ";1.5\n" for y in (2022, 2023) for q in range(1, 5))
    with pytest.raises(DeseasonError, match=r"fiscal years.*calendar dates"):
        read_table(("Period;x\n" + "".join(rows)).encode())


@pytest.mark.parametrize(
    "data", [b"date,value\n", b"Item;2020-01;2020-02\n\n", workbook(a=[["x"]])], ids=range(3)
)
def test_a_header_alone_is_refused_as_such(data):
    with pytest.raises(DeseasonError, match="only a header"):
        read_table(data)


@pytest.mark.parametrize("mark", ["²⁾", " ⁽⁵⁾", "²)", "²"])
def test_a_raised_footnote_after_a_number(mark):
    body = lines(MONTHS, lambda d, v: f"{d:%Y-%m};{v}{mark * (d.month == 4)}")
    assert noted(check("Month;x\n" + body, MONTHS), "flag")


def test_a_join_across_one_line_is_told_unless_it_is_the_header():
    assert noted(check(two_blocks("In bushels", "In hectolitres"), MONTHS), "joined")
    assert not noted(check(two_blocks("In bushels", "Date,x"), MONTHS), "joined")
