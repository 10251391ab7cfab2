"""The figures that are published under each revision policy.

A policy other than `concurrent` holds on to an anchor: the data as they stood when the series
was last estimated in full. The anchor's estimate is stored too, so an upgrade cannot move it.
"""

import hashlib
import zlib
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from analytics.adjustment import archive
from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import Spec
from analytics.errors import DeseasonError
from analytics.monitoring import policies
from analytics.monitoring.policies import Regressors, Window
from analytics.workspace.adjusting import submit_adjustment
from analytics.workspace.catalogue import Entry
from analytics.workspace.database import (
    Conflict,
    database,
    series_from_bytes,
    series_to_bytes,
    time_text,
)
from analytics.workspace.jobs import Job
from analytics.workspace.saved import Settings, settings_of
from analytics.workspace.tasks import task

if TYPE_CHECKING:
    from analytics.workspace.facade import Workspace

_LABEL = "Taking out season and calendar"


@dataclass(frozen=True, eq=False)
class Anchor:
    id: int
    at: pd.Timestamp
    data: pd.Series


@dataclass(frozen=True)
class Decision:
    at: pd.Timestamp
    author: str
    accepted: bool
    data_to: pd.Timestamp
    note: str


@task
def around_crises(
    series: pd.Series, spec: Spec, regressors: Regressors, crises: tuple[Window, ...]
) -> Adjustment:
    return policies.concurrent(series, spec, regressors, crises)


@task
def estimate_ahead(
    series: pd.Series, spec: Spec, regressors: Regressors, crises: tuple[Window, ...]
) -> Adjustment:
    return policies.with_forecast(series, spec, regressors, crises)


@task
def with_fixed_model(
    base: Adjustment,
    series: pd.Series,
    spec: Spec,
    regressors: Regressors,
    crises: tuple[Window, ...],
) -> Adjustment:
    return policies.partial_concurrent(base, series, spec, regressors, crises)


@task
def with_fixed_factors(
    base: Adjustment,
    series: pd.Series,
    spec: Spec,
    regressors: Regressors,
    crises: tuple[Window, ...],
) -> Adjustment:
    return policies.current(base, series, spec.horizon, regressors, crises)


def concurrent_job(
    workspace: "Workspace",
    series: pd.Series,
    spec: Spec,
    regressors: Regressors,
    crises: tuple[Window, ...],
    background: bool = False,
) -> Job[Adjustment]:
    if not crises:
        return submit_adjustment(workspace.jobs, series, spec, regressors, background)
    arguments = {"series": series.rename(None), "spec": spec, "regressors": regressors}
    return workspace.jobs.submit(
        around_crises, label=_LABEL, background=background, start=True, crises=crises, **arguments
    )


def published_job(
    workspace: "Workspace",
    entry: Entry,
    series: pd.Series,
    spec: Spec,
    regressors: Regressors,
    as_of: pd.Timestamp | None,
    background: bool,
) -> Job[Adjustment]:
    """Other settings than the saved ones are a trial, which is always estimated afresh."""
    settings = settings_of(workspace, entry)
    anchor, held = None, settings.policy != "concurrent"
    if held and spec.replace(horizon=settings.spec.horizon) == settings.spec:
        anchor = (
            _stored(workspace, entry, settings, as_of) if as_of else anchor_of(workspace, entry)
        )
    if anchor is None:
        return concurrent_job(workspace, series, spec, regressors, settings.crises, background)
    return workspace.jobs.submit(
        with_fixed_factors if settings.forecasts else with_fixed_model,
        label=_LABEL,
        background=background,
        base=base_of(workspace, anchor, settings, regressors, background),
        series=series.rename(None),
        spec=spec,
        regressors=regressors,
        crises=settings.crises,
    )


def anchor_of(workspace: "Workspace", entry: Entry) -> Anchor | None:
    """The anchor in force. The first is set at first use; a fixed model gets a new one yearly."""
    settings = settings_of(workspace, entry)
    if settings.policy == "concurrent":
        return None
    series = workspace.series(entry)

    def holds(anchor: Anchor | None) -> bool:
        if anchor is None or not policies.fits_grid(anchor.data, series):
            return False
        return settings.forecasts or not policies.a_year_on(anchor.data, series)

    if not holds(anchor := _stored(workspace, entry, settings)):
        with database(workspace).writing(redraw=False):
            if not holds(anchor := _stored(workspace, entry, settings)):
                anchor = _set_anchor(workspace, entry, settings, series)
    return anchor


