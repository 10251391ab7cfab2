"""The one definition of an indicator, whether it was read from TOML or made in the browser."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, SerializeAsAny

from analytics.adjustment.spec import Spec
from analytics.catalogue.kinds import (
    Basket,
    Composite,
    Crisis,
    Formula,
    Makeup,
    Nowcast,
    Options,
    Single,
    Strict,
    Total,
    makeups,
    taken,
    validated,
)
from analytics.catalogue.kinds import Policy as Policy
from analytics.errors import DeseasonError

ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,99}")
# Where a definition is kept: in the catalogue file, in the store, in one visitor's uploads, or
# only in the store's memory of one that has been removed.
Home = Literal["file", "store", "private", "gone"]

DESCRIPTION = ("title", "description", "group", "units", "source", "terms", "aggregation")
# Fields that no table holds under their names.
_OWN = {"id", "section", "spec", "makeup", "key", "home", "waiting", "provider_id"}


class Waiting(Strict):
    """An edit of the catalogue file that is not in force, since it would move held figures."""

    table: dict[str, Any]
    declined: bool = False


class Entry(Strict):
    """One indicator. docs/catalogue.md describes each field of its table.

    Attributes:
        key: Its lasting identity, under which the store keeps its history. `id` may change.
        makeup: The keys of its kind.
        uploaded: Whether a total's or a basket's columns were uploaded, and lie in the store.
        contents: The digest of each file of weights, regressors or items' prices that it names.
        regressors: A file, or the ids of series.
        weather: The id of a series of temperatures, or several with their weights.
    """

    id: str
    section: str = "series"
    key: str = ""
    home: Home = "file"
    waiting: Waiting | None = None
    was: str | None = None

    title: str = Field(min_length=1)
    description: str = ""
    group: str = ""
    units: str = ""
    source: str = ""
    terms: str = ""
    listed: bool = True
    aggregation: Literal["mean", "sum", "last"] = "mean"
    price_index: bool = False

    file: str | None = None
    uploaded: bool = False
    column: str | None = None
    read: dict[str, Any] = Field(default_factory=dict)
    regressors: str | tuple[str, ...] | None = None
    contents: dict[str, str] = Field(default_factory=dict)
    weather: str | dict[str, Annotated[float, Field(gt=0, allow_inf_nan=False)]] | None = None
    provider: str | None = None
    provider_id: str | None = None
    url: str | None = None
    options: Options = Options()
    scale: float = Field(1, allow_inf_nan=False)

    makeup: SerializeAsAny[Makeup] = Single()
    inflation: Basket | None = None

    policy: Policy = "concurrent"
    crisis: tuple[Crisis, ...] = ()
    spec: Spec = Spec()

    @classmethod
    def from_table(cls, id: str, table: Mapping[str, Any], section: str = "series") -> Self:
        """From a catalogue's table, where settings lie flat and `id` is the provider's."""
        if not ID.fullmatch(id):
            raise DeseasonError(
                f"{id!r} cannot be an id. Use letters, digits, dots, hyphens and underscores."
            )
        where, fields = f"{section}.{id}", {"title": id, **table}
        own: dict[str, Any] = {"id": id, "key": id, "section": section}
        own["makeup"] = makeup = makeups()[section].take(fields, where)
        if makeup.derived:
            fields["title"] = fields["title"] or id
        if makeup.units and not fields.get("units"):
            fields["units"] = makeup.units
        own["spec"] = _spec(taken(fields, Spec.model_fields), where)
        if "id" in fields:
            own["provider_id"] = str(fields.pop("id"))
        elif "provider_id" in fields:
            own["provider_id"] = fields.pop("provider_id")
        if "inflation" in fields:
            own["inflation"] = validated(Basket, fields.pop("inflation"), f"inflation.{id}")
        validated(Strict, taken(fields, _OWN), where)
        return validated(cls, fields | own, where)

    def to_table(self) -> dict[str, Any]:
        """Plain JSON values that `from_table` reads back."""
        table = self.model_dump(mode="json", exclude_defaults=True, exclude=_OWN)
        table |= {"id": self.provider_id} if self.provider_id else {}
        for part in (self.makeup, self.spec):
            table |= part.model_dump(mode="json", exclude_defaults=True)
        return table

    def changed(self, table: Mapping[str, Any]) -> Self:
        """The same indicator with another definition."""
        entry = self.from_table(self.id, table, self.section)
        return entry.model_copy(update={"key": self.key, "home": self.home})

    def column_of(self, name: str) -> Self:
        """One column of a total's file, as a series with vintages of its own."""
        own = {"id": f"{self.id}/{name}", "key": f"{self.key}/{name}", "column": name}
        kind = {"section": "series", "makeup": Single(), "inflation": None}
        return self.model_copy(update=own | kind)

    def fetched_items(self, weights: bool = False) -> dict[str, Self]:
        """The prices, or the weights, that its basket takes from a provider, each as a series."""
        basket = self.inflation or Basket()
        if not (basket.provider and (pattern := basket.weights_id if weights else basket.id)):
            return {}
        sample = None if weights else basket.file
        shared: dict[str, Any] = {
            "provider": basket.provider,
            "file": sample,
            "url": None,
            "read": {},
            "scale": 1,
        }
        shared |= {"options": Options(), "uploaded": False}
        return {
            name: self.column_of(name + "/weight" * weights).model_copy(
                update=shared
                | {
                    "title": f"{self.title}: {'weight of ' * weights}{item.title or name}",
                    "provider_id": pattern.replace("{}", name),
                    "column": name if sample else None,
                }
            )
            for name, item in basket.components.items()
        }

    @property
    def tables_named(self) -> dict[str, Literal["weights", "regressor", "item"]]:
        """The files that it rests on besides that of its own values, each with its role."""
        total, basket = self.total or Total(), self.inflation or Basket()
        weights = [total.weights, basket.weights, *(p.get("weights") for p in total.parts.values())]
        named: list[tuple[Any, Any]] = [(basket.file, "item"), (self.regressors, "regressor")]
        named += [(each, "weights") for each in weights]
        return {file: role for file, role in named if isinstance(file, str)}

    @property
    def total(self) -> Total | None:
        return self.makeup if isinstance(self.makeup, Total) else None

    @property
    def composite(self) -> Composite | None:
        return self.makeup if isinstance(self.makeup, Composite) else None

    @property
    def nowcast(self) -> Nowcast | None:
        return self.makeup if isinstance(self.makeup, Nowcast) else None

    @property
    def formula(self) -> Formula | None:
        return self.makeup if isinstance(self.makeup, Formula) else None

    @property
    def is_observed(self) -> bool:
        """Its values are delivered, and have vintages."""
        return self.makeup.observed

    @property
    def has_routes(self) -> bool:
        return self.makeup.usual_route is not None

    @property
    def is_derived(self) -> bool:
        """A composite or a nowcast is made from other indicators, and is not adjusted itself."""
        return self.makeup.derived

    @property
    def is_rate(self) -> bool:
        """Such a series changes by points, never by percent."""
        return bool(self.is_derived or re.search(r"(?i)%|per ?cent", self.units))

    @property
    def is_remote(self) -> bool:
        return bool(self.url or self.provider not in (None, "file"))


def _spec(settings: Mapping[str, Any], where: str) -> Spec:
    try:
        return Spec(**settings)
    except DeseasonError as error:
        raise DeseasonError(f"In [{where}]: {error}") from None
