"""What an indicator rests on, and what rests on it. It is read from each kind's `links`."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from typing import get_args

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions.defining import entries
from analytics.workspace.kinds.protocol import Link, Role, kind_of

ROLES: tuple[Role, ...] = get_args(Role)
# What an adjustment takes out, besides season and calendar.
DRIVERS: tuple[Role, ...] = ("regressor", "temperature")


def links(desk: Desk, entry: Entry, roles: Collection[Role] = ROLES) -> list[Link]:
    """What it rests on directly, up to any fault in its definition, which its own pages name."""
    found: list[Link] = []
    with suppress(DeseasonError):
        found.extend(link for link in kind_of(entry).links(desk) if link.role in roles)
    return found


def rests_on(
    desk: Desk, entry: Entry, roles: Collection[Role] = ROLES, deep: bool = True
) -> list[Entry]:
    """The indicators that it rests on in these roles: at any depth, or only directly."""

    def below(each: Entry) -> list[Entry]:
        return [link.to for link in links(desk, each, roles) if isinstance(link.to, Entry)]

    return list(_reached(entry, below, deep))


def users_of(
    desk: Desk, used: Entry, roles: Collection[Role] = ROLES, deep: bool = True
) -> list[Entry]:
    """The indicators that rest on this one, in the order of the catalogue."""
    return users_of_any(desk, [used], roles, deep)


def users_of_any(
    desk: Desk, used: Iterable[Entry], roles: Collection[Role] = ROLES, deep: bool = True
) -> list[Entry]:
    every = [entry for entry in entries(desk).values() if entry.home != "gone"]
    above: dict[str, list[Entry]] = {}
    for entry in every:
        for each in rests_on(desk, entry, roles, deep=False):
            above.setdefault(each.key, []).append(entry)
    found = {
        each.key for start in used for each in _reached(start, lambda e: above.get(e.key, ()), deep)
    }
    return [entry for entry in every if entry.key in found]


def check_unneeded(desk: Desk, leaving: Entry) -> None:
    users = users_of(desk, leaving, deep=False)
    # One of the catalogue file is only taken off the lists, which does no harm to an unlisted user.
    if users := [each for each in users if each.listed or leaving.home != "file"]:
        raise DeseasonError(
            f"{users[0].title} needs this indicator. Archive that first or, if this is its "
            "regressor, weather or part, remove it there."
        )


def series_behind(desk: Desk, entry: Entry) -> list[Entry]:
    """A series itself, or the series that any other kind is made from. Refuses a faulty one."""
    inputs = _reached(entry, lambda each: kind_of(each).inputs(desk), deep=True)
    return [each for each in (entry, *inputs) if each.is_observed]


def _reached(start: Entry, step: Callable[[Entry], Iterable[Entry]], deep: bool) -> Iterator[Entry]:
    """Depth first, and each once: two series may well be each other's regressors."""
    seen, waiting = {start.key}, [*step(start)][::-1]
    while waiting:
        if (entry := waiting.pop()).key not in seen:
            seen.add(entry.key)
            yield entry
            waiting += [*step(entry)][::-1] if deep else []
