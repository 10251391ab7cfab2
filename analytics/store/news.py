"""What has been found to be new, in the order in which it was found."""

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from analytics.store.database import Database, time_text


class News(NamedTuple):
    """`state` stands for what was told. While it stays the same, there is nothing new to tell."""

    id: int
    series: str
    at: str
    kind: str
    state: str
    text: str
    page: str


@dataclass(frozen=True)
class Newsroom:
    database: Database

    def states(self) -> dict[tuple[str, str], str]:
        """The latest of each kind, for each indicator."""
        rows = self.database.rows("SELECT series, kind, state, max(id) FROM news GROUP BY 1, 2")
        return {(series, kind): state for series, kind, state, _ in rows}

    def add(self, series: str, kind: str, state: str, text: str, page: str) -> None:
        self.database.insert("news", series=series, kind=kind, state=state, text=text, page=page)

    def after(self, id: int, most: int = -1) -> list[News]:
        """The latest first."""
        query = "SELECT * FROM news WHERE id > ? ORDER BY id DESC LIMIT ?"
        return [News(*row) for row in self.database.rows(query, id, most)]

    def last_before(self, time: pd.Timestamp) -> int:
        return self.database.row("SELECT max(id) FROM news WHERE at < ?", time_text(time))[0] or 0
