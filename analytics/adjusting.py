"""Adjusting with a check: the default follows breaks, and gives way to a clearly better result."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from analytics.adjustment import run
from analytics.adjustment.notes import notes_on
from analytics.adjustment.registry import METHODS, stand_in
from analytics.adjustment.response import Regressors, WithWeather, table_in
from analytics.adjustment.result import Adjustment
from analytics.adjustment.shared.turbulence import within
from analytics.adjustment.spec import EffectBreak, OutlierAt, Spec
from analytics.errors import DeseasonError

# A verdict can improve by chance or by overfitting. So the other result must move this much less by
# day or week or by month, and hardly more by the other.
_CLEARLY_SMOOTHER, _NO_ROUGHER = 0.9, 1.02


def adjust(
    series: pd.Series,
    spec: Spec | None = None,
    *,
    regressors: Regressors = None,
    weather: pd.Series | None = None,
    **settings: Any,
) -> Adjustment:
    """Take season and calendar out of a series indexed by date.

    Args:
        series: Hourly to quarterly values, in any order and with any gaps.
        spec: The settings; by default everything is automatic.
        regressors: The user's own effects to take out, one column each, indexed by date.
        weather: Daily or hourly temperatures. Their departure from normal is taken out too.
        settings: Fields of `Spec`, such as `calendar="DE"`. They override `spec`.

    Raises:
        DeseasonError: With the cause and the repair, if the series cannot be adjusted so.
    """
    if weather is not None:
        regressors = WithWeather(table_in(regressors), weather)
    asked = run.spec_from(spec, settings)
    result = run.decompose(series, asked, regressors=regressors)
    if asked.x13:
        return result
    if asked.method == "auto" and asked.outliers == "auto" and result.frequency.per_year <= 12:
        return _with_breaks(series, asked, regressors, result)
    if asked.method != "auto" or result.method != "structural":
        return result
    # Not at the top: it loads scipy, which a caller with a method of its own can do without.
    from analytics.diagnostics.verdict import gravest

    reason = gravest(result)
    # No other setting mends what the notes find in the data, or a date that the calendar lacks.
    if reason.verdict != "poor" or reason.in_the_data or reason.repair.setting == "events":
        return result
    for words, changes in _alternatives(asked, result):
        with suppress(DeseasonError):
            other = run.decompose(series, asked.replace(**changes), regressors=regressors)
            # Both are judged on the same periods.
            alike = replace(other, turbulent=result.turbulent)
            if _smoother(alike, result) and gravest(alike).verdict != "poor":
                note = (
                    f"The usual settings gave a poor result. {reason.finding}. "
                    f"{words} did clearly better, and was used instead."
                )
                return replace(alike, notes=(note, *other.notes))
    return result


def _with_breaks(
    series: pd.Series, asked: Spec, regressors: Regressors, result: Adjustment
) -> Adjustment:
    from analytics.diagnostics.breaks import find_breaks
    from analytics.diagnostics.subject import Subject

    found = [
        each
        for each in find_breaks(result, Subject.of(result))
        if each.setting.date not in asked.drop_outliers
    ]
    if not found:
        return result
    settings = [each.setting for each in found]
    declared = asked.replace(
        add_outliers=(*asked.add_outliers, *(s for s in settings if isinstance(s, OutlierAt))),
        effect_breaks=(*asked.effect_breaks, *(s for s in settings if isinstance(s, EffectBreak))),
    )
    notes = [f"{each.finding}. The factors follow that break." for each in found]
    if result.method == "airline":
        # X-13 has failed on this series, and that can take it many seconds.
        declared = declared.replace(method="airline")
        notes += notes_on("stand-in", result.notes)
    with suppress(DeseasonError):
        other = run.decompose(series, declared, regressors=regressors)
        return replace(other, notes=(*notes, *other.notes))
    return result


def _alternatives(asked: Spec, result: Adjustment) -> Iterator[tuple[str, dict[str, Any]]]:
    """Changes to what the user left on auto, the smallest first."""
    cycles = tuple(result.frequency.periods)
    if asked.cycles == "auto" and result.spec.moving_mean not in ("trailing", "centred"):
        for cycle in cycles:
            if cycle not in result.cycles:
                yield (
                    f"Taking out the cycle of the {cycle} too",
                    {"cycles": (*result.cycles, cycle)},
                )
    if asked.transform == "auto" and result.observed.min() > 0 and not asked.bounds:
        if result.transform == "log":
            yield "Subtracting the factors", {"transform": "none"}
        else:
            yield "Dividing by the factors", {"transform": "log"}
    method = stand_in(result.frequency)
    yield f"The {METHODS[method].called}", {"method": method}


def _smoother(other: Adjustment, result: Adjustment) -> bool:
    ratios = _roughness(other) / np.maximum(_roughness(result), 1e-300)
    return bool(ratios.min() < _CLEARLY_SMOOTHER and ratios.max() < _NO_ROUGHER)


def _roughness(result: Adjustment) -> np.ndarray:
    """The mean absolute change from period to period, and from month to month, in calm times."""
    past = result.history
    adjusted = past["adjusted"].mask(past["original"].isna() | within(past.index, result.turbulent))
    adjusted = adjusted[~result.closed]
    return np.array(
        [each.diff().abs().mean() for each in (adjusted, adjusted.resample("MS").mean())]
    )
