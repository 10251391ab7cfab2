"""The settings of an adjustment, and their TOML form."""

import datetime as dt
import tomllib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import tomli_w
from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)

from analytics.adjustment.registry import METHODS
from analytics.errors import DeseasonError
from analytics.series.frequency import CYCLES, Cycle
from analytics.series.opening import MONTHS, RECOGNISED, rule_named, spelt_out

FORMAT = 1
# So that settings which do without these can still be read by the first release.
_WRITTEN_IF_USED = ("stock", "force_totals", "year_to_date", "combined", "links")

Auto = Literal["auto"]
if TYPE_CHECKING:
    Method = str
else:
    Method = Literal[tuple(METHODS)]
OutlierKind = Literal["AO", "LS", "TC", "WO", "SO", "RP"]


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


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class OutlierAt(_Frozen):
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


class Link(_Frozen):
    """From `date` on the index has a new base. Earlier values are multiplied by `factor`."""

    date: dt.date
    factor: Annotated[Finite, Field(gt=0)] | None = None


class Event(_Frozen):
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


class EffectBreak(_Frozen):
    """From `date` on, the calendar effect called `name` has another size."""

    name: str
    date: dt.date


class Spec(_Frozen):
    """Every choice of an adjustment. What says `auto` or is left out is decided from the data.

    docs/reference.md describes each field.
    """

    method: Auto | Method = "auto"
    transform: Literal["auto", "log", "none"] = "auto"
    horizon: int = Field(0, ge=0, le=100_000)
    start: dt.date | None = None
    end: dt.date | None = None
    timezone: str | None = None
    week_label: Literal["start", "end"] | None = None
    moving_mean: Literal["none", "trailing", "centred"] | None = None
    nonnegative: Auto | bool = "auto"

    closed: tuple[Annotated[str, AfterValidator(rule_named)], ...] | None = None
    quarter_label: Literal["start", "end"] | None = None
    stock: bool = False
    force_totals: bool = False
    bounds: Annotated[tuple[Finite, Finite], AfterValidator(_rising)] | None = None
    intermittent: bool | None = None
    fortnight: bool | None = None
    year_to_date: bool = False
    combined: tuple[Annotated[str, AfterValidator(_month)], ...] = ()
    links: tuple[Link, ...] = ()

    calendar: str = "none"
    region_weights: dict[str, Annotated[float, Field(ge=0, allow_inf_nan=False)]] = {}
    events: tuple[Event, ...] = ()
    effect_breaks: tuple[EffectBreak, ...] = ()
    effects: Literal["auto", "all"] | tuple[str, ...] = "auto"

    cycles: Auto | tuple[Cycle, ...] = "auto"
    windows: dict[Cycle, Window] = {}
    robust: dict[Cycle, bool] = {}

    outliers: Literal["auto", "none"] = "auto"
    add_outliers: tuple[OutlierAt, ...] = ()
    drop_outliers: tuple[dt.date, ...] = ()
    critical_value: float | None = Field(None, ge=2, le=100)

    order: tuple[Order, Annotated[int, Field(ge=0, le=2)], Order] | None = None
    seasonal_order: tuple[Order, Annotated[int, Field(ge=0, le=1)], Order] | None = None
    harmonics: int = Field(24, ge=0, le=60)

    def __init__(self, **settings: Any) -> None:
        try:
            super().__init__(**settings)
        except ValidationError as error:
            raise DeseasonError(_explained(error)) from None

    def __hash__(self) -> int:
        return hash(self.to_toml())

    @field_validator("calendar", mode="before")
    @classmethod
    def _calendar_code(cls, code: Any) -> Any:
        if code is None or (isinstance(code, str) and code.strip().lower() in ("", "none")):
            return "none"
        return code.strip().upper() if isinstance(code, str) else code

    @field_validator("closed", "combined", mode="before")
    @classmethod
    def _one_or_several(cls, names: Any) -> Any:
        if isinstance(names, str):
            names = [name.strip() for name in names.split(",")]
        if not isinstance(names, list | tuple) or not all(isinstance(n, str) for n in names):
            return names
        named = [each for name in names if name not in ("", "none") for each in spelt_out(name)]
        return None if named == ["auto"] else named

    @field_validator("cycles")
    @classmethod
    def _shortest_first(cls, cycles: Any) -> Any:
        return cycles if cycles == "auto" else tuple(c for c in CYCLES if c in cycles)

    @field_validator("windows", "robust", "region_weights")
    @classmethod
    def _in_one_order(cls, table: dict[str, Any]) -> dict[str, Any]:
        return dict(sorted(table.items()))

    def replace(self, **changes: Any) -> Self:
        """A validated copy with these settings changed."""
        return type(self)(**self.__dict__ | changes)

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values, with the version of the format."""
        unused = {name for name in _WRITTEN_IF_USED if not getattr(self, name)}
        return {"format": FORMAT, **self.model_dump(mode="json", exclude_none=True, exclude=unused)}

    @property
    def declared_closures(self) -> tuple[str, ...]:
        return tuple(rule for rule in self.closed or () if rule != RECOGNISED)

    def restated(self) -> Self:
        """The settings for a result's own `original`, which has been differenced and linked."""
        return self.replace(year_to_date=False, combined=(), links=())

    @classmethod
    def from_dict(cls, settings: Mapping[str, Any]) -> Self:
        settings = dict(settings)
        if (version := settings.pop("format", FORMAT)) != FORMAT:
            raise DeseasonError(
                f"These settings have format {version!r}, and this Deseason reads format "
                f"{FORMAT}. Upgrade Deseason."
            )
        return cls(**settings)

    def to_toml(self) -> str:
        return tomli_w.dumps(self.to_dict())

    @classmethod
    def from_toml(cls, text: str) -> Self:
        try:
            return cls.from_dict(tomllib.loads(text.removeprefix("\ufeff")))
        except tomllib.TOMLDecodeError as error:
            raise DeseasonError(f"The spec is not valid TOML: {error}. Correct it.") from None


def _explained(error: ValidationError) -> str:
    problems = error.errors()
    name = str(problems[0]["loc"][0])
    if name not in Spec.model_fields:
        return f"There is no setting {name!r}. The settings are: {', '.join(Spec.model_fields)}."
    wanted = dict.fromkeys(
        ("needs " + str(p["loc"][-1]) if p["type"] == "missing" else p["msg"])
        .removeprefix("Value error, ")
        .replace("Input should", "should")
        for p in problems
        if p["loc"][0] == name
    )
    return f"The setting {name} cannot be {problems[0]['input']!r}: it {', or '.join(wanted)}."
