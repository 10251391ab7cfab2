"""The sections of the catalogue, and the keys that each kind of indicator adds to its table."""

import datetime as dt
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any, ClassVar, Literal, Self, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from analytics.adjustment.spec import Spec
from analytics.errors import DeseasonError
from analytics.formulas.syntax import renamed

Policy = Literal["concurrent", "partial", "current", "controlled"]
Model = TypeVar("Model", bound=BaseModel)
# What a derived indicator may have besides the keys of its kind.
_WORDS = {"title", "description", "group", "units", "source", "terms", "listed", "was"}


class Strict(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Makeup(Strict):
    """A kind's own keys, and what must be known of it before any figure is.

    Attributes:
        observed: Its values are delivered, and not worked out from others.
        derived: It is not adjusted itself, and so has no settings.
        policies: The revision policies that it can have.
        identity: The keys by which it is known again under a new heading. By default all.
    """

    observed: ClassVar[bool] = False
    derived: ClassVar[bool] = False
    identity: ClassVar[tuple[str, ...]] = ()
    policies: ClassVar[tuple[Policy, ...]] = get_args(Policy)

    @classmethod
    def own_keys(cls) -> set[str]:
        return cls.model_fields.keys() - {"title"}

    @classmethod
    def take(cls, fields: dict[str, Any], where: str) -> Self:
        """Takes its keys out of an indicator's table."""
        shared = _WORDS | ({"policy"} if cls.policies else set())
        names = fields.keys() - shared if cls.derived else cls.own_keys()
        if cls.derived and cls.policies and fields.get("policy") not in (None, *cls.policies):
            raise DeseasonError(f"In [{where}] the policy can be {' or '.join(cls.policies)}.")
        return validated(cls, taken(fields, names), where)

    def under_keys(self, ids: Mapping[str, str]) -> dict[str, Any]:
        """Those of its values that have ids within a text, with each id's lasting key instead."""
        return {}

    @property
    def units(self) -> str:
        """Unless the table gives others."""
        return ""

    @property
    def usual_route(self) -> str | None:
        """Its key `route`, if it can be adjusted both directly and indirectly."""
        return getattr(self, "route", None)


class Single(Makeup):
    observed = True


class Crisis(Strict):
    start: dt.date
    end: dt.date | None = None


class Part(Strict):
    """A column's own title or, with components, a subtotal. See docs/aggregates.md."""

    title: str = ""
    components: list[str] = []
    cross: list[str] = []
    total: str | None = None
    weights: str | dict[str, Any] | None = None
    chain: Literal["none", "annual-overlap", "december"] | None = None
    normalize: bool | None = None
    weights_date: dt.date | None = None


class Total(Part, Makeup):
    """Each of its `parts` holds the keys of a Part, and any settings of its own."""

    identity = ("components",)

    parts: dict[str, dict[str, Any]] = {}
    route: Literal["direct", "indirect"] = "direct"
    linking: Literal["modified-weights", "unchain"] = "modified-weights"
    base_year: int | None = None

    @classmethod
    def take(cls, fields: dict[str, Any], where: str) -> Self:
        if fields.get("provider") or fields.get("url"):
            raise DeseasonError(
                f"[{where}] in the catalogue cannot have a provider or a url. "
                "Give those to series, and name the series as its components."
            )
        # Release 0.1.0 kept an uploaded total's definition among its options.
        if isinstance(options := fields.get("options"), dict) and options.get("uploaded"):
            fields |= {name: value for name, value in fields.pop("options").items() if value}
            groups = fields.pop("groups", {})
            fields["parts"] = {name: {"components": members} for name, members in groups.items()}
        total = super().take(fields, where)
        for name, table in total.parts.items():
            part_of(table, f"{where}.parts.{name}")
        return total


class Item(Strict):
    """Its `parent` is a component that holds it. A `special` aggregate is no part of the basket."""

    title: str = ""
    group: str = ""
    parent: str = ""
    special: bool = False
    weight: float | None = Field(None, ge=0, allow_inf_nan=False)


class Basket(Strict):
    """What lies behind a price index. docs/inflation.md describes each field."""

    fiscal_start: int = Field(default=1, ge=1, le=12)
    target: float | None = Field(default=None, allow_inf_nan=False)
    by: Literal["month", "month-end", "quarter", "quarter-end"] | None = None
    official: str | None = None
    values: Literal["index", "previous-period", "annual-rates"] | None = None
    provider: str | None = None
    id: str | None = Field(default=None, pattern=r"\{\}")
    weights_id: str | None = Field(default=None, pattern=r"\{\}")
    components: dict[str, Item] = {}
    file: str | None = None
    weights: str | dict[str, dict[str, float]] | None = None
    chain: Literal["none", "december"] | None = None
    weights_date: dt.date | None = None


class Composite(Makeup):
    """`target_growth` is `none` where the target is a rate already."""

    derived, identity = True, ("inputs",)
    policies = ("concurrent", "current")

    inputs: tuple[str, ...] = Field(min_length=2)
    target: str | None = None
    target_growth: Literal["quarter", "year", "none"] = "quarter"
    smoothing: int = Field(1, ge=1, le=52)

    @property
    def units(self) -> str:
        before = {"quarter": "the quarter before", "year": "a year earlier"}.get(self.target_growth)
        return (
            "standard deviations"
            if not self.target
            else f"percent growth on {before}" * bool(before)
        )


class Nowcast(Makeup):
    derived, identity = True, ("inputs",)
    policies = ()

    target: str
    inputs: tuple[str, ...] = Field(min_length=1)

    @property
    def units(self) -> str:
        return "percent change, adjusted"


class Formula(Makeup):
    """A faulty expression is refused by its own pages, and leaves the other indicators alone."""

    identity = ("expression",)

    expression: str = Field(min_length=1)
    route: Literal["direct", "indirect"] = "indirect"

    @classmethod
    def take(cls, fields: dict[str, Any], where: str) -> Self:
        if given := [name for name in ("file", "provider", "url", "scale") if name in fields]:
            raise DeseasonError(
                f"[{where}] in the catalogue cannot have a {given[0]}. Give that to a series, and "
                "name the series in the expression."
            )
        return super().take(fields, where)

    def under_keys(self, ids: Mapping[str, str]) -> dict[str, Any]:
        with suppress(DeseasonError):
            return {"expression": "".join(renamed(self.expression, ids).split())}
        return {}


class Options(Strict):
    """Where a series has both a file and a provider, `column` and `read` here are the latter's.

    `reach` limits where an address may lead, as for one that was pasted in the browser.
    `frequency` is what a search says of it until it has been fetched.
    """

    column: str | None = None
    read: dict[str, Any] = {}
    late_after: float | None = Field(default=None, gt=0)
    frequency: str = ""
    reach: Literal["any", "office", "public"] = "any"


class Connection(Strict):
    """A table `[providers.<name>]`."""

    base_url: str = ""
    timeout: float = Field(default=30, gt=0, le=3600)
    retries: int = Field(default=3, ge=0, le=10)


class BoardTable(Strict):
    """A table `[boards.<id>]`."""

    title: str = ""
    indicators: tuple[str, ...] = Field(min_length=1)


SECTIONS: dict[str, type[Strict]] = {
    "series": Single,
    "aggregates": Total,
    "inflation": Basket,
    "composites": Composite,
    "nowcasts": Nowcast,
    "formulas": Formula,
    "providers": Connection,
    "boards": BoardTable,
}


def makeups() -> dict[str, type[Makeup]]:
    """The sections whose tables are indicators."""
    return {name: model for name, model in SECTIONS.items() if issubclass(model, Makeup)}


def part_of(table: Mapping[str, Any], where: str) -> tuple[Part, dict[str, Any]]:
    """One of a total's `parts`, and its own settings."""
    fields = dict(table)
    settings = taken(fields, Spec.model_fields)
    return validated(Part, fields, where), settings


def taken(fields: dict[str, Any], names: Collection[str]) -> dict[str, Any]:
    return {name: fields.pop(name) for name in list(fields) if name in names}


def validated(model: type[Model], table: Mapping[str, Any], where: str) -> Model:
    try:
        return model.model_validate(table)
    except ValidationError as error:
        problem = error.errors()[0]
    name = ".".join(map(str, problem["loc"]))
    if problem["type"] == "extra_forbidden":
        cause = f"there is no setting {name!r}. Check its spelling against docs/catalogue.md"
    elif problem["type"] == "missing":
        cause = f"{name} is missing. Add it"
    else:
        wanted = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        cause = f"{name} cannot be {problem['input']!r}: {wanted}" if name else wanted
    raise DeseasonError(f"In [{where}] of the catalogue, {cause.rstrip('.')}.")
