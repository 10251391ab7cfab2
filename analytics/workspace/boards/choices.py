"""The boards that there are, and making, changing and deleting them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.sources.wording import plain
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions import defining
from analytics.workspace.definitions.defining import UnknownIndicator

# The id of a board that lives in its link.
OWN = "own"
# Its slides are made while their download waits.
MOST_INDICATORS = 60
_LONGEST_TITLE = 80


@dataclass(frozen=True)
class Board:
    """Its `home` is the catalogue file, the store, or its link."""

    id: str
    title: str
    indicators: tuple[str, ...]
    home: Literal["file", "store", "link"] = "link"


def boards(desk: Desk) -> dict[str, Board]:
    """Those that editors made come first."""
    tables = desk.catalogue.boards.items()
    written = {id: Board(id, t.title or id, t.indicators, "file") for id, t in tables}
    stored = {
        id: Board(id, t["title"], (*t["indicators"],), "store") for id, t in _stored(desk).items()
    }
    return stored | {id: board for id, board in written.items() if id not in stored}


def lookup(desk: Desk, id: str) -> Board:
    if found := boards(desk).get(id):
        return found
    raise UnknownIndicator(f"There is no board {id!r}. Pick one on the page Boards.")


def titled(desk: Desk, title: str) -> Board:
    """By its title, as briefings were saved, or else by its id."""
    known = boards(desk)
    if found := next((each for each in known.values() if each.title == title), known.get(title)):
        return found
    others = ", ".join(each.title for each in known.values())
    repair = f"Saved are: {others}." if others else "Make one on the page Boards."
    raise DeseasonError(f"There is no board called {title!r}. {repair}")


def members(desk: Desk, board: Board) -> tuple[list[Entry], list[str]]:
    """Its indicators in their order, and the ids of those that are not there any more."""
    known = {id: each for id, each in defining.by_any_name(desk).items() if each.home != "gone"}
    found = {known[id].key: known[id] for id in board.indicators if id in known}
    return list(found.values()), [id for id in board.indicators if id not in known]


def checked(ids: Sequence[str]) -> list[str]:
    if not 0 < len(ids := list(dict.fromkeys(ids))) <= MOST_INDICATORS:
        raise DeseasonError(f"A board holds 1 to {MOST_INDICATORS} indicators. Choose so many.")
    return ids


def save(desk: Desk, title: str, ids: Sequence[str], id: str | None = None) -> Board:
    """A new board, or else the one with this `id`, which keeps its address under any title."""
    if not 0 < len(title := " ".join(title.split())) <= _LONGEST_TITLE:
        raise DeseasonError(f"Give the board a name of up to {_LONGEST_TITLE} characters.")
    ids = checked([defining.lookup(desk, each).id for each in ids])
    with desk.store.writing():
        known = boards(desk)
        if id is not None:
            _own(lookup(desk, id))
        if any(plain(each.title) == plain(title) and each.id != id for each in known.values()):
            raise DeseasonError(f"There is a board called {title} already. Choose another name.")
        id = id or _new_id(title, {*known, *defining.entries(desk)})
        table = {"title": title, "indicators": ids}
        desk.store.preferences.set("boards", _stored(desk) | {id: table})
        return lookup(desk, id)


def delete(desk: Desk, id: str) -> Board:
    with desk.store.writing():
        board = _own(lookup(desk, id))
        desk.store.preferences.set("boards", {n: t for n, t in _stored(desk).items() if n != id})
    return board


def _own(board: Board) -> Board:
    if board.home == "file":
        raise DeseasonError(
            f"{board.title} is in the catalogue file. Save a copy, or edit it there."
        )
    return board


def _stored(desk: Desk) -> dict[str, dict[str, Any]]:
    if (stored := desk.store.preferences.get("boards")) is not None:
        return stored
    # Release 0.2.0 saved such choices as briefings.
    found: dict[str, dict[str, Any]] = {}
    for title, ids in (desk.store.preferences.get("briefings") or {}).items():
        found[_new_id(title, {*found})] = {"title": title, "indicators": ids}
    return found


def _new_id(title: str, taken: set[str]) -> str:
    stem = re.sub(r"[^a-z0-9]+", "_", plain(title)).strip("_")[:60] or "board"
    ids = (stem + f"_{n}" * (n > 1) for n in range(1, len(taken) + 3))
    return next(id for id in ids if id not in {*taken, OWN})
