"""A nowcast with its record."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from analytics.adjustment.result import Adjustment, derived
from analytics.adjustment.spec import Spec
from analytics.errors import DeseasonError
from analytics.kernels.threads import one_thread
from analytics.nowcasts.inputs import Input, day_numbers
from analytics.nowcasts.model import FEWEST, Bridge, percent
from analytics.nowcasts.target import Target, in_real_time, levels_of
from analytics.series import formats
from analytics.series.frequency import Frequency
from analytics.series.grid import off_calendar

# Further ahead, a target that has stopped would be passed off as current.
_MOST_AHEAD = 3
# The record is judged on its last years, and not at all on fewer periods than these.
_JUDGED_YEARS, _FEWEST_JUDGED = 10, 8
# A smaller gain is chance as often as not.
_CLEARLY_BETTER = 0.95
RATE = "The target is a rate. Its change is given in percent of its level, and not in points."


@dataclass(frozen=True, eq=False)
class Nowcast:
    """All changes are adjusted, on the period before, and in percent.

    Attributes:
        estimates: For each period that is not yet published: the `nowcast`, its 80% range from
            `lower` to `upper`, and the `share_in` of the period that inputs cover. `error` and
            `benchmark_error` are the mean absolute errors at the same stage of earlier periods,
            `judged` is their number, and `better` whether the nowcast clearly won.
        record: For each past period: `actual`, `nowcast` with the period's inputs complete,
            `benchmark`, `lower` and `upper`. Each rests on data up to that period alone.
        path: How each estimate came about: for a `period` and the `date` of an `input`'s value, the
            `nowcast` from then on and its `move`.
    """

    estimates: pd.DataFrame
    record: pd.DataFrame
    path: pd.DataFrame
    frequency: Frequency
    notes: tuple[str, ...] = ()


def nowcast(
    target: pd.Series, inputs: Mapping[str, pd.Series], spec: Spec | None = None, **settings: Any
) -> Nowcast:
    """The adjusted change of the target's periods that are not yet published.

    Args:
        target: A raw monthly or quarterly level.
        inputs: Raw series that come out sooner, by their names.
        spec, settings: As for `adjust`, for the target. Daily inputs get the same calendar.
    """
    if not isinstance(inputs, Mapping) or not inputs:
        raise DeseasonError("A nowcast needs inputs: one faster series or more, by their names.")
    spec = (spec or Spec()).replace(**settings)
    values, frequency = levels_of(target, spec)
    faster = {
        str(n): Input.of(str(n), each, frequency, spec.calendar) for n, each in inputs.items()
    }
    since = _date(min(each.first for each in faster.values()))
    with one_thread():
        aim = in_real_time(values, frequency, spec, since, _MOST_AHEAD)
        published = int(aim.table.index.get_loc(aim.published))
        record = Bridge(aim, faster, dict.fromkeys(faster, 0)).record(published).dropna()
        estimates, paths, notes = {}, [], _about(aim, faster, spec)
        latest = _date(max(each.known[-1] for each in faster.values()))
        for steps in range(1, _MOST_AHEAD + 1):
            if steps == 1 or aim.starts[published + steps] <= latest:
                found = _estimate(aim, faster, published + steps, steps, notes)
                estimates[aim.table.index[published + steps]] = found
                paths.append(_path(aim, faster, published + steps, steps))
    if latest >= aim.starts[-1] + pd.DateOffset(months=aim.months):
        notes.append(
            f"The target ends in {aim.published.year}, long before the inputs. Bring it up to date."
        )
    table = pd.DataFrame.from_dict(estimates, "index").rename_axis("date")
    return Nowcast(
        table, record, pd.concat(paths, ignore_index=True), frequency, tuple(dict.fromkeys(notes))
    )


def _about(aim: Target, inputs: Mapping[str, Input], spec: Spec) -> list[str]:
    notes = [RATE] * bool(spec.bounds)
    if aim.months == 3 and (aim.back or off_calendar(aim.starts)) and not spec.quarter_label:
        taken, other = ("end", "start") if aim.back else ("start", "end")
        notes.append(
            f"The target's quarters are taken to {taken} in the month of their date. If they "
            f"{other} in it, say so in its settings."
        )
    for name, each in inputs.items():
        if len(wild := each.wild):
            value, day = formats.number(wild.iloc[-1]), formats.day(wild.index[-1])
            more = f", like {formats.count(len(wild) - 1, 'earlier one')}" * (len(wild) > 1)
            notes.append(
                f"{name} has {value} on {day}, far from the values before it. It is left out{more}."
            )
    return notes


def _span(aim: Target, row: int) -> tuple[int, int]:
    """The first and the last day of a period."""
    start = aim.starts[row : row + 1]
    return int(day_numbers(start)[0]), int(
        day_numbers(start + pd.DateOffset(months=aim.months))[0]
    ) - 1


def _current(inputs: Mapping[str, Input], start: int, end: int) -> dict[str, Input]:
    """One that stopped before the period before would only repeat old news."""
    return {name: each for name, each in inputs.items() if each.known[-1] >= 2 * start - end - 1}


def _stage(each: Input, day: int, end: int) -> int:
    """An input is complete once its next value would fall in the next period."""
    return 0 if day + each.step > end else day - end


def _estimate(
    aim: Target, inputs: Mapping[str, Input], row: int, steps: int, notes: list[str]
) -> dict[str, Any]:
    start, end = _span(aim, row)
    stage = {name: _stage(each, int(each.known[-1]), end) for name, each in inputs.items()}
    current = _current(inputs, start, end)
    bridge = Bridge(aim, current or inputs, stage, steps)
    record, used = bridge.record(row), bridge.predict(row)[2]
    if not used:
        year = 12 // aim.months
        raise DeseasonError(
            f"No input has {FEWEST[year] + year + 2} {aim.frequency.unit}s in common with the "
            f"target, up to {aim.published:%B %Y}. Choose longer ones, or bring them up to date."
        )
    notes += [
        f"{name} is too short or out of date, and is left out."
        for name in inputs
        if name not in used
    ]
    notes += [
        f"{name} has moved far more than ever before, so the range is too narrow. Check its values."
        for name in bridge.unprecedented(row)
    ]
    if not current:
        notes.append(
            "No input reaches this far, so the figure tells nothing new. Bring them up to date."
        )
    past = record.dropna().iloc[-_JUDGED_YEARS * 12 // aim.months :]
    errors = past[["nowcast", "benchmark"]].sub(past["actual"], axis=0).abs()
    means, squares = errors.mean(), np.sqrt((errors**2).mean())
    better = all(each["nowcast"] < _CLEARLY_BETTER * each["benchmark"] for each in (means, squares))
    return dict(record.iloc[-1].drop("actual")) | {
        "share_in": max(max(1 + stage[name] / (end - start + 1), 0) for name in used),
        "error": means["nowcast"],
        "benchmark_error": means["benchmark"],
        "judged": len(past),
        "better": better and bool(current) and len(past) >= _FEWEST_JUDGED,
    }


def _path(aim: Target, inputs: Mapping[str, Input], row: int, steps: int) -> pd.DataFrame:
    """From the eve of the period, one input's latest week at a time."""
    start, end = _span(aim, row)
    current = _current(inputs, start, end) or inputs
    stage = {name: min(int(each.known[-1]), start - 1) - end for name, each in current.items()}
    news: list[tuple[int, str, int]] = [(start - 1, "", 0)]
    for name, each in current.items():
        days = each.known[(each.known >= start) & (each.known <= end)].tolist()
        weekly = sorted({day // 7: day for day in days}.values())
        stages = [day - end for day in weekly[:-1]] + [_stage(each, int(each.known[-1]), end)]
        news += [(day, name, at) for day, at in zip(weekly, stages, strict=False)]
    rows = []
    for day, name, at in sorted(news, key=lambda each: each[0]):
        stage |= {name: at} if name else {}
        rows.append((_date(day), name, Bridge(aim, current, dict(stage), steps).predict(row)[0]))
    table = pd.DataFrame(rows, columns=["date", "input", "nowcast"])
    table["nowcast"] = percent(table["nowcast"])
    return table.assign(move=table["nowcast"].diff(), period=aim.table.index[row])


def _date(day: int) -> pd.Timestamp:
    return pd.Timestamp(np.datetime64(int(day), "D"))


def as_adjustment(found: Nowcast) -> Adjustment:
    """Past and present nowcasts in the form that downloads and releases take."""
    both = pd.concat([found.record, found.estimates[found.record.columns.drop("actual")]])
    step = pd.DateOffset(months=12 // int(found.frequency.per_year))
    both = both.reindex(pd.date_range(*both.index[[0, -1]], freq=step, unit="us", name="date"))
    result = derived(both.pop("nowcast"), found.frequency, found.notes)
    stage = found.estimates.reindex(both.index)[
        ["share_in", "error", "benchmark_error", "judged", "better"]
    ]
    return replace(result, components=result.components.join([both, stage.astype(float)]))
