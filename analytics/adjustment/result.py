"""The result that every method returns."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

from analytics.adjustment.response import Response
from analytics.adjustment.spec import OutlierKind, Spec
from analytics.calendars.occasions import Occasion, in_label
from analytics.series.frequency import CYCLES, Cycle, Frequency

Span = tuple[dt.date, dt.date]


@dataclass(frozen=True)
class Effect:
    """A calendar term or user regressor, against an ordinary period.

    Sizes are in percent under the log transform, and otherwise in the series' units.
    A candidate that was tested and dropped has `kept` false and is not in the factors.
    """

    name: str
    estimate: float
    standard_error: float
    kept: bool = True


@dataclass(frozen=True)
class Outlier:
    """An unusual event, which stays in the adjusted series unless it is a break in the season.

    Sizes are as for `Effect`. That of a ramp is the whole change from `date` to `end`.
    """

    kind: OutlierKind
    date: str
    estimate: float
    standard_error: float
    end: str | None = None


@dataclass(frozen=True, eq=False)
class Adjustment:
    """A series split into its components, with all that is needed to judge and repeat that.

    Attributes:
        components: One row a period, then `spec.horizon` rows that hold only factors.
        spec: The resolved settings, which give the same numbers when run again.
        labels: The names of the holidays and events of each period that has any.
        residuals: The model's one-step forecast errors, in standard errors; NaN where none.
        standard_error: Of `adjusted`, in logs under the log transform; None if the method
            gives none.
        statistics: X-11's quality measures `m1` to `m11` and `q`.
        turbulent: The first and last day of each span that the method found turbulent.
        weather: The response to temperature, with the temperatures, if any were given.
        occasions: What each of the `labels` stands for.
        from_parts: Whether it is a total that was put together from adjusted components.
        absent: The days or weeks whose holiday did not show, and was not taken out in full.
    """

    components: pd.DataFrame
    spec: Spec
    frequency: Frequency
    parameters: dict[str, float]
    loglik: float | None
    effects: tuple[Effect, ...]
    outliers: tuple[Outlier, ...]
    notes: tuple[str, ...]
    labels: pd.Series
    residuals: pd.Series
    standard_error: pd.Series | None
    statistics: dict[str, float]
    turbulent: tuple[Span, ...] = ()
    weather: Response | None = None
    occasions: Mapping[str, tuple[Occasion, ...]] = field(default_factory=dict)
    from_parts: bool = False
    absent: tuple[dt.date, ...] = ()

    @property
    def method(self) -> str:
        return self.spec.method

    @property
    def transform(self) -> Literal["log", "none"]:
        return "log" if self.spec.transform == "log" else "none"

    @property
    def cycles(self) -> tuple[Cycle, ...]:
        """The cycles that were taken out."""
        return tuple(cycle for cycle in CYCLES if f"seasonal_{cycle}" in self.components)

    @property
    def history(self) -> pd.DataFrame:
        """The components without the rows of forecast factors."""
        return self.components.iloc[: len(self.components) - self.spec.horizon]

    @property
    def is_of_x13(self) -> bool:
        """Whether X-11 or SEATS took a season out of this very series."""
        return self.method in ("x11", "seats") and bool(self.cycles) and not self.from_parts

    @property
    def route(self) -> str:
        """Of a total: `direct`, `indirect`, or `both` side by side."""
        if "indirect" in self.components:
            return "both"
        return "indirect" if self.from_parts else "direct"

    @property
    def closed(self) -> np.ndarray:
        """Which rows of `history` are closed, and so have no adjusted value."""
        past = self.history
        return past["closed"].to_numpy() == 1 if "closed" in past else np.zeros(len(past), bool)

    @property
    def observed(self) -> pd.Series:
        """The raw values of the open periods; elsewhere missing."""
        return self.history["original"].mask(self.closed)

    def occasions_of(self, label: str) -> tuple[Occasion, ...]:
        return self.occasions.get(label) or in_label(label)

    def band(self) -> pd.DataFrame | None:
        """The `lower` and `upper` 95% limits of the adjusted series, if the method has them."""
        if self.standard_error is None:
            return None
        adjusted, width = self.history["adjusted"], 1.96 * self.standard_error
        if self.transform == "log":
            lower, upper = adjusted * np.exp(-width), adjusted * np.exp(width)
        else:
            lower, upper = adjusted - width, adjusted + width
        if self.spec.nonnegative is True:
            lower = lower.clip(lower=0)
        return pd.DataFrame({"lower": lower, "upper": upper}).clip(*self.spec.bounds or ())

    def report(self) -> dict[str, Any]:
        """What was chosen and estimated, as plain JSON values."""
        return {
            "method": self.method,
            "frequency": self.frequency.value,
            "transform": self.transform,
            "spec": self.spec.to_dict(),
            "parameters": dict(self.parameters),
            "loglik": self.loglik,
            "effects": [asdict(effect) for effect in self.effects],
            "outliers": [
                {k: v for k, v in asdict(o).items() if v is not None} for o in self.outliers
            ],
            "statistics": dict(self.statistics),
            "notes": list(map(str, self.notes)),
            "turbulent": [[day.isoformat() for day in span] for span in self.turbulent],
        } | ({"weather": self.weather.to_dict()} if self.weather else {})


def derived(values: pd.Series, frequency: Frequency, notes: tuple[str, ...]) -> Adjustment:
    """Figures that are made from adjusted ones, so that nothing is left to take out."""
    values = values.set_axis(pd.DatetimeIndex(values.index, freq=None))
    filled, label = values.interpolate(), "end" if frequency is Frequency.WEEKLY else None
    table = pd.DataFrame({"original": values, "adjusted": filled, "trend": filled})
    table[["factor", "seasonal", "calendar", "outliers", "irregular"]] = 0.0
    return Adjustment(
        components=table.assign(imputed=values.isna().astype("int64")),
        spec=Spec(transform="none", cycles=(), effects=(), outliers="none", week_label=label),
        frequency=frequency,
        parameters={},
        loglik=None,
        effects=(),
        outliers=(),
        notes=notes,
        labels=pd.Series([], values.index[:0], dtype=str),
        residuals=values * np.nan,
        standard_error=None,
        statistics={},
    )
