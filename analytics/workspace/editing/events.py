"""What an analyst knows of a series: strikes, recurring days, crises and regressors."""

import datetime as dt
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import pandas as pd

from analytics.adjustment.prepare.inputs import calendar_for
from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import Event, OutlierAt
from analytics.adjustment.spec_values import FURTHEST_MOVE
from analytics.calendars.moving import days_of
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.jobs.jobs import Job
from analytics.monitoring.policies import Window
from analytics.series.frequency import Frequency
from analytics.sources.day_lists import Span
from analytics.sources.screening import agree, rows_for
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions import defining
from analytics.workspace.editing import appending
from analytics.workspace.kinds.adjusting import adjusted_kind
from analytics.workspace.series import (
    anchors,
    change_words,
    deliveries,
    raw_data,
    regressors,
    saved_settings,
)
from analytics.workspace.series.saved_settings import Settings

# Each period of a one-off event is an outlier. A longer stretch is better held as a crisis.
_MOST_ONE_OFF = 92
# Longer than any school's summer. Two dates so far apart on one line are two events.
_LONGEST_RECURRING = 125
_FIT_SECONDS, _FEW_VALUES = 60, 10


@dataclass(frozen=True, eq=False)
class Proposal:
    """Other settings. An `upload` is one more regressor, which saving makes a series of.

    Attributes:
        spans: The dates that were given, as they were understood.
        extends: The id of the stored regressor that the upload is a later file of.
    """

    settings: Settings
    upload: pd.Series | None = None
    spans: Sequence[Span] = ()
    extends: str = ""


def one_off(
    desk: Desk, entry: Entry, spans: Sequence[Span], instead: Sequence[object] = ()
) -> Proposal:
    """These days stay in the figures, and cannot bend the season.

    They take the place of the events that they overlap, and of the items `instead`.
    """
    now, result = without(desk, entry, instead).settings, published(desk, entry).result()
    dates, label = result.history["original"].dropna().index, result.spec.week_label
    hit = sum(Window(*span).covers(dates, result.frequency, label) for span in spans)
    days = sorted({date.date() for date in dates[hit > 0]})
    if not days:
        raise _outside(dates)
    if len(days) > _MOST_ONE_OFF:
        raise DeseasonError(f"That is {len(days):,} periods. Mark so long a stretch as a crisis.")
    new = [OutlierAt(kind="AO", date=day) for day in days]
    known = runs_of(now, result.frequency)
    added = [*(each for run in known if not {*run} & {*new} for each in run), *new]
    added = [*now.spec.add_outliers] if {*added} == {*now.spec.add_outliers} else added
    dropped = [day for day in now.spec.drop_outliers if day not in days]
    spec = now.spec.replace(add_outliers=tuple(added), drop_outliers=dropped)
    return Proposal(replace(now, spec=spec), spans=spans)


def runs_of(settings: Settings, frequency: Frequency) -> list[list[OutlierAt]]:
    """One-off values in periods that follow each other, also across a weekend, are one event."""
    return change_words.runs(settings.spec.add_outliers, 366 / frequency.per_year + 2)


def recurring(
    desk: Desk, entry: Entry, name: str, spans: Sequence[Span], instead: Sequence[object] = ()
) -> Proposal:
    """The effect of these days is taken out. They replace those of an event of the same name."""
    old = next((each for each in instead if isinstance(each, Event)), None)
    now, dates = (
        saved_settings.settings_of(desk, entry),
        adjusted_kind(entry).observations(desk).index,
    )
    if not name:
        raise DeseasonError("The name is empty. Give one, such as School holidays.")
    for first, last in spans:
        if (last - first).days > _LONGEST_RECURRING:
            raise DeseasonError(
                f"From {first} to {last} is too long for days that recur. Put separate dates on "
                "separate lines."
            )
    events = {event.name: event for event in now.spec.events if event != old or event.name == name}
    around = (old := events.get(name, old)) and {"before": old.before, "after": old.after}
    single = sorted({first for first, last in spans if first == last})
    longer = sorted({span for span in spans if span[0] != span[1]})
    events[name] = Event(name=name, dates=tuple(single), spans=tuple(longer), **(around or {}))
    if not any(dates[0].date() <= day <= dates[-1].date() for day in events[name].days):
        raise _outside(dates)
    return Proposal(replace(now, spec=now.spec.replace(events=tuple(events.values()))), spans=spans)


def crisis(
    desk: Desk, entry: Entry, start: dt.date, end: dt.date | None, instead: Sequence[object] = ()
) -> Proposal:
    """It takes the place of the windows that it overlaps, so that one under way can be ended."""
    now, dates = (
        without(desk, entry, instead).settings,
        adjusted_kind(entry).observations(desk).index,
    )
    if (end or dt.date.max) < dates[0].date():
        raise _outside(dates)
    apart = [w for w in now.crises if (w.end and w.end < start) or (end and end < w.start)]
    crises = sorted([*apart, Window(start, end)], key=lambda window: window.start)
    return Proposal(replace(now, crises=tuple(crises)), spans=[(start, end or start)])


