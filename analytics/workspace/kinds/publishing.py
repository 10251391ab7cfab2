"""The published figures of any indicator."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.jobs.jobs import Job
from analytics.series.frequency import Frequency
from analytics.workspace.base.desk import Desk
from analytics.workspace.kinds.adjusting import adjusted_kind
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.series import anchors, releases
from analytics.workspace.series.saved_settings import settings_of


def has_data(desk: Desk, entry: Entry) -> bool:
    return kind_of(entry).has_data(desk)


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
    return kind_of(entry).adjustment(desk, overrides or {}, chosen, background)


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
            for subject in adjusted_kind(entry).subjects(desk):
                anchors.anchor_of(desk, subject)
