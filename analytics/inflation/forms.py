"""What the numbers of a price series are: an index, its annual rates, or its steps."""

from typing import Literal, get_args

import pandas as pd

from analytics.errors import DeseasonError, hint
from analytics.series.grid import regularize

Form = Literal["index", "previous-period", "annual-rates"]

_FEWEST_YEARS = 3
# Steps of -0.5% to 4% a period: from mild deflation to 60% a year in monthly data.
_STEPS = (99.5, 104)
# A level moves little from one period to the next, beside its range. Its steps move as much.
_RESTLESS = 0.45
# The change on the year of a level is smooth, as it sums a year's steps. This is a margin on that.
_ROUGH = 1.6
# A year's mean step seldom differs by more from the last. A level moves by its annual rate.
_YEARLY_DRIFT = 0.5
# A level may rest near its base for some years, but not for this many.
_STILL_YEARS = 8
_HIGHEST_RATE = 50
# No index typically gains or loses this much of itself in a year, now one and now the other.
_WILD = 0.15


def form_of(series: pd.Series, stated: Form | None = None) -> Form:
    """As stated, or as monthly or quarterly values suggest."""
    if stated is not None:
        if stated not in get_args(Form):
            raise DeseasonError(
                f"The values cannot be {stated!r}. Use {', '.join(get_args(Form))}."
            )
        return stated
    grid = regularize(series)
    values, periods = grid.values, round(grid.frequency.per_year)
    if periods > 12 or values.count() < _FEWEST_YEARS * periods:
        return "index"
    on_year = values.diff(periods)
    drift = on_year.rolling(periods).mean().abs().median()
    rough = on_year.diff().std() > _ROUGH * (2 / periods) ** 0.5 * on_year.std()
    if (
        _STEPS[0] < values.median() < _STEPS[1]
        and values.diff().std() > _RESTLESS * values.std()
        and rough
        and drift < _YEARLY_DRIFT
        and (drift < abs(values.mean() - 100) or values.count() >= _STILL_YEARS * periods)
    ):
        return "previous-period"
    yearly = (values / values.shift(periods) - 1).dropna()
    # Rates are published to a tenth, which would be too coarse for prices that are so low.
    coarse = ((10 * values).round() - 10 * values).abs().max() < 1e-6
    swings = (coarse or yearly.abs().median() > _WILD) and 0.2 < (yearly < 0).mean() < 0.8
    low = values.min() >= 0 and values.max() < _HIGHEST_RATE
    return "annual-rates" if swings and low else "index"


class AnnualRates(DeseasonError):
    """They give no index, since the path of the first year is unknown."""


def as_index(series: pd.Series, stated: Form | None = None) -> tuple[pd.Series, list[str]]:
    """The level of prices, and a note if it had to be chained."""
    form = form_of(series, stated)
    if form == "index":
        return series, []
    grid, doubt = regularize(series), "are" if stated else "look like"
    values, unit = grid.values, grid.frequency.unit
    if form == "annual-rates":
        raise AnnualRates(
            f"The values {doubt} annual rates of inflation, the last of them "
            f"{values.dropna().iloc[-1]:g}%, and not a price index. Base effects and short-run "
            "rates need the index itself: give that, or say what the values are."
            + hint("--values annual-rates or --values index")
        )
    if (unusable := ~(values > 0)).any():
        raise DeseasonError(
            f"The values {doubt} an index on the {unit} before, and cannot be chained across "
            f"{unusable.idxmax():%Y-%m-%d}, which has none. Fill it in, or say what the values are."
            + hint("--values index")
        )
    note = (
        f"The values {doubt} an index on the {unit} before, so they are chained into a level. "
        "If they are a level already, say so." + hint("--values index")
    )
    return 100 * (values / 100).cumprod().rename(series.name), [note]


def check_level(headline: pd.Series, stated: Form | None = None) -> None:
    """The items of a basket are taken as they stand, so their headline must be a level too."""
    if form_of(headline, stated) != "index":
        raise DeseasonError(
            "Contributions need the levels of the indices, and these values look like their "
            "changes. Give the levels, or say what the values are." + hint("--values index")
        )