def base_of(
    workspace: "Workspace",
    anchor: Anchor,
    settings: Settings,
    regressors: Regressors,
    background: bool = False,
) -> Adjustment | Job[Adjustment]:
    """The anchor's estimate with its forecast factors, or the job that is making it."""
    crises = policies.begun(settings.crises, anchor.data)
    key = (anchor.id, " ".join(window.to_text() for window in crises))
    if (held := workspace.memory.get(("estimate", key))) is not None:
        return held
    query = "SELECT result FROM estimates WHERE anchor = ? AND crises = ?"
    if database(workspace).row(query, *key) is None:
        arguments = {"series": anchor.data, "spec": settings.spec, "regressors": regressors}
        job = workspace.jobs.submit(
            estimate_ahead,
            label=_LABEL,
            background=background,
            start=True,
            crises=crises,
            **arguments,
        )
        if job.status().state != "done":
            return job
        row = (*key, frozen(job.result()))
        with database(workspace).writing(redraw=False) as connection:
            connection.execute("INSERT OR IGNORE INTO estimates VALUES (?, ?, ?)", row)
    base = thawed(database(workspace).row(query, *key)[0])
    workspace.memory.put(("estimate", key), base, 8 * base.components.size)
    return base


def decide(
    workspace: "Workspace", entry: Entry, accept: bool, seen: str, author: str, note: str = ""
) -> None:
    """Re-estimate on today's data, or keep the factors. `seen` is the `state_of` the review."""
    with database(workspace).writing() as connection:
        settings, series = settings_of(workspace, entry), workspace.series(entry)
        if settings.policy == "concurrent":
            raise DeseasonError("Under the concurrent policy there is nothing to decide.")
        if seen != state_of(workspace, entry):
            raise Conflict(
                "The data, settings or factors changed while you were looking, so nothing was "
                "decided. Review the figures again."
            )
        if accept:
            _set_anchor(workspace, entry, settings, series)
        row = (entry.id, time_text(), author, accept, _last_date(series), note.strip()[:2000])
        connection.execute("INSERT INTO decisions VALUES (NULL, ?, ?, ?, ?, ?, ?)", row)


def state_of(workspace: "Workspace", entry: Entry) -> str:
    """Stands for all that the published figures of a series, and a decision on them, rest on."""
    anchor, series = anchor_of(workspace, entry), workspace.series(entry)
    state = [settings_of(workspace, entry).version, anchor and anchor.id, _last_date(series)]
    state.append(len(decisions(workspace, entry)))
    return hashlib.sha256(repr(state).encode() + series.to_numpy().tobytes()).hexdigest()[:16]


def decisions(workspace: "Workspace", entry: Entry) -> list[Decision]:
    rows = database(workspace).rows(
        "SELECT at, author, accepted, data_to, note FROM decisions "
        "WHERE series = ? ORDER BY id DESC",
        entry.id,
    )
    return [
        Decision(pd.Timestamp(at), author, bool(accepted), pd.Timestamp(data_to), note)
        for at, author, accepted, data_to, note in rows
    ]


def frozen(result: Adjustment) -> bytes:
    return zlib.compress(archive.to_bytes(result), 1)


def thawed(data: bytes) -> Adjustment:
    try:
        return archive.from_bytes(zlib.decompress(data))
    except zlib.error:
        raise DeseasonError("A stored result is damaged. Restore a backup of the store.") from None


def _last_date(series: pd.Series) -> str:
    return series.last_valid_index().isoformat()


def _key(entry: Entry, settings: Settings) -> str:
    """Names the settings that differ from the defaults, so that a new field changes nothing."""
    chosen = settings.spec.model_dump_json(exclude_defaults=True, exclude={"horizon"})
    meaning = (entry.provider_id, entry.column, entry.scale, entry.regressors)
    text = repr((chosen, meaning, settings.forecasts, settings.epoch))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _stored(
    workspace: "Workspace", entry: Entry, settings: Settings, as_of: pd.Timestamp | None = None
) -> Anchor | None:
    found = database(workspace).row(
        "SELECT max(id) FROM anchors WHERE series = ? AND settings = ? AND at <= ?",
        entry.id,
        _key(entry, settings),
        time_text(as_of) if as_of else "9",
    )[0]
    if found is None:
        return None
    at, data = database(workspace).row("SELECT at, data FROM anchors WHERE id = ?", found)
    if (anchor := workspace.memory.get(("anchor", found, at))) is None:
        anchor = Anchor(found, pd.Timestamp(at), series_from_bytes(data))
        workspace.memory.put(("anchor", found, at), anchor, 16 * len(anchor.data))
    return anchor


def _set_anchor(
    workspace: "Workspace", entry: Entry, settings: Settings, series: pd.Series
) -> Anchor | None:
    row = (entry.id, _key(entry, settings), time_text(), series_to_bytes(series))
    with database(workspace).writing() as connection:
        connection.execute("INSERT INTO anchors VALUES (NULL, ?, ?, ?, ?)", row)
    return _stored(workspace, entry, settings)
