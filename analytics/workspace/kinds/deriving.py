"""The kinds that are made from other indicators, and are not adjusted themselves."""

from collections.abc import Collection, Iterable

import pandas as pd

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions.defining import usable
from analytics.workspace.kinds.protocol import Keys, Kind


class Derived(Kind[Keys]):
    def observations(self, desk: Desk, as_of: str | None = None) -> pd.Series:
        result = self.adjustment(desk, {}, {"as_of": as_of or ""}, False).result()
        return result.history["original"].rename(self.entry.id)

    def named(self, desk: Desk, ids: Iterable[str]) -> list[Entry]:
        known, ids = usable(desk), list(dict.fromkeys(ids))
        for id in ids:
            if id not in known or known[id].is_derived:
                raise DeseasonError(
                    f"[{self.entry.section}.{self.entry.id}] names {id!r}, which is not a series "
                    "or an aggregate of the catalogue. Correct it."
                )
        return [known[id] for id in ids]


def labelled(entries: Iterable[Entry], taken: Collection[str] = ()) -> dict[str, Entry]:
    """In their order, under labels that differ whatever the titles are, so that none is lost."""
    found: dict[str, Entry] = {}
    for entry in entries:
        label = entry.title
        while label in found or label in taken:
            label += f" ({entry.id})"
        found[label] = entry
    return found
