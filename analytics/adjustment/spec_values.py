"""The values that settings are made of."""

import datetime as dt
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from analytics.calendars.rule_words import tidied
from analytics.series.opening import MONTHS

OutlierKind = Literal["AO", "LS", "TC", "WO", "SO", "RP"]
# In days. Any further, and a holiday would be nearer to that of another year.
FURTHEST_MOVE = 180


def _odd(window: int) -> int:
    if window % 2 == 0:
        raise ValueError("must be an odd number")
    return window


def _month(text: str) -> str:
    if (name := next((m for m in MONTHS if text.title() in (m, m[:3])), None)) is None:
        raise ValueError("should name months, such as January")
    return name


def _rising(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] >= bounds[1]:
        raise ValueError("must give the lower bound first")
    return bounds


Finite = Annotated[float, Field(allow_inf_nan=False)]
Window = Annotated[int, Field(ge=3, le=99_999), AfterValidator(_odd)]
Order = Annotated[int, Field(ge=0, le=5)]
Bounds = Annotated[tuple[Finite, Finite], AfterValidator(_rising)]
TrendFilter = Annotated[int, Field(ge=3, le=101), AfterValidator(_odd)]
_Sigma = Annotated[Finite, Field(ge=0.5, le=100)]
SigmaLimits = Annotated[tuple[_Sigma, _Sigma], AfterValidator(_rising)]
Month = Annotated[str, AfterValidator(_month)]
Rules = Annotated[
    tuple[Annotated[str, AfterValidator(tidied)], ...],
    AfterValidator(lambda rules: tuple(dict.fromkeys(rules))),
]


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class OutlierAt(Frozen):
    """An unusual event of a known date.

    It is a one-off value (AO), a level shift (LS), a fading change (TC), a swap with the next
    period (WO), a break in the season (SO), or a ramp from `date` to `end` (RP).
    """

    kind: OutlierKind
    date: dt.date
    end: dt.date | None = None

    @model_validator(mode="after")
    def _only_ramps_end(self) -> Self:
        if self.kind == "RP" and (self.end is None or self.end <= self.date):
            raise ValueError("needs an end after the date of a ramp")
        if self.kind != "RP" and self.end is not None:
            raise ValueError("can give an end only to a ramp (RP)")
        return self


class Link(Frozen):
    """From `date` on the index has a new base. Earlier values are multiplied by `factor`."""

    date: dt.date
    factor: Annotated[Finite, Field(gt=0)] | None = None


class Event(Frozen):
    """The user's own recurring dates, with the days around them that they may affect.

    `spans` have a first and a last day, as school holidays do, and each of their days counts.
    """

    name: str = Field(min_length=1)
    dates: tuple[dt.date, ...] = ()
    before: int = Field(0, ge=0, le=31)
    after: int = Field(0, ge=0, le=31)
    spans: tuple[tuple[dt.date, dt.date], ...] = Field((), exclude_if=lambda spans: not spans)

    @model_validator(mode="after")
    def _has_days(self) -> Self:
        if not (self.dates or self.spans):
            raise ValueError("needs dates or spans")
        if not all(0 <= (last - first).days < 366 for first, last in self.spans):
            raise ValueError("needs spans that end after they begin, and within a year")
        return self

    @property
    def days(self) -> set[dt.date]:
        lengths = ((first, (last - first).days + 1) for first, last in self.spans)
        return {*self.dates, *(day + dt.timedelta(n) for day, size in lengths for n in range(size))}


class EffectBreak(Frozen):
    """From `date` on, the calendar effect called `name` has another size."""

    name: str
    date: dt.date


class HolidayChange(Frozen):
    """The calendar's holiday of `date` fell on `to` in that year or, without one, did not happen.

    `name` chooses among several on one date.
    """

    date: dt.date
    to: dt.date | None = None
    name: str = Field("", exclude_if=lambda name: not name)

    @model_validator(mode="after")
    def _stays_near(self) -> Self:
        if self.to and abs((self.to - self.date).days) > FURTHEST_MOVE:
            raise ValueError(f"can move a holiday by at most {FURTHEST_MOVE} days")
        return self