def holiday(
    desk: Desk,
    entry: Entry,
    date: dt.date,
    to: dt.date | None,
    name: str = "",
    instead: Sequence[object] = (),
) -> Proposal:
    """The calendar's holiday of this date fell on `to`, or with None did not happen."""
    now = without(desk, entry, instead).settings
    if now.spec.calendar == "none":
        raise DeseasonError("The series has no calendar. Choose one under Settings first.")
    listed = calendar_for(now.spec.replace(holiday_changes=()), pd.DatetimeIndex([date]), 1)
    found, days = days_of(listed, date, name)
    name = found.run
    if to and (apart := abs((to - date).days)) > FURTHEST_MOVE:
        raise DeseasonError(
            f"{to} is {apart:,} days from {name} on {date}, and a holiday can move by at most "
            f"{FURTHEST_MOVE}. Check the year."
        )
    # A holiday moves with all its days, so this replaces a change of any of them.
    others = [
        c
        for c in now.spec.holiday_changes
        if c.date not in days or days_of(listed, c.date, c.name)[0].run != name
    ]
    spec = now.spec.replace(holiday_changes=[*others, {"date": date, "to": to, "name": name}])
    return Proposal(replace(now, spec=spec), spans=[(day, day) for day in (date, to) if day])


def regressor(desk: Desk, entry: Entry, source: Entry | pd.Series) -> Proposal:
    now = saved_settings.settings_of(desk, entry)
    if isinstance(source, pd.Series):
        known, values = continued(desk, now.regressors, source.dropna(), str(source.name))
        if known is None:
            return Proposal(now, values)
        ids = tuple(dict.fromkeys([*now.regressors, known.id]))
        same = values.equals(raw_data.observations(desk, known))
        return Proposal(replace(now, regressors=ids), None if same else values, extends=known.id)
    return Proposal(replace(now, regressors=tuple(dict.fromkeys([*now.regressors, source.id]))))


def continued(
    desk: Desk, in_use: Sequence[str], values: pd.Series, title: str
) -> tuple[Entry | None, pd.Series]:
    """The stored upload that this is a later or corrected file of, with all its values then."""
    for each in defining.added(desk):
        if appending.is_single(each) and not each.listed:
            old = raw_data.observations(desk, each)
            with suppress(DeseasonError):
                rows = rows_for(old, values)
                # Dummies are mostly zero, so equal ones alone prove little.
                alike = agree(old, rows) and agree(rows, old) and old.nunique() > _FEW_VALUES
                if alike or (each.title == title and (each.id in in_use or agree(old, rows))):
                    return each, rows.combine_first(old).rename(each.id)
    return None, values


def without(desk: Desk, entry: Entry, items: Sequence[object]) -> Proposal:
    """Without these outliers, events, moved holidays, crisis windows or ids of regressors."""
    now = saved_settings.settings_of(desk, entry)

    def rest(known: Sequence[object]) -> tuple:
        return tuple(each for each in known if each not in items)

    spec = now.spec.replace(events=rest(now.spec.events), add_outliers=rest(now.spec.add_outliers))
    spec = spec.replace(holiday_changes=rest(spec.holiday_changes))
    return Proposal(
        replace(now, spec=spec, crises=rest(now.crises), regressors=rest(now.regressors))
    )


def published(desk: Desk, entry: Entry) -> Job[Adjustment]:
    """Of a total by the direct route, since its parts have events of their own."""
    return adjusted_kind(entry).adjustment(desk, {}, {"route": "direct"}, False)


def trial(desk: Desk, entry: Entry, proposal: Proposal) -> Job[Adjustment]:
    """What would be published, estimated afresh."""
    settings, series = proposal.settings, adjusted_kind(entry).own_series(desk)
    replaced = proposal.extends if proposal.upload is not None else None
    table = regressors.regressors_of(
        desk, entry, series, [id for id in settings.regressors if id != replaced]
    )
    if proposal.upload is not None:
        table = regressors.joined(table, str(proposal.upload.name), proposal.upload, series)
    spec = adjusted_kind(entry).own_spec(settings.spec)
    return anchors.concurrent_job(desk.jobs, series, spec, table, settings.crises)


def candidates(desk: Desk, entry: Entry) -> list[Entry]:
    """The series that may be its regressors, those added here first."""
    known = defining.entries(desk).values()
    usable = [e for e in known if e.is_observed and e.home != "gone" and e.id != entry.id]
    return sorted(
        (e for e in usable if raw_data.has_data(desk, e)), key=lambda e: e.home != "store"
    )


def save(desk: Desk, entry: Entry, proposal: Proposal, seen: int, author: str, note: str) -> None:
    # Settings that cannot be run must not become the published ones.
    trial(desk, entry, proposal).wait(_FIT_SECONDS)
    new = proposal.settings
    with desk.store.writing():
        ids = new.regressors
        if (upload := proposal.upload) is not None and proposal.extends:
            deliveries.deliver(desk, defining.lookup(desk, proposal.extends), upload, author)
            if new == saved_settings.check_version(desk, entry, seen):
                return
        elif upload is not None:
            table = {"title": str(upload.name), "group": "Regressors", "listed": False}
            ids += (defining.add(desk, str(upload.name), table, upload, author=author).id,)
        saved_settings.save(
            desk, entry, seen, author, note, spec=new.spec, crises=new.crises, regressors=ids
        )


def _outside(dates: pd.Index) -> DeseasonError:
    return DeseasonError(
        f"The series has no value on those days. It runs from {dates[0]:%Y-%m-%d} to "
        f"{dates[-1]:%Y-%m-%d}. Check the dates."
    )
