"""The adjusted figures of many indicators as one table, with what a reader must know of each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError, without_hints
from analytics.jobs.jobs import Job, Pending
from analytics.jobs.tasks import task
from analytics.monitoring import wording
from analytics.monitoring.quote import Measure, quote
from analytics.monitoring.tables import Asked, shown
from analytics.series import temporal, weeks
from analytics.series.frequency import Frequency
from analytics.workspace.base.desk import Desk
from analytics.workspace.base.diagnosing import submit_diagnosis
from analytics.workspace.boards.tiles import figures_of
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.monitor.overview import is_sample


@dataclass(frozen=True, eq=False)
class Column:
    values: pd.Series
    units: str
    notes: list[str]


@task
def column_of(result: Adjustment, measure: Measure, asked: Asked, by_hour: bool) -> Column:
    """Hours stay hours only in a table that has nothing else."""
    if result.frequency is Frequency.HOURLY and not (by_hour or asked.by not in ("", "hour")):
        asked = replace(asked, by="day")
    display = asked.nearest(result, measure)
    values = shown(result, display)["adjusted"]
    if asked.by == "week" and result.frequency is Frequency.WEEKLY:
        # Under the Sunday of the week that holds most of it, so that all weeks share their rows.
        middle = weeks.first_day(values.index, result.spec.week_label) + pd.Timedelta(days=3)
        values = values.set_axis(temporal.dated(middle.to_period("W-SUN"), Frequency.WEEKLY))
    found = quote(result, measure)
    route = [f"By the {found.route} route."] * bool(found.route)
    notes = [*route, *wording.warnings(found), *result.notes]
    return Column(values, display.describe(measure.units, measure.flow), notes)


def wide_table(
    desk: Desk, entries: Sequence[Entry], asked: Asked, route: str = ""
) -> tuple[pd.DataFrame, dict[str, str]]:
    """A column for each id, and a note on each. One without figures is empty. May be `Pending`."""
    figures: dict[str, Job[Adjustment] | DeseasonError] = {}
    hourly = True
    for entry in entries:
        try:
            figures[entry.id] = figures_of(desk, entry, route)
            hourly &= kind_of(entry).frequency(desk) is Frequency.HOURLY
        except DeseasonError as error:
            figures[entry.id] = error
    columns, notes, awaited = {}, {}, list[Job[object]]()
    for entry in entries:
        said = [entry.title, entry.source and f"Source: {entry.source}", entry.terms]
        try:
            columns[entry.id], more = _column(desk, entry, figures[entry.id], asked, hourly)
        except Pending as pending:
            awaited += pending.jobs
        except DeseasonError as error:
            notes[entry.id] = f"{entry.title}\nNo figures. {without_hints(str(error))}"
        else:
            notes[entry.id] = "\n".join(filter(None, [*said, *more]))
    if awaited:
        raise Pending(*awaited)
    if not columns:
        raise DeseasonError(next(iter(notes.values()), "No indicator is left.").replace("\n", ": "))
    if len({str(each.index.tz) for each in columns.values()}) > 1:
        return wide_table(desk, entries, replace(asked, by="day"), route)
    table = pd.concat(columns, axis=1, sort=True).reindex(columns=[each.id for each in entries])
    return table.dropna(how="all").rename_axis("date"), notes


def _column(
    desk: Desk, entry: Entry, job: Job[Adjustment] | DeseasonError, asked: Asked, by_hour: bool
) -> tuple[pd.Series, list[str]]:
    if isinstance(job, DeseasonError):
        raise job
    found = desk.jobs.submit(
        column_of,
        result=job,
        measure=kind_of(entry).measure,
        asked=replace(asked, how=asked.how or entry.aggregation),
        by_hour=by_hour,
    )
    judged = None if entry.is_derived else submit_diagnosis(desk, job)
    column, said = (
        found.result(),
        ["A sample of history, not current figures."] * is_sample(desk, entry),
    )
    if judged and (diagnosis := judged.result()).verdict != "good":
        said.append(f"{diagnosis.verdict.capitalize()} adjustment: {diagnosis.finding}")
    return column.values, [column.units, *said, *column.notes]
