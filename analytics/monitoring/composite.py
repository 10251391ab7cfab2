"""A weekly index of activity: the first principal component of 13-week growth rates."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analytics.adjustment.result import Adjustment, derived
from analytics.errors import DeseasonError
from analytics.models.robust import median_scale
from analytics.monitoring.moves import at_frequency
from analytics.series.frequency import Frequency

WEEKS = 13
FEWEST_WEEKS, FEWEST_QUARTERS = 52, 8
LEAST_CORRELATION = 0.15
# In robust standard deviations. Chance never gets this far, and 2020 far further.
_EXTREME = 5.0
WEAK = "The inputs have little in common, so the index is mostly noise."


@dataclass(frozen=True, eq=False)
class Composite:
    """`index` is `constant` plus the `contributions`, which are NaN where an input is missing.

    Attributes:
        explained: The share of the inputs' variance that the component holds.
        fit: The R² of the target on the index, if it is scaled to one.
        left_out: The inputs that share too few weeks with the others, or do not move.
        extreme: The weeks that have no say in the loadings and the scale.
    """

    index: pd.Series
    contributions: pd.DataFrame
    loadings: dict[str, float]
    explained: float
    constant: float = 0.0
    fit: float | None = None
    target: pd.Series | None = None
    left_out: tuple[str, ...] = ()
    extreme: int = 0

    @property
    def weak(self) -> bool:
        """Whether the inputs are so little correlated that the index is mostly their noise."""
        count = len(self.loadings)
        return (self.explained * count - 1) / (count - 1) < LEAST_CORRELATION

    def missing(self) -> list[str]:
        """The inputs that have no value in the last week."""
        return [*self.contributions.columns[self.contributions.iloc[-1].isna()], *self.left_out]


@dataclass(frozen=True)
class Loadings:
    """All that is estimated, so that a policy can hold it.

    Attributes:
        inputs: For each input, the mean and spread of its growth, and its loading.
        variance: That of the component.
        k: Noise over signal.
        start: The first week.
    """

    inputs: dict[str, tuple[float, float, float]]
    variance: float
    k: float
    start: str
    extreme: int
    constant: float = 0.0
    slope: float = 1.0
    fit: float | None = None

    def renamed(self, names: Mapping[str, str]) -> "Loadings":
        return replace(self, inputs={names.get(n, n): each for n, each in self.inputs.items()})


def growth_rates(inputs: Mapping[str, Adjustment], smoothing: int = 1) -> dict[str, pd.Series]:
    """Each week's growth over 13 weeks, as its mean over the last `smoothing` weeks.

    They end with the last weekly news: a month alone would only draw a flat line after that.
    """
    rates = {name: _by_week(result).rolling(smoothing).mean() for name, result in inputs.items()}
    weekly = [name for name in rates if inputs[name].frequency.per_year > 12 and len(rates[name])]
    end = max((rates[name].index[-1] for name in weekly), default=None)
    return {name: values.loc[:end] for name, values in rates.items()}


def _by_week(result: Adjustment) -> pd.Series:
    """A month or quarter gives its own growth to each of its weeks."""
    if result.frequency not in (Frequency.MONTHLY, Frequency.QUARTERLY):
        return _growth(at_frequency(result, Frequency.WEEKLY).asfreq("W-SUN"), WEEKS)
    months = 12 // int(result.frequency.per_year)
    growth = _growth(at_frequency(result, result.frequency), 3 // months)
    last = growth.index[-1] + pd.offsets.MonthEnd(months)
    thursdays = pd.date_range(growth.index[0], last, freq="W-THU", unit="us")
    return growth.reindex(thursdays, method="ffill").set_axis(thursdays + pd.Timedelta(days=3))


def _growth(levels: pd.Series, lag: int) -> pd.Series:
    return (100 * np.log(levels) if levels.min() > 0 else levels).diff(lag)


def composite_index(
    growth: Mapping[str, pd.Series], target: pd.Series | None = None, smoothing: int = 1
) -> Composite:
    """The index in standard deviations, or in the units of a quarterly `target`.

    With loadings l of length 1 and standardised growth z, a complete week has l'z. Any other has
    the expected component given the inputs that are there (Tipping and Bishop's probabilistic
    PCA): l'z (1 + k) / (l'l + k) over those inputs, where k is noise over signal.

    Means, spreads, loadings and the scale come from the calm weeks alone.
    """
    return index_with(loadings_of(growth, target, smoothing), growth, target)


def loadings_of(
    growth: Mapping[str, pd.Series], target: pd.Series | None = None, smoothing: int = 1
) -> Loadings:
    table = _shared_span(_by_input(growth))
    calm = _calm(table)
    means, spreads = table[calm].mean(), table[calm].std()
    values, vectors = np.linalg.eigh(
        table[calm].corr(min_periods=FEWEST_WEEKS // 2).fillna(0).to_numpy()
    )
    # A component has no sign of its own: it rises with the first input that has a say in it.
    loadings = vectors[:, -1]
    loadings = loadings * np.sign(loadings[np.abs(loadings) >= np.abs(loadings).max() / 3][0])
    noise = max(values[:-1].mean(), 1e-6)
    found = Loadings(
        {
            n: (float(means[n]), float(spreads[n]), float(loadings[at]))
            for at, n in enumerate(table)
        },
        float(values[-1]),
        float(noise / max(values[-1] - noise, 1e-6)),
        table.index[0].isoformat(),
        int((~calm).sum()),
    )
    if target is None:
        return found
    constant, slope, fit = _scale(index_with(found, growth).index.where(calm), target, smoothing)
    return replace(found, constant=constant, slope=slope, fit=fit)


def index_with(
    held: Loadings, growth: Mapping[str, pd.Series], target: pd.Series | None = None
) -> Composite:
    """Each week rests on that week's growth alone, so new weeks leave the earlier ones still."""
    table = _to_the_end(_by_input(growth).loc[held.start :]).reindex(columns=list(held.inputs))
    table = table.loc[: table.last_valid_index()]
    means, spreads, loadings = np.array(list(held.inputs.values())).T
    z = (table - means) / spreads
    weight = (1 + held.k) / (z.notna() @ loadings**2 + held.k) / np.sqrt(held.variance)
    contributions = held.slope * (z * loadings).mul(weight, axis=0).rename_axis("date")
    return Composite(
        held.constant + contributions.sum(axis=1, min_count=1),
        contributions,
        dict(zip(table, (np.sign(held.slope) * loadings).tolist(), strict=True)),
        held.variance / len(loadings),
        held.constant,
        held.fit,
        target,
        tuple(name for name in growth if name not in table),
        held.extreme,
    )


