"""What a board shows of each indicator. A worker prepares it, so that drawing costs little."""

from dataclasses import dataclass, replace

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.catalogue.entry import Entry
from analytics.jobs.jobs import Job
from analytics.jobs.tasks import task
from analytics.monitoring import heat
from analytics.monitoring.display import Display
from analytics.monitoring.quote import Measure, Quote, quote
from analytics.monitoring.tables import Asked, shown
from analytics.series.frequency import Frequency
from analytics.workspace.base.desk import Desk
from analytics.workspace.kinds import publishing
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.monitor.overview import Row


@dataclass(frozen=True, eq=False)
class Tile:
    """`values` are the line to draw. `weeks` and `months` have its `heat`."""

    quote: Quote
    values: pd.Series
    weeks: pd.DataFrame
    months: pd.DataFrame
    turned: bool


@task
def make_tile(result: Adjustment, measure: Measure, asked: Asked, end: pd.Timestamp | None) -> Tile:
    fine = "week" in result.frequency.periods
    # The change on one day would be noise.
    asked = replace(asked, by="week") if fine and asked.show and not asked.by else asked
    display = asked.nearest(result, measure)
    values = shown(result, display)["adjusted"].tz_localize(None)
    if fine and not display.aggregated:
        means = values.rolling("7D").mean().resample("D").last().dropna()
        values = means[values.index[0] + pd.Timedelta(days=6) :]
    weeks, months = (
        heat_of(result, by, measure.rate) for by in (Frequency.WEEKLY, Frequency.MONTHLY)
    )
    found = quote(result, measure, _until(display, end, result))
    return Tile(found, values, weeks, months, heat.has_turned(found.signal, weeks["growth"]))


@task
def heat_of(result: Adjustment, by: Frequency, rate: bool) -> pd.DataFrame:
    return heat.heat(result, by, rate)


def _until(display: Display, end: pd.Timestamp | None, result: Adjustment) -> Display:
    last = result.history.index[-1].tz_localize(None)
    return replace(display, end=end) if end is not None and end < last else display


def figures_of(desk: Desk, entry: Entry, route: str) -> Job[Adjustment]:
    """By the published route, unless another is asked for."""
    return publishing.adjustment(desk, entry, {}, {"route": route * entry.has_routes})


def tile_job(desk: Desk, row: Row, asked: Asked, route: str, end: pd.Timestamp | None) -> Job[Tile]:
    """Kept with the Monitor's row, which is made again whenever its figures may have changed."""
    if (job := row.tiles.get(key := (asked, route * row.entry.has_routes, end))) is None:
        entry = row.entry
        result = row.published if row.published and not key[1] else figures_of(desk, entry, route)
        job = desk.jobs.submit(
            make_tile,
            label="Adjusting",
            result=result,
            measure=kind_of(entry).measure,
            asked=replace(asked, how=asked.how or entry.aggregation),
            end=end,
        )
        # A span can end anywhere, so those are not kept.
        row.tiles |= {key: job} if end is None else {}
    return job


def heat_job(desk: Desk, result: Job[Adjustment], by: Frequency, rate: bool) -> Job[pd.DataFrame]:
    return desk.jobs.submit(heat_of, label="Adjusting", result=result, by=by, rate=rate)
