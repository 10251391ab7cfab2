"""The settings of an adjustment, and their TOML form."""

import tomllib
from collections.abc import Mapping
from typing import Any, Self

import tomli_w
from pydantic import ValidationError, field_validator

from analytics.adjustment.setting import declared
from analytics.adjustment.spec_fields import SpecFields
from analytics.adjustment.spec_values import EffectBreak, Event, Link, OutlierAt, OutlierKind
from analytics.errors import DeseasonError
from analytics.series.frequency import CYCLES
from analytics.series.opening import RECOGNISED, spelt_out

__all__ = ["SETTINGS", "EffectBreak", "Event", "Link", "OutlierAt", "OutlierKind", "Spec"]

FORMAT = 1


class Spec(SpecFields, defer_build=False):
    """Every choice of an adjustment. What says `auto` or is left out is decided from the data.

    docs/reference.md describes each field.
    """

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
        unused = {name for name, default in _OMITTED if getattr(self, name) == default}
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


SETTINGS = {name: declared(name, field) for name, field in Spec.model_fields.items()}
_OMITTED = [(name, setting.default) for name, setting in SETTINGS.items() if setting.if_used]


def _explained(error: ValidationError) -> str:
    problems = error.errors()
    name = str(problems[0]["loc"][0])
    if name not in SETTINGS:
        return f"There is no setting {name!r}. The settings are: {', '.join(SETTINGS)}."
    wanted = dict.fromkeys(
        ("needs " + str(p["loc"][-1]) if p["type"] == "missing" else p["msg"])
        .removeprefix("Value error, ")
        .replace("Input should", "should")
        for p in problems
        if p["loc"][0] == name
    )
    return f"The setting {name} cannot be {problems[0]['input']!r}: it {', or '.join(wanted)}."
