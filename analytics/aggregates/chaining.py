"""Chain-linked Laspeyres indices, by annual overlap or by December linking.

In year y the index is L Σ w x / X, where w are that year's shares, and L and X the levels of
the index and of each component in the link period: the whole of year y - 1, or its December.
So it is a weighted sum of the components, with the modified weights L w / X of Ciammola and
Tuzi. Taken from raw data and applied to adjusted components, these are the paper's route.
Taken from the adjusted components themselves, they unchain, aggregate and chain again.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from analytics.aggregates.structure import Chain
from analytics.errors import DeseasonError
from analytics.series.frequency import Frequency
from analytics.series.temporal import complete_years


def link_levels(values: pd.DataFrame, frequency: Frequency, chain: Chain) -> pd.DataFrame:
    """Each column's mean over each link period that a later year needs, by the year it links.

    The first year has no period before it. It is linked to its own first value or, under annual
    overlap, its own mean.
    """
    dates = pd.DatetimeIndex(values.index)
    used = dates.year < dates[-1].year
    if chain == "december":
        used &= dates.month >= (10 if frequency is Frequency.QUARTERLY else 12)
    else:
        used &= dates.year.isin(complete_years(dates, frequency))
    if not used.any():
        period = "December" if chain == "december" else "whole calendar year"
        raise DeseasonError(
            f"Chain-linking needs a {period} with data after it. Give longer series."
        )
    # An error in a link level cancels to first order, so a straight line fills gaps well enough.
    filled = values.interpolate(limit_direction="both")
    levels = filled[used].groupby(dates.year[used] + 1).mean().rename_axis(None)
    if not (chain == "december" and used[0]) and levels.index[0] == dates[0].year + 1:
        levels.loc[dates[0].year] = (filled if chain == "december" else levels).iloc[0]
    return levels.sort_index()


def check_links(
    values: pd.DataFrame, shares: pd.DataFrame, chain: Chain, titles: Mapping[str, str]
) -> None:
    """An item that enters needs its price in the period that links its first year."""
    for name, column in values.items():
        first = column.first_valid_index()
        weighted = shares.index[shares[name] != 0]
        if first is not None and first > values.index[0] and (weighted <= first.year).any():
            period = "December" if chain == "december" else "the year"
            raise DeseasonError(
                f"{titles[str(name)]} has a weight from {weighted[0]}, but no value in {period} "
                "before, to link it by. Add that, or give it a weight from a year later."
            )


def modified_weights(levels: pd.DataFrame, shares: pd.DataFrame, first: float) -> pd.DataFrame:
    """L w / X for each year of `levels`, where the first link period has the level `first`."""
    shares = shares.loc[levels.index]
    if (unusable := (levels <= 0) & (shares != 0)).any(axis=None):
        year, name = unusable.stack().idxmax()
        raise DeseasonError(
            f"{name} is zero or less in the link period for {year}, so it cannot be "
            "chain-linked. Leave it out, or add it up with another component first."
        )
    relative = (shares / levels).where(shares != 0, 0.0)
    growth = (relative.to_numpy()[:-1] * levels.to_numpy()[1:]).sum(axis=1)
    return relative.mul(first * np.cumprod([1.0, *growth]), axis=0)


def per_period(weights: pd.DataFrame, dates: pd.Index) -> pd.DataFrame:
    """A row of weights for each date. The nearest year stands in for one that has none."""
    return pd.DataFrame(_rows(weights, dates), dates, weights.columns)


def weighted_sum(weights: pd.DataFrame, values: Mapping[str, pd.Series]) -> pd.Series:
    """Missing wherever a component that has any weight is."""
    parts = [values[name] for name in weights.columns]
    rows = _rows(weights, parts[0].index)
    terms = np.where(rows != 0, rows * np.column_stack([part.to_numpy() for part in parts]), 0.0)
    return pd.Series(terms.sum(axis=1), parts[0].index)


def _rows(weights: pd.DataFrame, dates: pd.Index) -> np.ndarray:
    places = np.searchsorted(weights.index.to_numpy(), pd.DatetimeIndex(dates).year.to_numpy())
    return weights.to_numpy()[np.minimum(places, len(weights) - 1)]
