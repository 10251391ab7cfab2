"""Taking the weather out of a problem, and renewing it in factors that are held."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.adjustment.notes import Note, notes_but
from analytics.adjustment.prepare.preparing import Frame
from analytics.adjustment.problem import Problem
from analytics.adjustment.response import Response, WithWeather
from analytics.adjustment.result import Adjustment
from analytics.adjustment.weather import temperature as temperatures
from analytics.adjustment.weather.fit import fit
from analytics.errors import DeseasonError
from analytics.series.frequency import Frequency

LEFT_OUT = "Temperature explains nothing here beyond the season, so the weather is left out."


def removed(problem: Problem, frame: Frame, given: WithWeather) -> tuple[Problem, Frame, Response]:
    """The response is in logs or in the series' own units."""
    if problem.spec.bounds or problem.spec.intermittent:
        raise DeseasonError(
            "The weather cannot be taken out of a rate with bounds, or of counts that are often "
            "zero. Leave out the weather, or that setting."
        )
    hourly = problem.frequency is Frequency.HOURLY
    temperature, notes = temperatures.on_clock(given.temperature, frame.stamps.tz, hourly)
    unit = 1.0 if problem.log else frame.scale
    if given.response:
        response = _given(given.response, temperature)
    else:
        response = fit(problem, temperature)
        response = replace(response, slopes=unit * response.slopes)
    departures, covered = response.departures(problem.dates)
    effect = response.effect(problem.dates, departures) / unit
    frame.notes.extend(_coded(notes + temperatures.lacking(problem.dates, covered, problem.n)))
    spec = problem.spec
    if not response.matters:
        frame.notes.append(LEFT_OUT)
    elif problem.frequency is Frequency.WEEKLY:
        spec = spec.replace(week_label="end" if response.reach.days_back else "start")
    problem = replace(problem, y=problem.y - effect[: problem.n], spec=spec)
    return problem, replace(frame, weather=effect[frame.rows]), response


def renewed(base: Adjustment, given: WithWeather, last: pd.Timestamp) -> Adjustment:
    """Held factors with the held response to the weather that has come since, up to `last`."""
    if base.weather is None:
        return base
    stamps, n = pd.DatetimeIndex(base.components.index), len(base.history)
    hourly, dates = base.frequency is Frequency.HOURLY, stamps.tz_localize(None)
    temperature, notes = temperatures.on_clock(given.temperature, stamps.tz, hourly)
    response = _given(base.weather, temperature)
    departures, covered = response.departures(dates)
    effect, table = response.effect(dates, departures)[n:], base.components.copy()
    logs, ahead = base.transform == "log", table.index[n:]
    table.loc[ahead, "weather"] = np.exp(effect) if logs else effect
    parts = table.loc[ahead, ["seasonal", "calendar", "weather"]]
    table.loc[ahead, "factor"] = parts.prod(axis=1) if logs else parts.sum(axis=1)
    seen = int(stamps.searchsorted(last, "right"))
    notes += temperatures.lacking(dates[:seen], covered[:seen], seen)
    notes = notes_but("temperature", base.notes) + _coded(notes)
    return replace(base, components=table, weather=response, notes=tuple(notes))


def _coded(notes: list[str]) -> list[str]:
    return [Note(text, "temperature") for text in notes]


def _given(held: Response, temperature: pd.Series) -> Response:
    """Refuses temperatures in another unit or by another step than the response knows."""
    old, new = held.temperature.dropna().align(temperature.dropna(), join="inner")
    same_step = temperature.index.hour.any() == (len(held.normal) > 1)
    if not same_step or (new - old).abs().mean() > held.spread / 2:
        raise DeseasonError(
            "These temperatures are unlike those that the held response was estimated on, as in "
            "another unit. Give the earlier ones, or re-estimate on the Releases page."
        )
    return replace(held, temperature=temperature)
