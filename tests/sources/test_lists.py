"""Lists of days and of weights, as people write them."""

import datetime as dt

import numpy as np
import pytest

from analytics.errors import DeseasonError
from analytics.sources.day_lists import read_days
from analytics.sources.weight_lists import read_weights
from analytics.workspace.editing.uploads import read_cells

SPAN = [(dt.date(2024, 3, 18), dt.date(2024, 4, 2))]


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-18 to 2024-04-02",
        "2024-03-18/2024-04-02",
        "name,start,end\nEaster 2024,2024-03-18,2024-04-02",
        "18.03.2024 – 02.04.2024",
        "18/03/2024\t02/04/2024",
        "3/18/2024 - 4/2/2024",
        "March 18, 2024; April 2, 2024",
        "18 mars 2024 au 2 avril 2024",
    ],
)
def test_a_span_of_days(text):
    assert read_days(text) == SPAN


def test_months_and_several_days_on_a_line():
    found = read_days("2024-02\n2021-01-05, 2022-01-05, 2023-01-05")
    assert [(last - first).days for first, last in found] == [0, 0, 0, 28]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2024-03-18 to 2024-02-30", "'2024-02-30' is no date"),
        ("2024-03-18\nsoon", "'soon' is no date"),
        ("03/04/2024", "either the day or the month"),
        ("2024-03-18 to 2023-04-02", "ends before"),
        ("dates", "No date"),
    ],
)
def test_a_slip_in_the_days_is_named(text, cause):
    with pytest.raises(DeseasonError, match=cause):
        read_days(text)


NAMES = ["01 Bread", "02 Café", "03 Rent"]


def shares(text):
    listed = read_weights(read_cells(text.encode()), NAMES)
    rows = listed.matches(NAMES)
    table = listed.values.iloc[[rows[name] for name in NAMES]]
    return table / table.sum()


@pytest.mark.parametrize(
    "text",
    [
        "bread,1\ncafe,3\nRENT,6",
        "Our weights\n\nItem,Weight\nAll items,100\nRent,60.000\nBread,10.000\nCafé,30.000",
        "Code;Name;Gewicht;Rang\n01;Brot;0,1;3\n02;Kaffee;0,3;2\n03;Miete;0,6;1",
        'item,spending\nBread,500\nCafé,"1,500"\nRent,"3,000"',
        "Bread\tCafé\tRent\n10%\t30%\t60%",
        "date,Bread,Café,Rent\n2024-01-01,1,3,6",
        "item,2024\nBread,2000\nCafé,6000\nRent,12000",
    ],
)
def test_fixed_weights(text):
    np.testing.assert_allclose(shares(text), [[0.1], [0.3], [0.6]])


@pytest.mark.parametrize(
    "text",
    [
        "item,2023,2024\nBread,1,2\nCafé,3,3\nRent,6,5",
        ",Weight 2023,Weight 2024\nBread,1,2\nCafé,3,3\nRent,6,5",
        "year,Bread,Café,Rent\n2023,1,3,6\n2024,2,3,5",
        "date,Bread,Café,Rent\n2024-01-01,2,3,5\n2023-01-01,1,3,6\n2023-02-01,1,3,6",
        "year,item,w\n2023,Bread,1\n2023,Café,3\n2023,Rent,6\n2024,Bread,2\n2024,Café,3\n2024,Rent,5",
    ],
)
def test_yearly_weights(text):
    found = shares(text)
    assert list(found) == [2023, 2024]
    np.testing.assert_allclose(found, [[0.1, 0.2], [0.3, 0.3], [0.6, 0.5]])


def test_a_name_that_is_only_similar_or_fits_twice_is_not_matched():
    cells = [["Other goods", "A", "1"], ["Tea", "A", "2"], ["Tea", "B", "3"], ["Rent", "B", "4"]]
    listed = read_weights(cells, names := ["Other foods", "Tea", "Rent"])
    assert listed.matches(names) == {"Rent": 3}
    assert (listed.nearest("Other foods", [0, 1, 2])[0], listed.groups) == (0, [*"AABB"])


@pytest.mark.parametrize("cells", [[], [["Bread"], ["Rent"]], [["1", "2"]], [["Bread", "x"]]])
def test_a_list_without_weights_is_refused(cells):
    with pytest.raises(DeseasonError, match="No weights"):
        read_weights(cells, NAMES)


@pytest.mark.parametrize(
    "text",
    [
        "13; Feb; 2023,17; Feb; 2023",
        "February; 13,; 2023; to; February; 17,; 2023",
        '"from","to"\n"2023-02-13","2023-02-17"',
        "School holidays,\n,\nfrom,to\n2023-02-13,2023-02-17\n,",
    ],
)
def test_spaces_quotes_titles_and_empty_rows_leave_a_span_whole(text):
    assert [(str(a), str(b)) for a, b in read_days(text)] == [("2023-02-13", "2023-02-17")]


def test_a_last_day_among_words_is_not_dropped():
    with pytest.raises(DeseasonError, match="is no date"):
        read_days("2023-02-13; ends (2023-02-17)")


def test_a_row_of_units_does_not_hide_the_years():
    rows = [
        ["item", "2022", "2023"],
        ["", "%", "%"],
        ["Food", "21.5", "22"],
        ["Rest", "78.5", "78"],
    ]
    found = read_weights(rows, ["Food", "Rest"])
    assert found.values.to_dict("list") == {2022: [21.5, 78.5], 2023: [22, 78]}


@pytest.mark.parametrize(
    ("written", "right"),
    [
        (["1.000", "200", "330", "470"], [1000, 200, 330, 470]),
        (["100", "13.691", "6.309", "80"], [100, 13.691, 6.309, 80]),
        (["0.125", "20", "33", "47"], [0.125, 20, 33, 47]),
    ],
)
def test_a_point_among_whole_weights_marks_thousands(written, right):
    found = read_weights([*zip("abcd", written, strict=True)], [*"abcd"])
    assert found.values.iloc[:, 0].tolist() == pytest.approx(right)
