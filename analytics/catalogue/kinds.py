"""What a total, a price basket, a composite, a nowcast or a provider adds to a definition."""

import datetime as dt
from collections.abc import Mapping
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from analytics.errors import DeseasonError

Model = TypeVar("Model", bound=BaseModel)


class Strict(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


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


class Total(Part):
    """Each of its `parts` holds the keys of a Part, and any settings of its own."""

    parts: dict[str, dict[str, Any]] = {}
    route: Literal["direct", "indirect"] = "direct"
    linking: Literal["modified-weights", "unchain"] = "modified-weights"
    base_year: int | None = None


class Item(Strict):
    title: str = ""
    group: str = ""
    weight: float | None = Field(None, ge=0, allow_inf_nan=False)


class Basket(Strict):
    """What lies behind a price index. docs/inflation.md describes each field."""

    fiscal_start: int = Field(default=1, ge=1, le=12)
    target: float | None = Field(default=None, allow_inf_nan=False)
    by: Literal["month", "month-end", "quarter", "quarter-end"] | None = None
    official: str | None = None
    components: dict[str, Item] = {}
    file: str | None = None
    weights: str | dict[str, dict[str, float]] | None = None
    chain: Literal["none", "december"] | None = None
    weights_date: dt.date | None = None


class Composite(Strict):
    """`target_growth` is `none` where the target is a rate already."""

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


class Nowcast(Strict):
    target: str
    inputs: tuple[str, ...] = Field(min_length=1)

    @property
    def units(self) -> str:
        return "percent change, adjusted"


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
