"""What the verbs work with: the catalogue file, the store and the jobs."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from analytics.catalogue.document import Catalogue, bundled_catalogue, file_stamp
from analytics.jobs.cache import Memory
from analytics.jobs.jobs import Jobs
from analytics.store.store import Store


@dataclass(eq=False)
class Desk:
    """With a time `then`, it shows all as it stood at that time, and changes nothing."""

    folder: Path
    store: Store
    jobs: Jobs
    memory: Memory
    then: pd.Timestamp | None = None
    kept: dict[str, Any] = field(default_factory=dict)

    def at(self, time: pd.Timestamp) -> "Desk":
        return Desk(self.folder, self.store, self.jobs, self.memory, time, dict(self.kept))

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
