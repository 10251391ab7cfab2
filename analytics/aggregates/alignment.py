"""Components on one grid and one span, with what had to be cut for that."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from analytics.aggregates.structure import listed
from analytics.errors import DeseasonError
from analytics.series.frequency import Frequency, open_weekdays
from analytics.series.grid import Gridded, calendar_quarters, regularize
from analytics.series.opening import RECOGNISED, WEEKDAYS, opening


def period_name(date: pd.Timestamp, frequency: Frequency) -> str:
    if frequency is Frequency.QUARTERLY:
        return f"Q{date.quarter} {date.year}"
    if frequency is Frequency.MONTHLY:
        return f"{date:%B %Y}"
    return f"{date.day} {date:%B %Y}" + (f", {date:%H:%M}" if frequency is Frequency.HOURLY else "")


def when(date: pd.Timestamp, frequency: Frequency) -> str:
    return f"{'in' if frequency.per_year <= 12 else 'on'} {period_name(date, frequency)}"


def on_one_grid(
    data: Mapping[str, pd.Series], titles: Mapping[str, str], timezone: str | None
) -> tuple[pd.DataFrame, Frequency, list[str]]:
    """All the series over all their dates. Refuses those whose periods do not match."""
    grids: dict[str, Gridded] = {}
    for name, series in data.items():
        try:
            grids[name] = regularize(series, timezone)
        except DeseasonError as error:
            raise DeseasonError(f"{titles[name]}: {error}") from None
    quarters = {
        n: grid.values for n, grid in grids.items() if grid.frequency is Frequency.QUARTERLY
    }
    if len({values.index[0].month % 3 for values in quarters.values()}) > 1:
        note = (
            "The components date their quarters differently, so all are taken as calendar quarters."
        )
        for name, values in quarters.items():
            redated = values.set_axis(calendar_quarters(pd.DatetimeIndex(values.index)))
            grids[name] = Gridded(redated, Frequency.QUARTERLY, (*grids[name].notes, note))
    (first, model), *others = grids.items()
    for name, grid in others:
        if (kind := _kind(grid)) != (usual := _kind(model)):
            raise DeseasonError(
                f"The frequencies do not match: {titles[first]} is {usual}, but {titles[name]} "
                f"is {kind}. Bring them to the same periods first."
            )
    frame = pd.concat({name: grid.values for name, grid in grids.items()}, axis=1, sort=True)
    if zone := pd.DatetimeIndex(model.values.index).tz:
        frame = frame.set_axis(pd.to_datetime(frame.index, utc=True).tz_convert(zone))
    frame = frame.set_axis(pd.DatetimeIndex(frame.index, freq=None, name="date"))
    notes = dict.fromkeys(note for grid in grids.values() for note in grid.notes)
    return frame, model.frequency, list(notes)


def closed_as_zeros(
    frame: pd.DataFrame, leaves: Sequence[str], frequency: Frequency, titles: Mapping[str, str]
) -> tuple[pd.DataFrame, list[str]]:
    """In a sum, a component that is closed while others are open adds nothing."""
    frame, closing, others_open = frame.copy(), [], frame[list(leaves)].notna().any(axis=1)
    for name in leaves:
        values = frame[name].loc[frame[name].first_valid_index() :]
        dates, no_holidays = pd.DatetimeIndex(values.index), np.zeros(len(values), dtype=int)
        if (empty := values.isna() & others_open[dates]).any():
            empty &= opening(values, dates, frequency, no_holidays, (RECOGNISED,)).closed
            frame.loc[dates[empty], name] = 0.0
            closing += [titles[name]] * bool(empty.any())
    note = f"Taken as closed at regular times without a value, and as 0 then: {listed(closing)}."
    return frame, [note] if closing else []


def common_span(
    frame: pd.DataFrame,
    leaves: Sequence[str],
    frequency: Frequency,
    titles: Mapping[str, str],
    weightless: pd.DataFrame,
) -> tuple[pd.DataFrame, list[str]]:
    """From the first period that every component has to the last, naming those that fall short."""
    known = frame[list(leaves)].notna()
    some, known = frame.index[known.any(axis=1)], known | weightless
    whole = frame.index[known.all(axis=1)].intersection(some)
    if len(whole) == 0:
        raise DeseasonError(
            "There is no period in which every component has a value. Check their dates, "
            "and the start and end."
        )
    notes, unit = [], frequency.unit
    for end, beyond, verb, side in (
        (whole[0], some[some < whole[0]][::-1], "starts", "earlier"),
        (whole[-1], some[some > whole[-1]], "ends", "later"),
    ):
        if len(beyond):
            short = [titles[name] for name in leaves if not known.at[beyond[0], name]]
            cut = f"{len(beyond):,} {side} {unit}{'s are' if len(beyond) > 1 else ' is'} cut"
            notes.append(
                f"The total {verb} {when(end, frequency)}: {cut}, for want of {listed(short)}."
            )
    frame = frame.loc[whole[0] : whole[-1]]
    # Where no component has a value, each one's own notes say whether that is a gap or a closure.
    if gaps := len(partly := frame.index.intersection(some).difference(whole)):
        lacking = [
            titles[name] for name in leaves if not known[name].loc[whole[0] : whole[-1]].all()
        ]
        who = "every component" if len(lacking) == len(leaves) else listed(lacking)
        first = when(partly[0], frequency)
        where = first if gaps == 1 else f"in {gaps:,} {unit}s, first {first}"
        notes.append(f"Values are missing for {who} {where}: the adjusted totals are estimates.")
    return frame, notes


def _kind(grid: Gridded) -> str:
    dates = pd.DatetimeIndex(grid.values.index)
    if grid.frequency is Frequency.WEEKLY:
        return f"weekly on {dates[0].day_name()}s"
    if grid.frequency is Frequency.BUSINESS_DAILY:
        return f"daily on {', '.join(WEEKDAYS[day][:3] for day in open_weekdays(dates))}"
    if grid.frequency is Frequency.HOURLY:
        minutes = (dates.tz_convert("UTC") if dates.tz else dates)[0].minute
        past = f" at {minutes} minutes past" if minutes else ""
        return f"hourly{past} {'with' if dates.tz else 'without'} a time zone"
    return grid.frequency.value
