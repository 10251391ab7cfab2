"""What the verbs work with: the catalogue file, the store and the jobs."""

import copy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Self

from analytics.catalogue.document import Catalogue, bundled_catalogue, file_stamp
from analytics.catalogue.entry import Policy
from analytics.jobs.cache import Memory
from analytics.jobs.jobs import Jobs
from analytics.store.database import Moment
from analytics.store.store import Store


class Holder(NamedTuple):
    """A held indicator, for which those below it stay adjusted as at its last decision.

    `decided` is that step, or None while its factors are being set.
    """

    key: str
    policy: Policy
    epoch: int
    decided: int | None


@dataclass(eq=False)
class Desk:
    """With a step `then`, it shows all as it stood after that step, and changes nothing.

    `holders` are the indicators on whose behalf it works, the outermost first.
    """

    folder: Path
    store: Store
    jobs: Jobs
    memory: Memory
    then: int | None = None
    holders: tuple[Holder, ...] = ()
    kept: dict[str, Any] = field(default_factory=dict)

    def at(self, then: Moment = None) -> Self:
        """As it stood after a step or at a time. By default as it stands now."""
        step = min(self.store.until(then), self.store.last_step())
        return self.but(then=step, kept=dict(self.kept))

    def but(self, **changes: Any) -> Self:
        other = copy.copy(self)
        vars(other).update(changes)
        return other

    def settled(self, key: str) -> int | None:
        """The step as of which this indicator's settings and factors count. None is now."""
        steps = [self.then]
        for holder in self.holders:
            if holder.key == key.partition("/")[0]:
                break
            steps.append(holder.decided)
        return min(filter(None, steps), default=None)

    @property
    def catalogue(self) -> Catalogue:
        """Read again whenever one of its files changes."""
        own = self.folder / "catalogue.toml"
        path = own if own.exists() else bundled_catalogue()
        catalogue, stamps = self.kept.get("catalogue", (None, None))
        if (
            not catalogue
            or catalogue.path != path
            or stamps != list(map(file_stamp, catalogue.files))
        ):
            catalogue = Catalogue.read(path)
            self.kept["catalogue"] = catalogue, list(map(file_stamp, catalogue.files))
        return catalogue

    def listing_stamp(self) -> str:
        """Changes whenever a definition may have."""
        return f"{list(map(file_stamp, self.catalogue.files))}{self.store.stamp()}{self.then or ''}"

    def stamp(self) -> str:
        """Changes whenever open pages should be drawn again."""
        return f"{list(map(file_stamp, self.catalogue.data_files))}{self.listing_stamp()}"
