"""The store's tables, over one database."""

from pathlib import Path

from analytics.store.database import Database
from analytics.store.definitions import Definitions
from analytics.store.estimates import Estimates
from analytics.store.news import Newsroom
from analytics.store.preferences import Preferences
from analytics.store.record import Record
from analytics.store.releases import Releases
from analytics.store.vintages import Vintages
from analytics.store.visitors import Visitors


class Store(Database):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.definitions, self.vintages = Definitions(self), Vintages(self)
        self.estimates, self.releases = Estimates(self), Releases(self)
        self.record, self.visitors = Record(self), Visitors(self)
        self.preferences, self.news = Preferences(self), Newsroom(self)
