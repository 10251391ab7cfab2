"""A series of any frequency, saved in any mixture of ways, reads back the same."""

import gzip

import numpy as np
import pandas as pd
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from analytics.errors import DeseasonError, without_hints
from analytics.sources.read import read_table

DAY_SPELLINGS = ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%d %b %Y", "%Y%m%d"]
FREQUENCIES = {
    "h": "hourly",
    "D": "daily",
    "B": "business-daily",
    "W-SAT": "weekly",
    "MS": "monthly",
    "QS": "quarterly",
}


@settings(max_examples=60, phases=[Phase.generate])
@given(
    rule=st.sampled_from(list(FREQUENCIES)),
    spelling=st.sampled_from(DAY_SPELLINGS),
    marks=st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), ("\u00a0", ",")]),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    title=st.sampled_from(["", "Table 3, 2020\n\n", "Source: an office; 01.02.2024\n"]),
    missing=st.sampled_from(["", ".", "NA", ":", "-"]),
    newest_first=st.booleans(),
    turned=st.booleans(),
    packed=st.booleans(),
    scale=st.sampled_from([1, 2000, 10**7]),
)
def test_resaved(
    rule, spelling, marks, separator, encoding, line_end, title, missing, newest_first, turned,
    packed, scale,
):  # fmt: skip
    dates = pd.date_range("2003-01-12", periods=60, freq=rule)
    values = np.round(np.random.default_rng(scale).normal(1, 0.6, 60) * scale, 2)
    values[7] = np.nan
    written = str.maketrans({",": marks[0], ".": marks[1]})
    cells = [missing if np.isnan(v) else f"{v:,.2f}".translate(written) for v in values]
    labels = dates.strftime(spelling + " %H:%M" * (rule == "h"))
    frame = pd.DataFrame({"Umsätze": cells}, labels.rename("Zeit"))[:: -1 if newest_first else 1]
    text = title + (frame.T if turned else frame).to_csv(sep=separator, lineterminator="\n")
    data = text.replace("\n", line_end).encode(encoding)
    table = read_table(gzip.compress(data) if packed else data)
    assert list(table.frame) == ["Umsätze"]
    assert table.frequency == FREQUENCIES[rule]
    assert list(table.frame.index) == list(dates)
    np.testing.assert_array_equal(table.series(), values)


CELLS = st.sampled_from(
    [
        "",
        "x",
        "date",
        "year",
        "month",
        "hour",
        "value",
        "2020",
        "2021",
        "Jan",
        "Feb",
        "Q1",
        "2020-01",
        "2020-02",
        "2020-03",
        "2020-01-05",
        "1/2/20",
        "2020-W53",
        "2019-20",
        "13:00",
        "2020-01-01 01:00Z",
        "1",
        "2",
        "0",
        "13",
        "43831",
        "1.234",
        "1,5",
        "(3)",
        "<1",
        ":",
        '"',
        "1e999",
        "é",
    ]
)


@settings(max_examples=100, phases=[Phase.generate])
@given(st.lists(st.lists(CELLS, max_size=5), max_size=7))
def test_any_table_is_read_or_refused_with_a_message(rows):
    try:
        frame = read_table("\n".join(map(";".join, rows)).encode()).frame
    except DeseasonError as error:
        assert without_hints(str(error)).endswith(".")
    else:
        assert frame.index.is_unique
        assert frame.index.is_monotonic_increasing
        assert frame.notna().any().all()
