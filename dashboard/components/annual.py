"""An annual series, which has no season and serves as an input of formulas."""

import pandas as pd

from analytics.series import formats
from analytics.workspace.kinds import publishing
from dashboard.components.tables import pager, table
from dashboard.components.text import aside
from dashboard.view import Content, View


def values(view: View, series: pd.Series) -> Content:
    known = series.dropna().iloc[::-1]
    shown, pages = pager(view, "years_page", len(known), 15)
    rows = [[str(date.year), f"{value:,.10g}"] for date, value in known.iloc[shown].items()]
    return [
        aside(
            "An annual series has no season to take out, and is not on the Monitor. A formula can "
            "use it, as for a figure per head: see Combine indicators on the page Your data."
        ),
        table("Annual values", ["Year", "Value"], rows, [1]),
        pages,
    ]


def span(series: pd.Series) -> str:
    years = series.dropna().index.year
    return f"{formats.count(len(years), 'annual value')}, from {years[0]} to {years[-1]}"


def period(view: View, date: pd.Timestamp, short: bool = False) -> str:
    """Of the page's indicator, which may be annual."""
    annual = publishing.is_annual(view.workspace, view.entry)
    return str(date.year) if annual else formats.period(date, view.frequency(), short=short)
