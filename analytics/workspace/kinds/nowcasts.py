"""Nowcasts as indicators."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import Spec
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.jobs.jobs import Job
from analytics.jobs.tasks import task
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions import defining
from analytics.workspace.kinds import adjusting
from analytics.workspace.kinds.composites import named
from analytics.workspace.series import raw_data
from analytics.workspace.series.saved_settings import spec_of

if TYPE_CHECKING:
    from analytics.nowcasts.nowcast import Nowcast

_LABEL = "Working out the nowcast and its record"
# Fewer past periods than these are no track record.
SHORT_RECORD = 8


@task
def estimate_nowcast(target: pd.Series, inputs: dict[str, pd.Series], spec: Spec) -> "Nowcast":
    from analytics.nowcasts.nowcast import nowcast

    return nowcast(target, inputs, spec)


@task
def nowcast_table(found: "Nowcast") -> Adjustment:
    from analytics.nowcasts.nowcast import as_adjustment

    return as_adjustment(found)


def named_by(desk: Desk, entry: Entry) -> list[Entry]:
    """The target, and the inputs."""
    assert entry.nowcast is not None
    ids = dict.fromkeys([entry.nowcast.target, *entry.nowcast.inputs])
    return [named(desk, entry, id) for id in ids]


def of_target(desk: Desk, target: Entry) -> list[Entry]:
    known = defining.by_any_name(desk)
    nowcasts = (each for each in defining.entries(desk).values() if each.nowcast)
    return [each for each in nowcasts if each.nowcast and known.get(each.nowcast.target) == target]


def has_data(desk: Desk, entry: Entry) -> bool:
    return all(adjusting.has_data(desk, each) for each in named_by(desk, entry))


def observations(desk: Desk, entry: Entry) -> pd.Series:
    return adjustment(desk, entry, {}, {}, False).result().history["original"].rename(entry.id)


def nowcast_job(
    desk: Desk, entry: Entry, as_of: str | None = None, background: bool = False
) -> Job["Nowcast"]:
    """From the raw series: published factors have seen later data, and would flatter the record."""

    def raw(each: Entry) -> pd.Series:
        if as_of and each.total:
            raise DeseasonError(
                f"{each.title} is a total, which has no vintages. Leave out the date."
            )
        series = (
            raw_data.observations(desk, each, as_of)
            if as_of
            else adjusting.observations(desk, each)
        )
        return series.rename(None)

    target, *others = named_by(desk, entry)
    inputs: dict[str, pd.Series] = {}
    for each in others:
        inputs[f"{each.title} ({each.id})" if each.title in inputs else each.title] = raw(each)
    spec = spec_of(desk, target).restated() if target.total else spec_of(desk, target)
    return desk.jobs.submit(
        estimate_nowcast,
        label=_LABEL,
        background=background,
        target=raw(target),
        inputs=inputs,
        spec=spec,
    )


def adjustment(
    desk: Desk,
    entry: Entry,
    overrides: Mapping[str, Any],
    variant: Mapping[str, str],
    background: bool,
) -> Job[Adjustment]:
    if overrides:
        raise DeseasonError(
            f"{entry.title} is a nowcast, and has no {min(overrides)} of its own. Change the "
            "settings of its target."
        )
    found = nowcast_job(desk, entry, variant.get("as_of"), background)
    return desk.jobs.submit(nowcast_table, label=_LABEL, background=background, found=found)


def weakness(result: Adjustment) -> str:
    """What must go with the figure wherever it is quoted, if anything."""
    first = result.history.dropna(subset="share_in").iloc[0]
    if first["judged"] < SHORT_RECORD:
        return "Too short a record"
    return "" if first["better"] else "No better than a plain mean"
