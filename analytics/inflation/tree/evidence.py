"""Whether some series add up to another, in their weights and in their prices."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

# Published weights are rounded, so those of a group's items add up to its own only this nearly.
ROUNDING = 0.02
# A group's price changes, less those of its items together, are at most this share of their size.
MISFIT, DOUBTFUL = 0.35, 0.7
# With less of a group's weight priced, its prices prove nothing either way.
_PRICED = 0.9
# A single set of weights is as a rule the latest, and fits earlier years badly.
_RECENT = pd.DateOffset(years=4)


def last_digit(values: np.ndarray) -> float:
    """The unit to which they are rounded."""
    units = (10.0**-n for n in range(12))
    return next((u for u in units if np.allclose(values / u, np.round(values / u), 0, 1e-4)), 0.0)


class Evidence:
    """`weights` has a row for each series, and a column for each year or one for all.

    A series need not have `prices`.
    """

    def __init__(self, prices: pd.DataFrame, weights: pd.DataFrame) -> None:
        self.prices, self.weights = prices.where(prices > 0), weights
        self.latest = weights.ffill(axis=1).iloc[:, -1].fillna(0)
        self._row = {name: n for n, name in enumerate(weights.index)}
        self._by_year = weights.to_numpy(dtype=float)
        self._changes = np.log(self.prices.reindex(columns=weights.index)).diff().to_numpy()

    @cached_property
    def unit(self) -> float:
        """The last digit of the weights."""
        return last_digit(self.latest.to_numpy())

    @cached_property
    def by_date(self) -> np.ndarray:
        """The weights in force on each date of the prices."""
        if self.weights.shape[1] == 1:
            return np.tile(self._by_year.T, (len(self.prices), 1))
        return self.weights.T.reindex(self.prices.index.year).to_numpy(dtype=float)

    def rows(self, names: Sequence[str]) -> list[int]:
        return [self._row[name] for name in names]

    def excess(self, group: str, members: Sequence[str]) -> float:
        """Of their weight over its own, in the last year that has both. Rounding counts as none."""
        own, theirs = self._by_year[self._row[group]], self._by_year[self.rows(members)]
        if not len(years := np.flatnonzero((own > 0) & (theirs > 0).any(axis=0))):
            return -1.0
        gap = np.nansum(theirs[:, years[-1]]) - own[years[-1]]
        rounding = min(self.unit * (len(members) + 1) / 2, own[years[-1]] / 10)
        return (
            0.0 if abs(gap) <= ROUNDING * own[years[-1]] + rounding else float(gap / own[years[-1]])
        )

    def misfit(self, group: pd.Series | str, members: Sequence[str]) -> float | None:
        """None where too few of them have prices to tell."""
        rows = self.rows(members)
        own = (
            self._changes[:, self._row[group]]
            if isinstance(group, str)
            else np.log(group).diff().to_numpy()
        )
        changes, shares = self._changes[:, rows], np.nan_to_num(self.by_date[:, rows])
        priced = (shares * ~np.isnan(changes)).sum(axis=1)
        whole = self.by_date[:, self._row[group]] if isinstance(group, str) else shares.sum(axis=1)
        known = (priced > 0) & (priced >= _PRICED * whole) & ~np.isnan(own)
        if self.weights.shape[1] == 1 and known.any():
            dates = self.prices.index
            known &= dates > dates[known][-1] - _RECENT
        if known.sum() < 3:
            return None
        own, together = own[known], np.nansum(changes * shares, axis=1)[known] / priced[known]
        return float(np.abs(own - together).mean() / max(np.abs(own - own.mean()).mean(), 1e-12))

    def fits(self, group: str, members: Sequence[str], most: float = MISFIT) -> bool | None:
        return None if (misfit := self.misfit(group, members)) is None else misfit < most
