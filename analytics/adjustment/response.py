"""How a series responds to temperature."""

from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
import pandas as pd

from analytics.kernels.compiler import Array

# In days. Buildings and habits follow the weather within a day or two, and then within a week.
HALF_LIVES = (1.0, 4.0)
# In standard deviations of temperature: heating sets in over a few degrees, not at one.
_SOFTNESS = 0.25
# Enough for a winter that is longer than the summer; more would follow single years.
_NORMAL_HARMONICS = 3
_YEAR = 365.2425


class Reach(NamedTuple):
    """The days that a period's date stands for: they begin so far back, and last so long."""

    months_back: int = 0
    days_back: int = 0
    months: int = 0
    days: int = 1


@dataclass(frozen=True, eq=False)
class Response:
    """The effect W of the weather, in logs or in the series' units.

        W_t = (1 + κ τ_t) Σ_j b_hj · mean over the period t of (x_jd − n_j(d))

    x_j are the standardised temperature z and its exponential means with half-lives of 1 and 4
    days, each as it is and through soft hinges s·log(1 + exp((z − k)/s)) at the `knots` k.
    n_j is the normal of x_j: a constant and three annual harmonics, over the years of the series.
    h is the hour of the day in an hourly series. τ runs from −½ to ½ over those years, and κ is
    the `drift`.

    Attributes:
        temperature: What it was last applied to, on the series' clock.
        normal: The coefficients of n, for each hour of hourly temperatures or else once.
        slopes: b, for each hour of an hourly series or else once. Zero if weather is left out.
        years: The first and the last day of the estimate, in days since 1970.
        gain: The share of the short-run variance that it explains out of sample.
    """

    temperature: pd.Series
    centre: float
    spread: float
    knots: Array
    normal: Array
    slopes: Array
    reach: Reach
    years: tuple[float, float]
    drift: float = 0.0
    gain: float = 0.0

    @classmethod
    def of_normal(cls, temperature: pd.Series, within: slice, quantiles: Array) -> Self:
        """With knots and normal from the temperatures `within` the series, but no slopes."""
        known = temperature[within].dropna()
        centre, spread, days = float(known.mean()), float(known.std()), _days(known.index)
        knots = np.quantile((known - centre) / spread, quantiles)
        empty, years = np.zeros((0, 0)), (float(days[0]), float(days[-1]))
        draft = cls(temperature, centre, spread, knots, empty, empty, Reach(), years)
        columns = draft._columns()[temperature.index.get_indexer(known.index)]
        hours, waves = known.index.hour.to_numpy(), harmonics(days, _NORMAL_HARMONICS)
        normal = [
            np.linalg.lstsq(waves[hours == h], columns[hours == h])[0]
            for h in range(hours.max() + 1)
        ]
        return replace(draft, normal=np.array(normal))

    @property
    def matters(self) -> bool:
        return bool(self.slopes.any())

    def departures(self, dates: pd.DatetimeIndex) -> tuple[Array, Array]:
        """x − n for each date, and the share of its period that has temperatures."""
        index, columns = pd.DatetimeIndex(self.temperature.index), self._columns()
        hours, waves = index.hour.to_numpy(), harmonics(_days(index), _NORMAL_HARMONICS)
        for hour, normal in enumerate(self.normal):
            columns[hours == hour] -= waves[hours == hour] @ normal
        known = self.temperature.notna().to_numpy()
        rows = np.column_stack([np.where(known[:, None], columns, 0.0), known])
        if len(self.normal) > 1:
            at = index.get_indexer(dates.floor("h"))
            means = np.where(at[:, None] < 0, 0.0, rows[at])
        else:
            months_back, days_back, months, days = self.reach
            first = dates.normalize() - pd.DateOffset(months=months_back, days=days_back)
            stop = first + pd.DateOffset(months=months, days=days)
            sums = np.vstack([np.zeros(rows.shape[1]), rows.cumsum(axis=0)])
            means = sums[index.searchsorted(stop)] - sums[index.searchsorted(first)]
            means /= (stop - first).days.to_numpy()[:, None]
        return means[:, :-1], means[:, -1]

    def effect(self, dates: pd.DatetimeIndex, departures: Array) -> Array:
        slopes = self.slopes[dates.hour % len(self.slopes)]
        return np.asarray((departures * slopes).sum(axis=1) * (1 + self.drift * self.age(dates)))

    def age(self, dates: pd.DatetimeIndex) -> Array:
        """τ."""
        first, last = self.years
        return np.asarray(np.clip((_days(dates) - first) / (last - first), 0, 1) - 0.5)

    def degrees_above_normal(self, dates: pd.DatetimeIndex) -> Array:
        return np.asarray(self.spread * self.departures(dates)[0][:, 0])

    def curve(self) -> pd.Series:
        """By temperature, the latest effect of a spell of it, against a spell of the median one."""
        degrees = np.linspace(self.temperature.quantile(0.01), self.temperature.quantile(0.99), 41)
        z = (np.append(degrees, self.temperature.median()) - self.centre) / self.spread
        lasting = np.tile(self._bent(z), 1 + len(HALF_LIVES)) @ self.slopes.mean(axis=0)
        effects = (lasting[:-1] - lasting[-1]) * (1 + self.drift / 2)
        return pd.Series(effects, pd.Index(degrees, name="temperature"))

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values, without the temperatures."""
        values = ((each.name, getattr(self, each.name)) for each in fields(self)[1:])
        return {name: np.asarray(value).tolist() for name, value in values}

    @classmethod
    def from_dict(cls, plain: dict[str, Any], temperature: pd.Series) -> Self:
        arrays: dict[str, Any] = {
            name: np.array(plain[name]) for name in ("knots", "normal", "slopes")
        }
        tuples: dict[str, Any] = {"reach": Reach(*plain["reach"]), "years": tuple(plain["years"])}
        return cls(temperature, **plain | arrays | tuples)

    def _columns(self) -> Array:
        z = (self.temperature - self.centre) / self.spread
        per_day = 24 if z.index.hour.any() else 1
        means = [z, *(z.ewm(halflife=days * per_day).mean() for days in HALF_LIVES)]
        return np.hstack([self._bent(each.fillna(0).to_numpy()) for each in means])

    def _bent(self, z: Array) -> Array:
        hinges = _SOFTNESS * np.logaddexp(0, (z[:, None] - self.knots) / _SOFTNESS)
        return np.column_stack([z, hinges])


def harmonics(days: Array, count: int) -> Array:
    """A constant, and the first annual waves."""
    angles = 2 * np.pi / _YEAR * days[:, None] * np.arange(1, count + 1)
    return np.column_stack([np.ones(len(days)), np.cos(angles), np.sin(angles)])


def _days(dates: pd.Index) -> Array:
    return np.asarray(dates.to_numpy("M8[D]").astype(float))


@dataclass(frozen=True, eq=False)
class WithWeather:
    """Goes wherever regressors do. With a `response`, that is held and not estimated again."""

    table: pd.DataFrame | None
    temperature: pd.Series
    response: Response | None = None


Regressors: TypeAlias = pd.DataFrame | WithWeather | None


def table_in(regressors: Regressors) -> pd.DataFrame | None:
    return regressors.table if isinstance(regressors, WithWeather) else regressors
