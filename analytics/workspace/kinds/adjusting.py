"""The indicators that are adjusted themselves: single series, and totals of them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.catalogue.entry import Entry
from analytics.jobs.jobs import Job
from analytics.series.frequency import Frequency, infer_frequency
from analytics.store.vintages import moment
from analytics.workspace.base.desk import Desk
from analytics.workspace.kinds import aggregates
from analytics.workspace.series import anchors, raw_data
from analytics.workspace.series.anchors import Adjustable
from analytics.workspace.series.saved_settings import route_of, spec_of


def has_data(desk: Desk, entry: Entry) -> bool:
    return (aggregates.has_data if entry.total else raw_data.has_data)(desk, entry)


def observations(desk: Desk, entry: Entry) -> pd.Series:
    return (
        aggregates.observations(desk, entry) if entry.total else raw_data.observations(desk, entry)
    )


def own_series(desk: Desk, entry: Entry) -> pd.Series:
    """What the direct route adjusts: of a total, the published one where there is one."""
    if not entry.total:
        return Adjustable.of(desk, entry).series
    system = aggregates.system_of(desk, entry)
    return system.own(system.root)


def frequency(desk: Desk, entry: Entry) -> Frequency:
    return infer_frequency(pd.DatetimeIndex(observations(desk, entry).dropna().index))


def subjects(desk: Desk, entry: Entry) -> list[Adjustable]:
    """The series that the indicator's policy applies to, with its own last."""
    return aggregates.subjects(desk, entry) if entry.total else [Adjustable.of(desk, entry)]


def adjustment(
    desk: Desk,
    entry: Entry,
    overrides: Mapping[str, Any],
    variant: Mapping[str, str],
    background: bool,
    afresh: bool = False,
) -> Job[Adjustment]:
    """`afresh` gives what would be published if everything were estimated again now."""
    as_of, weather = variant.get("as_of"), bool(variant.get("weather"))
    if entry.total:
        plan = aggregates.plan(desk, entry, overrides, as_of, background, afresh, weather)
        return plan.adjustment(variant.get("route") or route_of(desk, entry))
    subject, spec = Adjustable.of(desk, entry, as_of), spec_of(desk, entry, overrides)
    if weather:
        subject = subject.with_weather(desk, as_of)
    if afresh:
        subject = replace(subject, settings=replace(subject.settings, policy="concurrent"))
    return anchors.published_job(desk, subject, spec, moment(as_of) if as_of else None, background)