def _by_input(growth: Mapping[str, pd.Series]) -> pd.DataFrame:
    return pd.concat(growth, axis=1, sort=True).asfreq("W-SUN")


def _to_the_end(table: pd.DataFrame) -> pd.DataFrame:
    """Up to a quarter past the last week that has two inputs."""
    return table.loc[: table.index[table.count(axis=1) >= 2].max() + pd.Timedelta(weeks=WEEKS)]


def _calm(table: pd.DataFrame) -> pd.Series:
    """All weeks but those in and around an extreme episode, unless too few would be left."""
    extreme = _is_extreme(table).any(axis=1)
    # An episode builds up and fades, and growth over 13 weeks echoes it a quarter later.
    calm = extreme.rolling(2 * WEEKS + 1, min_periods=1, center=True).max() == 0
    enough = calm.sum() >= max(FEWEST_WEEKS, len(table) / 3) and (table[calm].std() > 0).all()
    return calm | (not enough)


def _is_extreme(values: pd.DataFrame) -> pd.DataFrame:
    distances = (values - values.median()).abs()
    scales = distances.apply(median_scale)
    return (distances > _EXTREME * scales) & (scales > 0)


def _shared_span(table: pd.DataFrame) -> pd.DataFrame:
    """From when half of the inputs have begun."""
    present = table.notna().sum(axis=1)
    begun = table.index[present >= max(2, table.shape[1] / 2)]
    if len(begun) < FEWEST_WEEKS:
        raise DeseasonError(
            f"The inputs share {len(begun)} weeks of growth, and {FEWEST_WEEKS} are needed. "
            "Choose indicators that cover the same years."
        )
    table = _to_the_end(table.loc[begun[0] :])
    # A live input may lie wholly after the samples that stand in for the others.
    usable = (table.count() >= FEWEST_WEEKS // 2) & (table.std() > 0)
    if usable.sum() < 2:
        raise DeseasonError(
            f"{usable.idxmin()} has too few weeks in common with the other inputs, or does not "
            "move. Leave it out of the composite."
        )
    table = table.loc[:, usable]
    return table.loc[: table.last_valid_index()]


def _scale(index: pd.Series, target: pd.Series, smoothing: int) -> tuple[float, float, float]:
    """Least squares of the target on the index, over complete quarters.

    A quarter's growth is the mean of its 13 weekly rates. An index that is smoothed already needs
    only its last weeks to span those, and one smoothed over more than 13 needs a later week.
    """
    spanning = index.rolling(max(WEEKS + 1 - smoothing, 1)).mean()
    spanning = spanning.shift(-(max(smoothing - WEEKS, 0) // 2))
    thursdays = spanning.index - pd.Timedelta(days=3)
    last = (thursdays + pd.Timedelta(weeks=1)).quarter != thursdays.quarter
    quarters = spanning[last].set_axis(thursdays[last].to_period("Q").to_timestamp())
    both = pd.concat([quarters, target], axis=1, sort=True).dropna()
    both = both[~_is_extreme(both).any(axis=1)] if len(both) > 2 * FEWEST_QUARTERS else both
    if len(both) < FEWEST_QUARTERS:
        raise DeseasonError(
            f"The target shares {len(both)} quarters with the index, and {FEWEST_QUARTERS} are "
            "needed. Choose a longer quarterly target, or none."
        )
    slope, constant = np.polyfit(both.iloc[:, 0], both.iloc[:, 1], 1)
    return float(constant), float(slope), float(both.corr().iloc[0, 1] ** 2)


def as_adjustment(composite: Composite, notes: tuple[str, ...] = ()) -> Adjustment:
    """The index in the form that downloads and releases take."""
    return replace(derived(composite.index, Frequency.WEEKLY, notes), parameters=composite.loadings)
