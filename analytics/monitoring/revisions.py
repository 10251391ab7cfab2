"""How far one adjustment revises another, and whether re-estimating is warranted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.adjustment.shared.turbulence import within
from analytics.errors import DeseasonError
from analytics.monitoring.factors import factors_end, new_base, without
from analytics.monitoring.policies import Window
from analytics.series.grid import dated_like

# A new estimate has seen the data that it is judged on, so it always fits them somewhat better.
LEAST_GAIN = 0.25
# The factors must differ by this many times the series' usual noise to matter.
LEAST_GAP = 1.5
NOTICEABLE_PERCENT = 0.1
# Two runs of an optimiser on the same data differ by less than this share of a value.
_ROUNDING = 1e-5


@dataclass(frozen=True)
class Revision:
    """Changes to the adjusted values that both have, in percent or in the series' units.

    `table` has `total`, and its parts `data` (revised raw values) and `estimation` (new factors).
    The new one has `added` values after the old one's last, and lacks the `dropped` ones.
    """

    table: pd.DataFrame
    percent: bool
    added: int
    noticeable: int
    dropped: int = 0

    @property
    def moved(self) -> int:
        return int((self.table["total"].abs() > 0).sum())

    def mean(self, part: str = "total") -> float:
        return float(self.table[part].abs().mean())

    @property
    def largest(self) -> tuple[pd.Timestamp, float]:
        row = int(self.table["total"].abs().argmax())
        return self.table.index[row], float(self.table["total"].iloc[row])


@dataclass(frozen=True)
class Review:
    """The factors in use against a new estimate, on the data since they were made.

    Attributes:
        factors: `forecast`, `estimated` and `raw`, in percent under logs.
        compared: The observations that the two are judged on; crises are left out.
        gain: The share of the forecast's mean distance from the raw factors that goes away.
        gap: The mean distance between the two, against the series' usual noise.
        turbulent: Whether the new estimate finds those data turbulent. It then hardly follows them,
            though the cause may be a season that has changed.
    """

    factors: pd.DataFrame
    compared: int
    gain: float
    gap: float
    ran_out: bool
    revision: Revision
    turbulent: bool = False
    rebased: bool = False

    @property
    def warranted(self) -> bool:
        fits_better = self.gain > LEAST_GAIN and self.gap > LEAST_GAP
        return self.ran_out or self.turbulent or self.rebased or fits_better


def revision(old: Adjustment, new: Adjustment, worked_out: bool = False) -> Revision:
    before, after = _on_shared_dates(old, new)
    # The new raw values, adjusted with the old factors.
    between = without(after["original"], before["factor"], old.transform)
    unchanged = (after["original"] == before["original"]) | after["original"].isna()
    # Figures that are worked out from others have no raw values that a publisher could revise.
    between = between.mask(unchanged | worked_out, before["adjusted"])
    table = pd.DataFrame(
        {
            "total": after["adjusted"] - before["adjusted"],
            "data": between - before["adjusted"],
            "estimation": after["adjusted"] - between,
        }
    )
    percent = bool((before["adjusted"] > 0).all()) and not worked_out
    size = before["adjusted"].abs() if percent else before["adjusted"].abs().mean()
    table = table.where(table.abs().gt(_ROUNDING * size, axis=0), 0.0)
    noticeable = int((100 * table["total"].abs() > NOTICEABLE_PERCENT * size).sum())
    table = 100 * table.div(size, axis=0) if percent else table
    added = int((new.history.index > before.index[-1]).sum())
    return Revision(table, percent, added, noticeable, int((~old.closed).sum()) - len(before))


def _on_shared_dates(old: Adjustment, new: Adjustment) -> tuple[pd.DataFrame, pd.DataFrame]:
    before, after = old.history, new.history
    if (before.index.tz is None) == (after.index.tz is None):
        after = after.tz_convert(before.index.tz) if before.index.tz else after
        after = after[~new.closed].set_axis(dated_like(after, before.index).index[~new.closed])
        if len(shared := before.index[~old.closed].intersection(after.index)):
            return before.loc[shared], after.loc[shared]
    raise DeseasonError("The two have no date in common, so there is no revision to show.")


def review(
    base: Adjustment, published: Adjustment, fresh: Adjustment, crises: Sequence[Window] = ()
) -> Review:
    """Ollech's (2022, appendix) comparison of forecast, re-estimated and raw factors.

    `base` is the estimate whose factors `published` uses, and `fresh` one from all data.
    """
    held, new = _on_shared_dates(published, fresh)
    transform = published.transform
    level = without(new["adjusted"], new["irregular"], fresh.transform)
    rests = {"forecast": held["adjusted"], "estimated": new["adjusted"], "raw": level}
    factors = pd.DataFrame(
        {n: without(held["original"], rest, transform) for n, rest in rests.items()}
    )
    judged = factors[factors.index > base.history.index[-1]].dropna()
    for window in crises:
        judged = judged[~window.covers(judged.index, fresh.frequency, fresh.spec.week_label)]
    # The base is the direct route's, whose factors may be of the other form.
    alike = base if base.transform == transform else published
    noise = (
        alike.history["irregular"]
        .loc[: base.history.index[-1]]
        .iloc[-2 * round(base.frequency.per_year) :]
    )
    if transform == "log":
        judged, noise = np.log(judged[judged > 0].dropna()), np.log(noise[noise > 0])
        factors = 100 * (factors - 1)
    gain = gap = 0.0
    if (missed := (judged["raw"] - judged["forecast"]).abs().mean()) > 0:
        gain = 1 - (judged["raw"] - judged["estimated"]).abs().mean() / missed
        apart = (judged["estimated"] - judged["forecast"]).abs().mean()
        gap = apart / max(noise.abs().mean(), 1e-6 * missed)
    turbulent = bool(within(judged.index, fresh.turbulent).any())
    ran_out = bool(held.index[-1] > factors_end(base))
    return Review(
        factors,
        len(judged),
        float(gain),
        float(gap),
        ran_out,
        revision(published, fresh),
        turbulent,
        new_base(base, published.history["original"]) is not None,
    )


def against_forecast(factors: pd.DataFrame) -> pd.DataFrame:
    """A strong weekday pattern hides how the factors differ, unless it is taken away."""
    return factors.sub(factors["forecast"], axis=0)


def same_period(factors: pd.DataFrame, period: float) -> pd.DataFrame:
    """The rows a whole number of cycles before the last. A fractional cycle has two each time."""
    back = np.arange(0, len(factors), period)
    rows = np.unique(np.r_[np.floor(back), np.ceil(back)]).astype(int)
    return factors.iloc[len(factors) - 1 - rows[rows < len(factors)]].sort_index()
