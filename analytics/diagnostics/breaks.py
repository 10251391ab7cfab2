"""Months and quarters: a season or a working-day effect that changes at one date.

The series, less its calendar effects, gets an airline model. Each possible break and each known
outlier is tried as one more regressor, the strongest is kept, and the search goes on.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.adjustment.prepare.inputs import calendar_for
from analytics.adjustment.problem import Problem
from analytics.adjustment.result import Adjustment
from analytics.adjustment.shared.candidates import candidates
from analytics.adjustment.spec import EffectBreak, OutlierAt
from analytics.calendars.term import Term
from analytics.calendars.terms import WORKING_DAYS
from analytics.diagnostics.reasons import Reason, Repair
from analytics.diagnostics.subject import Subject
from analytics.errors import DeseasonError, hint
from analytics.kernels.compiler import Array
from analytics.models.airline import Airline
from analytics.models.outliers import Shock, patterns
from analytics.models.regarima import Regression, fit

# The t value of a break. Real seasons drift by fits and starts, so it is well above an outlier's.
_CRITICAL = 6.0
# The default's calendar leaves less noise, so that drift reaches 7. In real series such breaks
# moved the figures away from the offices'.
_CRITICAL_SHRUNK = 8.0
# That at which a regressor is tried, while the others still swell the noise.
_ENTRY = 3.0
# In forecast errors: how far a break must move a period to matter.
_SMALLEST = 3.0
# Years on either side. Fewer cannot tell a break from a few odd values.
_MARGIN = 3
# A break that lasts holds in each year; one from a few wild years does not.
_STEADY = 0.7
_MOST_BREAKS, _MOST_YEARS = 4, 30
_KINDS = ("AO", "TC", "LS", "RP")


@dataclass(frozen=True)
class Break:
    """`setting` declares it, and `finding` is a sentence without its full stop."""

    setting: OutlierAt | EffectBreak
    finding: str

    @property
    def reason(self) -> Reason:
        date = str(self.setting.date)
        if isinstance(self.setting, OutlierAt):
            advice, code = f"add a break in the season at {date}", hint(f"an outlier SO:{date}")
            return Reason("poor", self.finding, advice, Repair("add_outliers", date), code)
        advice = f"use only the data from {date}"
        code = hint("start, or keep all by effect_breaks")
        return Reason("poor", self.finding, advice, Repair("start", date), code)


def find_breaks(adjustment: Adjustment, subject: Subject) -> list[Break]:
    period = int(subject.frequency.per_year)
    if period > 12 or "year" not in adjustment.cycles or subject.years < 2 * _MARGIN + 1:
        return []
    y = subject.before.iloc[-_MOST_YEARS * period :]
    try:
        return _search(adjustment, subject, y, period)
    except DeseasonError:
        return []  # Too few values for the model, and so for any break to show.


def _search(adjustment: Adjustment, subject: Subject, y: pd.Series, period: int) -> list[Break]:
    dates, n, spec = pd.DatetimeIndex(y.index), len(y), adjustment.spec
    calendar = adjustment.history["calendar"].reindex(dates).to_numpy()
    values = y.to_numpy() - (np.log(calendar) if subject.logs else calendar)
    places = range(_MARGIN * period, n - (_MARGIN - 1) * period)
    rows = patterns([Shock("SO", at, period) for at in places], n, 0.7)
    found = [_seasonal(dates[at], period) for at in places]
    known = [
        row for row, each in zip(rows, found, strict=True) if each.setting in spec.add_outliers
    ]
    terms = _terms(adjustment, subject, dates)
    if (working := next((t.values for t in terms if t.role == "working days"), None)) is not None:
        if spec.regression == "shrunk":
            # The drift has smoothed any break. It is put back, and a steady one competes instead.
            values = values + _drift(y.to_numpy() - values, working, terms, period)
            known.append(working * np.linspace(-1, 1, n))
        rows = np.vstack((rows, [working * (np.arange(n) >= at) for at in places]))
        found += [_calendar(dates[at]) for at in places]
        known.append(working)
    # A break passes for a row of outliers, so the adjustment's own compete with it afresh.
    shocks = _outliers(adjustment, dates, period)
    given, rows = np.reshape(known, (-1, n)), np.vstack((rows, shocks))
    model = fit(values, Airline((period,)), np.vstack((given, shocks)), tolerance=1e-3)
    chosen = _strongest(Regression(values, given, model.family, model.values), rows, len(found))
    if not any(each < len(found) for each in chosen):
        return []
    model = fit(values, model.family, np.vstack((rows[chosen], given)), tolerance=1e-3)
    t = np.abs(model.coefficients) / np.sqrt(np.diag(model.covariance))
    reach = np.abs(model.coefficients[:, None] * model.regressors).max(axis=1)
    seasonal = _CRITICAL_SHRUNK if spec.regression == "shrunk" else _CRITICAL
    return [
        found[each]
        for row, each in enumerate(chosen)
        if each < len(found) and t[row] > (seasonal if each < len(places) else _CRITICAL)
        if reach[row] > _SMALLEST * np.sqrt(model.variance)
        if _holds(model, row, places[each % len(places)], period)
    ]


def _strongest(model: Regression, rows: Array, breaks: int) -> list[int]:
    """Forward selection among these rows, of which the first are breaks and the rest outliers."""
    white, residuals = model.filter.whiten(rows), model.residuals
    whole = np.einsum("it,it->i", white, white)
    white = white - model.solve(model.white @ white.T).T @ model.white
    chosen: list[int] = []
    while len(chosen) < model.filter.count // 4:
        information = np.einsum("it,it->i", white, white)
        usable = information > 1e-6 * whole + 1e-12
        usable[:breaks] &= sum(each < breaks for each in chosen) < _MOST_BREAKS
        explained = usable * (white @ residuals) ** 2 / np.where(usable, information, 1)
        best = int(explained.argmax())
        if explained[best] <= _ENTRY**2 * (residuals @ residuals) / model.filter.count:
            break
        chosen.append(best)
        unit = white[best] / np.sqrt(information[best])
        residuals, white = (
            residuals - unit * (unit @ residuals),
            white - np.outer(white @ unit, unit),
        )
    return chosen


def _holds(model: Regression, row: int, at: int, period: int) -> bool:
    """Whether the break keeps its size without the year before it, or either year after."""
    for start in (at - period, at, at + period):
        y = model.y.copy()
        y[start : start + period] = np.nan
        other = Regression(y, model.regressors, model.family, model.values)
        if other.coefficients[row] / model.coefficients[row] < _STEADY:
            return False
    return True


def _outliers(adjustment: Adjustment, dates: pd.DatetimeIndex, period: int) -> Array:
    shocks = []
    for outlier in adjustment.outliers:
        at, end = dates.searchsorted([outlier.date, outlier.end or outlier.date])
        if outlier.kind in _KINDS and 0 < at < len(dates):
            shocks.append(Shock(outlier.kind, int(at), max(end - at, 1)))
    return patterns(shocks, len(dates), 0.7 ** (12 // period))


def _terms(adjustment: Adjustment, subject: Subject, dates: pd.DatetimeIndex) -> list[Term]:
    """Those of the calendar, unless an effect has been given a break already."""
    spec = adjustment.spec
    if spec.calendar == "none" or spec.effect_breaks:
        return []
    dates = dates - pd.DateOffset(months=subject.label_months)
    spec, calendar = spec.replace(effects="all"), calendar_for(spec, dates, len(dates))
    return candidates(Problem(dates, np.zeros(len(dates)), subject.frequency, spec, calendar))


def _drift(calendar: Array, working: Array, terms: list[Term], period: int) -> Array:
    """The part of the calendar effect that is a slow change in the weight of working days."""
    known, time = np.isfinite(calendar), np.arange(len(working))
    slow = working * np.clip((time - time[:: _MARGIN * period, None]) / (_MARGIN * period), 0, 1)
    design = np.vstack([slow, *(term.values for term in terms), np.ones(len(time))])
    return np.asarray(np.linalg.lstsq(design.T[known], calendar[known])[0][: len(slow)] @ slow)


def _seasonal(date: pd.Timestamp, period: int) -> Break:
    place = f"{date:%B}" if period == 12 else f"the quarter dated {date:%B}"
    finding = f"The usual level of {place} changes abruptly in {date.year}"
    return Break(OutlierAt(kind="SO", date=date.date()), finding)


def _calendar(date: pd.Timestamp) -> Break:
    finding = f"The effect of working days changes abruptly around {date:%B %Y}"
    return Break(EffectBreak(name=WORKING_DAYS, date=date.date()), finding)
