"""The published figures of any indicator."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.jobs.jobs import Job
from analytics.series.frequency import Frequency
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions import defining
from analytics.workspace.kinds import adjusting, aggregates, composites, nowcasts
from analytics.workspace.series import anchors, regressors, releases
from analytics.workspace.series.saved_settings import settings_of


def _kind(entry: Entry) -> Any:
    """The module that gives the data and the figures of such an indicator."""
    return composites if entry.composite else nowcasts if entry.nowcast else adjusting


def has_data(desk: Desk, entry: Entry) -> bool:
    return _kind(entry).has_data(desk, entry)


def observations(desk: Desk, entry: Entry) -> pd.Series:
    """The raw observations, as they stand now."""
    return _kind(entry).observations(desk, entry)


def frequency(desk: Desk, entry: Entry) -> Frequency:
    entry = nowcasts.named_by(desk, entry)[0] if entry.nowcast else entry
    # That of a composite is known before its inputs are adjusted.
    return Frequency.WEEKLY if entry.composite else adjusting.frequency(desk, entry)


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
    return _kind(entry).adjustment(desk, entry, overrides or {}, chosen, background)


def with_weather(desk: Desk, entry: Entry, route: str | None = None) -> Job[Adjustment] | None:
    """The figures with the weather taken out too, if it has temperatures."""
    if not settings_of(desk, entry).weather:
        return None
    return adjustment(desk, entry, {}, {"weather": "1", "route": route or ""})


def inputs_of(desk: Desk, entry: Entry) -> Iterator[Entry]:
    """A series itself, or the single series that any other kind rests on."""
    if entry.is_derived:
        for each in _kind(entry).named_by(desk, entry):
            yield from inputs_of(desk, each)
    else:
        yield from aggregates.series_behind(desk, entry) if entry.total else [entry]


def users_of(desk: Desk, used: Entry) -> list[Entry]:
    """The indicators that have this one as a part, an input or a regressor."""
    found = []
    for entry in defining.entries(desk).values():
        with suppress(DeseasonError):
            behind = {
                each.id for each in (*inputs_of(desk, entry), *regressors.indicators(desk, entry))
            }
            found += [entry] * (used.id in behind - {entry.id} and entry.home != "gone")
    return found


def hold(desk: Desk, entry: Entry) -> None:
    """Set a policy's first anchors now, so that they hold the data from before a delivery."""
    # An indicator that cannot be adjusted says so on its pages.
    with suppress(DeseasonError):
        if settings_of(desk, entry).held:
            for subject in adjusting.subjects(desk, entry):
                anchors.anchor_of(desk, subject)
