"""The figures of one series under its revision policy.

A policy other than `concurrent` holds on to an anchor, which is found by the indicator's key and
never by its definition. Only a decision, or data that it cannot fit, put another in its place.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

import pandas as pd

from analytics.adjustment.response import Regressors, WithWeather, table_in
from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import Spec
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError, hint
from analytics.jobs.jobs import Job, Jobs
from analytics.jobs.tasks import task
from analytics.monitoring import policies
from analytics.monitoring.policies import Window
from analytics.series.grid import dated_like
from analytics.store.database import Unwritable
from analytics.store.estimates import Holding
from analytics.workspace.base.desk import Desk, Holder
from analytics.workspace.series import deliveries
from analytics.workspace.series.regressors import temperature_of
from analytics.workspace.series.saved_settings import Settings

Result = TypeVar("Result")
_LABEL = "Taking out season and calendar"


@dataclass(frozen=True, eq=False)
class Adjustable:
    """A series, or a part of a total, with the settings that it is published under."""

    key: str
    settings: Settings
    series: pd.Series
    regressors: Regressors
    sources: tuple[Entry, ...]

    def with_weather(
        self, desk: Desk, as_of: str | None, usual: Settings | None = None
    ) -> "Adjustable":
        """With its own temperatures, or else those of the `usual` settings."""
        if not (places := self.settings.weather or (usual.weather if usual else ())):
            raise DeseasonError(
                "No temperatures are set for this indicator. An editor can add them on the tab "
                "Weather." + hint("--weather FILE")
            )
        given = WithWeather(table_in(self.regressors), temperature_of(desk, places, as_of))
        return replace(self, settings=replace(self.settings, weather=places), regressors=given)

    @property
    def holding(self) -> Holding:
        return self.settings.holding(self.key)


@task
def estimate(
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


@task
def forecast_further(
    base: Adjustment, last: pd.Timestamp, regressors: Regressors, crises: tuple[Window, ...]
) -> Adjustment:
    return policies.lengthened(base, last, 0, regressors, crises)


def concurrent_job(
    jobs: Jobs,
    series: pd.Series,
    spec: Spec,
    regressors: Regressors = None,
    crises: tuple[Window, ...] = (),
    background: bool = False,
) -> Job[Adjustment]:
    """Equal data and settings share one result, whatever the series is called."""
    arguments = {"series": series.rename(None), "spec": spec, "regressors": regressors}
    return jobs.submit(
        estimate, label=_LABEL, background=background, start=True, crises=crises, **arguments
    )


def published_job(
    desk: Desk, subject: Adjustable, spec: Spec, as_of: str | None, background: bool
) -> Job[Adjustment]:
    """Other settings than the saved ones are a trial, which is always estimated afresh."""
    settings, series, regressors, anchor = (
        subject.settings,
        subject.series,
        subject.regressors,
        None,
    )
    if settings.held and spec.replace(horizon=settings.spec.horizon) == settings.spec:
        stored, then = desk.store.estimates.anchor, desk.settled(subject.key)
        anchor = stored(subject.holding, then) if as_of else anchor_of(desk, subject)
    if anchor is None:
        return concurrent_job(desk.jobs, series, spec, regressors, settings.crises, background)
    return desk.jobs.submit(
        with_fixed_factors if settings.forecasts else with_fixed_model,
        label=_LABEL,
        background=background,
        base=base_of(desk, subject, anchor, background),
        series=series,
        spec=spec,
        regressors=regressors,
        crises=settings.crises,
    )


def anchor_of(desk: Desk, subject: Adjustable) -> int | None:
    """The anchor in force. The first is set at first use; a fixed model gets a new one yearly."""
    estimates = desk.store.estimates
    if not subject.settings.held:
        return None
    if step := desk.settled(subject.key):
        found = anchor_at(desk, subject.holding, step)
        if desk.then or (found and policies.fits_grid(data_of(desk, found), subject.series)):
            return found

    def lapsed(anchor: int) -> str:
        data = data_of(desk, anchor)
        if not policies.fits_grid(data, subject.series):
            return "Estimated afresh, as the new data have other dates"
        yearly = not subject.settings.forecasts and policies.a_year_on(data, subject.series)
        return "Chose the model again, after a year" * yearly

    if (anchor := estimates.anchor(subject.holding)) and not lapsed(anchor):
        # The first release held factors without keeping a vintage of the file.
        with suppress(Unwritable):
            _follow(desk, subject)
        return anchor
    with desk.store.writing(redraw=False):
        if anchor := estimates.anchor(subject.holding):
            if not (reason := lapsed(anchor)):
                return anchor
            desk.store.record.add(subject.key, "Deseason", "decision", reason)
        return set_anchor(desk, subject)


def anchor_at(desk: Desk, holding: Holding, step: int | None) -> int | None:
    """Anchors are set at first use, so before the first, that one is the best that is known."""
    estimates = desk.store.estimates
    return estimates.anchor(holding, step) or (
        estimates.next_anchor(holding, step) if step else None
    )


def on_behalf_of(desk: Desk, key: str, settings: Settings, afresh: bool = False) -> Desk:
    """The desk at which an indicator's inputs are adjusted. `key` is that of its own anchor.

    `afresh` takes them as they are now, as a decision on it would.
    """
    indicator = key.partition("/")[0]
    if afresh or not settings.forecasts or any(each.key == indicator for each in desk.holders):
        return desk
    estimates = desk.store.estimates
    anchor = anchor_at(desk, settings.holding(key), desk.settled(key))
    decided = estimates.decided(anchor) if anchor else None
    holder = Holder(indicator, settings.policy, settings.epoch, decided)
    return desk.but(holders=(*desk.holders, holder))


def held_above(desk: Desk, subject: Adjustable) -> Adjustable:
    """A held indicator holds factors for each series below it that has none held already."""
    for holder in reversed(desk.holders):
        if subject.key.partition("/")[0] != holder.key:
            settings = replace(subject.settings, policy=holder.policy, epoch=holder.epoch)
            theirs = replace(subject, key=f"{holder.key}//{subject.key}", settings=settings)
            held = desk.store.estimates.anchor(theirs.holding, desk.settled(holder.key))
            subject = theirs if held or not subject.settings.forecasts else subject
    return subject


def set_anchor(desk: Desk, subject: Adjustable) -> int:
    _follow(desk, subject)
    return desk.store.estimates.set_anchor(subject.holding, subject.series)


def _follow(desk: Desk, subject: Adjustable) -> None:
    for source in subject.sources:
        deliveries.follow(desk, source)


def data_of(desk: Desk, anchor: int) -> pd.Series:
    if (data := desk.memory.get(("anchor", anchor))) is None:
        data = desk.store.estimates.data(anchor)
        desk.memory.put(("anchor", anchor), data, 16 * len(data))
    return data


def base_of(
    desk: Desk, subject: Adjustable, anchor: int, background: bool = False
) -> Adjustment | Job[Adjustment]:
    """The anchor's estimate with factors for all the data, or the job that is making that."""
    data, estimates, regressors = data_of(desk, anchor), desk.store.estimates, subject.regressors
    crises = policies.begun(subject.settings.crises, data)
    names = [window.to_text() for window in crises]
    if isinstance(regressors, WithWeather):
        # An estimate of its own, beside the published one and on the same data.
        names.append(f"weather:{subject.settings.weather}")
    key = (anchor, " ".join(names))
    if (size := estimates.size(*key)) is None:
        arguments = {"series": data, "spec": subject.settings.spec, "regressors": regressors}
        job = desk.jobs.submit(
            estimate_ahead,
            label=_LABEL,
            background=background,
            start=True,
            crises=crises,
            **arguments,
        )
    else:
        if (base := desk.memory.get(("estimate", key, size))) is None:
            base = estimates.estimate(*key)
            assert base is not None
            desk.memory.put(("estimate", key, size), base, 8 * base.components.size)
        last, spec = dated_like(subject.series, data.index).last_valid_index(), base.spec
        if not subject.settings.forecasts or spec.end or last <= base.components.index[-1]:
            return base
        arguments = {"base": base, "last": last, "regressors": regressors}
        job = desk.jobs.submit(
            forecast_further,
            label=_LABEL,
            background=background,
            start=True,
            crises=crises,
            **arguments,
        )
    return kept_by(desk, job, lambda result: estimates.keep(*key, result, size))


def kept_by(desk: Desk, job: Job[Result], keep: Callable[[Result], None]) -> Job[Result]:
    """A held estimate is stored before any figure is shown that rests on it."""

    def store(result: Result) -> None:
        with suppress(Unwritable):
            keep(result)

    # The anchors of a rehearsal are taken back, and their numbers used again.
    job.keep = None if desk.store.rehearsing else store
    if job.status().state == "done":
        job.result()
    return job
