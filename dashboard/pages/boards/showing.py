"""A board as the address asks for it, shared by its page, its slides and its embedded form."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import pandas as pd

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError, without_hints
from analytics.monitoring.tables import Asked
from analytics.series.frequency import Frequency
from analytics.workspace.base.running import Job, Pending
from analytics.workspace.boards import choices, tiles
from analytics.workspace.boards.choices import OWN, Board
from analytics.workspace.boards.tiles import Tile
from analytics.workspace.monitor import overview
from analytics.workspace.monitor.flags import Flag, flags_of
from analytics.workspace.monitor.overview import Row
from dashboard.figures.heat_map import HeatMap
from dashboard.figures.window import end_of
from dashboard.view import View

PERIODS = {"own": "As published", "week": "Weeks", "month": "Months", "quarter": "Quarters"}
MEASURES = {"level": "Level", "period": "Change", "year": "On a year ago"}
ROUTES = {"published": "As published", "direct": "Direct", "indirect": "Indirect"}
# Data that are this much overdue say nothing of today.
_STALE_DAYS = 60
# Long enough for Monday to show what came on Friday.
_NEW_FOR = pd.Timedelta(days=3)


@dataclass(frozen=True, eq=False)
class Item:
    """With no `tile`, `lacking` says why."""

    row: Row
    tile: Tile | None
    lacking: str
    flags: list[Flag]

    @property
    def is_current(self) -> bool:
        return not self.row.sample and self.row.late <= _STALE_DAYS


@dataclass(eq=False)
class Showing:
    """`unread` indicators are left for the next drawing."""

    view: View
    items: list[Item] = field(default_factory=list)
    awaited: list[Job[Any]] = field(default_factory=list)
    unread: int = 0

    @property
    def tiles(self) -> list[Tile]:
        return [each.tile for each in self.items if each.tile]

    @property
    def shared(self) -> dict[str, str]:
        """What an indicator's own page needs to show the same."""
        query = self.view.query
        names = ("by", "show", "range", "from", "to")
        return {n: query[n] for n in names if query.get(n)} | {"route": route_of(self.view)}

    def link(self, entry: Entry) -> str:
        route = {} if entry.has_routes else {"route": None}
        return self.view.url(f"series/{entry.id}", **self.shared | route)

    def heat(self) -> tuple[HeatMap, list[str]]:
        """With the link of each row. Weeks are the default where most indicators have them."""
        found = [
            (i.row.entry, i.tile)
            for i in self.items
            if i.tile and not i.tile.quote.measure.looks_ahead
        ]
        fine = sum(tile.quote.display.frequency.per_year > 12 for _, tile in found)
        usual = "week" if 2 * fine > len(found) else "month"
        weekly = self.view.option("heat", ("week", "month"), usual) == "week"
        titled = tuple((entry.title, tile) for entry, tile in found)
        return _heat(titled, weekly, end_of(self.view)), [self.link(entry) for entry, _ in found]


@lru_cache(maxsize=20)
def _heat(titled: tuple[tuple[str, Tile], ...], weekly: bool, end: pd.Timestamp | None) -> HeatMap:
    """A map lines up its rows once, which is a quarter of the work of a board."""
    rows = [(title, (tile.weeks if weekly else tile.months)["heat"]) for title, tile in titled]
    return HeatMap(rows, Frequency.WEEKLY if weekly else Frequency.MONTHLY, end)


def board_of(view: View) -> Board:
    """A link can hold its own choice, or a change to a saved one."""
    own = Board(OWN, view.query.get("title", "").strip()[:80] or "Your board", ())
    # A choice outlives the board that a colleague has deleted meanwhile.
    lost = view.query.get("pick") and view.id not in choices.boards(view.workspace)
    board = own if view.id == OWN or lost else choices.lookup(view.workspace, view.id or "")
    picked = [id for id in view.items("pick") if id != "none"]
    if not view.query.get("pick"):
        return board
    return replace(board, indicators=tuple(choices.checked(picked) if picked else ()))


def route_of(view: View) -> str:
    return view.option("route", ROUTES).removeprefix("published")


def showing(view: View, entries: Sequence[Entry]) -> Showing:
    by, show = view.option("by", PERIODS), view.option("show", MEASURES)
    asked = Asked(by.removeprefix("own"), "", show.removeprefix("level"))
    route, end, since = route_of(view), end_of(view), overview.now() - _NEW_FOR
    rows, unread = overview.rows(view.workspace, entries)
    found, groups = Showing(view, unread=unread), [each.group for each in entries]
    # Groups follow each other in the order in which the board first names them.
    for row in sorted(rows, key=lambda row: groups.index(row.entry.group)):
        tile, lacking = None, row.problem if row.fetched else "It has not been fetched yet."
        try:
            if not lacking:
                tile = tiles.tile_job(view.workspace, row, asked, route, end).result()
        except Pending as pending:
            lacking = "Adjusting…"
            found.awaited += pending.jobs
        except DeseasonError as error:
            lacking = str(error)
        found.awaited += row.pending
        found.items.append(Item(row, tile, without_hints(lacking), flags_of(row, since)))
    return found
