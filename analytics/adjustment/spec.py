"""The settings of an adjustment, and their TOML form."""

import datetime as dt
import tomllib
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import tomli_w
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, field_validator

from analytics.errors import DeseasonError
from analytics.series.frequency import CYCLES, Cycle

FORMAT = 1

Auto = Literal["auto"]
Method = Literal["dsa", "airline", "structural", "x11", "seats"]
OutlierKind = Literal["AO", "LS", "TC", "WO"]


def _odd(window: int) -> int:
    if window % 2 == 0:
        raise ValueError("must be an odd number")
    return window


Window = Annotated[int, Field(ge=3, le=99_999), AfterValidator(_odd)]
Order = Annotated[int, Field(ge=0, le=5)]


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class OutlierAt(_Frozen):
    """A one-off value (AO), level shift (LS), fading change (TC) or swap with the next (WO)."""

    kind: OutlierKind
    date: dt.date


class Event(_Frozen):
    """The user's own recurring dates, with the days around them that they may affect."""

    name: str = Field(min_length=1)
    dates: tuple[dt.date, ...] = Field(min_length=1)
    before: int = Field(0, ge=0, le=31)
    after: int = Field(0, ge=0, le=31)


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
        return type(self)(**{**dict(self), **changes})

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values, with the version of the format."""
        return {"format": FORMAT, **self.model_dump(mode="json", exclude_none=True)}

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
