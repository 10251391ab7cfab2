"""The published figures of any indicator."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, TypeVar

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.jobs.jobs import Job
from analytics.series.frequency import Frequency
from analytics.store.vintages import moment
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions.defining import entries
from analytics.workspace.kinds import graph
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.series import deliveries, releases
from analytics.workspace.series.releases import Release
from analytics.workspace.series.saved_settings import settings_of

AnyDesk = TypeVar("AnyDesk", bound=Desk)


def has_data(desk: Desk, entry: Entry) -> bool:
    return kind_of(entry).has_data(desk)


def is_annual(desk: Desk, entry: Entry) -> bool:
    return kind_of(entry).is_annual(desk)


def is_adjustable(desk: Desk, entry: Entry) -> bool:
    """Whether it has a season of its own to take out."""
    return not (entry.is_derived or is_annual(desk, entry))


def on_offer(desk: Desk) -> list[Entry]:
    """The listed indicators that can have adjusted figures."""
    return [each for each in entries(desk).values() if each.listed and not is_annual(desk, each)]


def observations(desk: Desk, entry: Entry) -> pd.Series:
    """The raw observations, as they stand now."""
    return kind_of(entry).observations(desk)


def frequency(desk: Desk, entry: Entry) -> Frequency:
    return kind_of(entry).frequency(desk)


def adjustment(
    desk: Desk,
    entry: Entry,
    overrides: Mapping[str, Any] | None = None,
    variant: Mapping[str, str] | None = None,
    background: bool = False,
) -> Job[Adjustment]:
    """The figures as published, or with other settings.

    `variant` picks among an indicator's results: a `route`, a `release`, a date `as_of`, and
    that with the `weather` taken out.
    """
    chosen = {name: value for name, value in (variant or {}).items() if value}
    if release := chosen.pop("release", None):
        weather = bool(chosen.pop("weather", None))
        return releases.released(desk, entry, release, weather, {**(overrides or {}), **chosen})
    desk, entry = as_it_stood(desk, entry, chosen)
    return kind_of(entry).adjustment(desk, overrides or {}, chosen, background)


def as_it_stood(desk: AnyDesk, entry: Entry, variant: Mapping[str, str]) -> tuple[AnyDesk, Entry]:
    """All that it rested on at the `release` or the date `as_of`, where the variant has one."""
    if name := variant.get("release"):
        then = desk.at(releases.release_named(desk, entry, name).step)
    elif (date := variant.get("as_of")) and not desk.then:
        then = desk.at(moment(date))
    else:
        return desk, entry
    past = (each for each in entries(then).values() if each.key == entry.key)
    return then, next(past, entry)


def with_weather(desk: Desk, entry: Entry, route: str | None = None) -> Job[Adjustment] | None:
    """The figures with the weather taken out too, if it has temperatures."""
    if not settings_of(desk, entry).weather:
        return None
    return adjustment(desk, entry, {}, {"weather": "1", "route": route or ""})


def hold(desk: Desk, entry: Entry) -> None:
    """Set a policy's first anchors now, so that they hold the data from before a delivery."""
    # An indicator that cannot be adjusted says so on its pages.
    with suppress(DeseasonError):
        if settings_of(desk, entry).held:
            kind_of(entry).hold(desk)


def hold_all(desk: Desk) -> None:
    """Before a change, so that what rests on it is held as it was published until then."""
    for entry in entries(desk).values():
        hold(desk, entry)


def settle(desk: Desk, entry: Entry) -> None:
    """Wait until the estimates that it holds are in the store, for both routes of a total."""
    if settings_of(desk, entry).held:
        adjustment(desk, entry, {}, {"route": "both" * entry.has_routes}).wait()


def release(
    desk: Desk,
    entry: Entry,
    result: Adjustment,
    author: str = "",
    note: str = "",
    seen: str | None = None,
    with_weather: Adjustment | None = None,
) -> tuple[Release, bool]:
    """As `releases.release`, with a vintage of each item, so that contributions are frozen too."""
    with desk.store.writing():
        for each in graph.rests_on(desk, entry) if entry.price_index or entry.inflation else ():
            deliveries.follow(desk, each)
        return releases.release(desk, entry, result, author, note, seen, with_weather)
