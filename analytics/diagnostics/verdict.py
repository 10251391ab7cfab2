"""The verdict on an adjustment: good, uncertain or poor, with reasons and what to try."""

from dataclasses import asdict, dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from analytics.adjustment.prepare.misfits import misfits
from analytics.adjustment.result import Adjustment
from analytics.adjustment.shared.turbulence import within
from analytics.diagnostics.advice import CYCLE_NAMES as CYCLE_NAMES
from analytics.diagnostics.advice import for_calendar, for_cycle
from analytics.diagnostics.breaks import find_breaks
from analytics.diagnostics.calendar_effects import CalendarTest, examine_calendar
from analytics.diagnostics.changes import GRAVE as GRAVE_CHANGE
from analytics.diagnostics.changes import RecurringChange, examine_changes
from analytics.diagnostics.noise import spread
from analytics.diagnostics.reasons import VERDICTS, Reason, Repair, Verdict
from analytics.diagnostics.recurring import recurring_outliers
from analytics.diagnostics.residuals import check_residuals
from analytics.diagnostics.seasonality import (
    NOTABLE_DRIFT,
    Seasonality,
    Window,
    examine_seasonality,
)
from analytics.diagnostics.subject import GRAVE, Leftover, Subject, when_open
from analytics.kernels.threads import one_thread
from analytics.series.formats import listing
from analytics.series.frequency import Frequency

_WHEN: dict[Window, str] = {
    "all": "",
    "last_three_years": " in the last three years",
    "last_year": " in the last year",
}
GRAVE_DRIFT = 0.45
# The default has judged its result already when a command or a batch asks.
_judged: "WeakKeyDictionary[Adjustment, Brief]" = WeakKeyDictionary()
# Of the last year. A shorter episode is a shock, and cannot be a changed season.
_TURBULENT_SHARE = 0.25


@dataclass(frozen=True)
class Diagnosis:
    """A verdict with its reasons, the weightiest first, a repair for each, and the tests.

    `finding` is the weightiest reason without its advice.
    """

    verdict: Verdict
    reasons: tuple[str, ...]
    evidence: dict[str, Any]
    repairs: tuple[Repair, ...] = ()
    finding: str = ""

    def report(self) -> dict[str, Any]:
        """Everything, as plain JSON values."""
        return {"verdict": self.verdict, "reasons": list(self.reasons), **self.evidence}


@dataclass(frozen=True)
class Brief:
    """The reasons for a verdict, and whether the tests found anything left. None is not tested."""

    reasons: list[Reason]
    season_left: bool | None
    trading_days_left: bool | None


def diagnose(adjustment: Adjustment, leave_out: np.ndarray | None = None) -> Diagnosis:
    """Test an adjustment for what it left behind, and weigh that against the series' own noise.

    `leave_out` marks the periods, such as a crisis, in which a changed pattern stays on purpose.
    The adjustment's turbulent spans are always left out.
    """
    subject = Subject.of(adjustment, leave_out)
    seasonality = examine_seasonality(subject)
    calendar = examine_calendar(subject, seasonality)
    changes = examine_changes(subject)
    reasons = _reasons(adjustment, subject, seasonality, calendar, changes)
    if leave_out is not None and leave_out.any():
        reasons.append(Reason("good", "The crisis is left out of the tests"))
    if adjustment.turbulent:
        reasons.append(Reason("good", "The turbulent times are left out of the tests"))
    verdict = reasons[0].verdict if reasons else "good"
    if verdict == "good":
        reasons.insert(0, Reason("good", _all_clear(adjustment, subject, seasonality)))
    coefficients = sum(
        name.startswith(("theta", "phi", "ar", "ma")) for name in adjustment.parameters
    )
    checks = check_residuals(
        when_open(adjustment).residuals.to_numpy(float), subject.frequency, coefficients
    )
    cycles = seasonality.report(subject)
    cycles["year"]["after"] |= any(test.found for test in changes)
    evidence = {
        "method": adjustment.method,
        "frequency": adjustment.frequency.value,
        "transform": adjustment.transform,
        "irregular_sd": subject.amounts(subject.noise),
        "seasonality": cycles,
        "calendar": [
            {
                "kind": test.kind,
                "name": test.name,
                "count": test.count,
                "p_value": test.p_value,
                "found": test.found,
                "size": subject.sizes(test.leftover),
            }
            for test in calendar
        ],
        "changes": [
            {
                "span": test.span,
                "p_value": test.p_value,
                "found": test.found,
                "size": test.size,
                "where": test.where,
                "largest": subject.amounts(test.gap),
                "usual": subject.amounts(test.usual),
            }
            for test in changes
        ],
        "residuals": checks and asdict(checks),
        "statistics": dict(adjustment.statistics),
    }
    texts, repairs = zip(*((each.text, each.repair) for each in reasons), strict=True)
    return Diagnosis(verdict, texts, evidence, repairs, f"{reasons[0].finding}.")


def gravest(adjustment: Adjustment, leave_out: np.ndarray | None = None) -> Reason:
    """The weightiest reason of `diagnose`, unless the verdict is good, in half the time."""
    return next(iter(doubts(adjustment, leave_out)), Reason("good", ""))


def doubts(adjustment: Adjustment, leave_out: np.ndarray | None = None) -> list[Reason]:
    """Those of `diagnose`. In hours, slight ones before the last year are missed."""
    return briefly(adjustment, leave_out).reasons


def briefly(adjustment: Adjustment, leave_out: np.ndarray | None = None) -> Brief:
    if leave_out is None and adjustment in _judged:
        return _judged[adjustment]
    with one_thread():
        subject = Subject.of(adjustment, leave_out)
        seasonality = examine_seasonality(subject, brief=True)
        tests = examine_calendar(subject, seasonality), examine_changes(subject)
    cycles = [c for c in subject.frequency.periods if seasonality.windows(c, "after")]
    season = [*(seasonality.found(c, "after") for c in cycles), *(test.found for test in tests[1])]
    days = [test.found for test in tests[0] if test.kind == "trading days"]
    found = Brief(
        _reasons(adjustment, subject, seasonality, *tests),
        any(season) if season else None,
        any(days) if days else None,
    )
    if leave_out is None:
        _judged[adjustment] = found
    return found


def _reasons(
    adjustment: Adjustment,
    subject: Subject,
    seasonality: Seasonality,
    calendar: list[CalendarTest],
    changes: list[RecurringChange],
) -> list[Reason]:
    reasons = [
        Reason(
            "poor" if each.grave else "uncertain",
            each.finding,
            each.advice,
            Repair(each.setting, each.value),
            each.hint,
            in_the_data=True,
        )
        for each in misfits(adjustment.history, adjustment.frequency, adjustment.spec)
    ]
    reasons += [
        *(each.reason for each in find_breaks(adjustment, subject)),
        *_cycle_reasons(adjustment, subject, seasonality),
        *_change_reasons(adjustment, subject, changes),
        *_calendar_reasons(adjustment, subject, calendar),
        *recurring_outliers(adjustment),
        *_data_reasons(adjustment, subject, seasonality),
    ]
    return sorted(reasons, key=lambda reason: -VERDICTS.index(reason.verdict))


def _change_reasons(
    adjustment: Adjustment, subject: Subject, tests: list[RecurringChange]
) -> list[Reason]:
    if not (found := [test for test in tests if test.found]):
        return []
    worst = max(found, key=lambda test: test.size)
    moves = "rises" if worst.gap > 0 else "falls"
    advice, repair = for_cycle(adjustment, "year", moving=False)
    text = (
        f"Every year the adjusted series still {moves} by about {_amount(worst.gap, subject)} in "
        f"{worst.where}, where a {worst.span} otherwise moves it by about "
        f"{_amount(worst.usual, subject)}"
    )
    return [Reason("poor" if worst.size >= GRAVE_CHANGE else "uncertain", text, advice, repair)]


def _cycle_reasons(
    adjustment: Adjustment, subject: Subject, seasonality: Seasonality
) -> list[Reason]:
    reasons: list[Reason] = []
    for cycle in subject.frequency.periods:
        windows = seasonality.windows(cycle, "after")
        fixed = {window: found.leftover for window, found in windows.items() if found.fixed}
        drift = max((found.drift for found in windows.values()), default=0)
        if fixed:
            # The longest stretch in which the leftover is at its gravest.
            grave = GRAVE * (_monthly_movement(subject) if cycle == "year" else 1)
            window = max(fixed, key=lambda window: fixed[window].size >= grave)
            advice, repair = for_cycle(adjustment, cycle, moving=window != "all")
            text = f"{_still(fixed[window], subject)}{_WHEN[window]}"
            reasons.append(
                Reason("poor" if fixed[window].size >= grave else "uncertain", text, advice, repair)
            )
        elif drift >= NOTABLE_DRIFT:
            advice, repair = for_cycle(adjustment, cycle, moving=True)
            text = f"A changing {CYCLE_NAMES[cycle]} pattern is left in the series"
            reasons.append(
                Reason("poor" if drift >= GRAVE_DRIFT else "uncertain", text, advice, repair)
            )
    return reasons


def _monthly_movement(subject: Subject) -> float:
    """How far the adjusted series strays within a month, in irregulars, and at least one.

    In a smooth daily or weekly series this, not the noise, is what an annual leftover adds to.
    """
    daily = subject.by_day()
    rows = max(round(daily.frequency.per_year / 12), 1)
    return max(spread(daily.after.diff(rows).to_numpy()) / np.sqrt(2) / subject.noise, 1)


def _calendar_reasons(
    adjustment: Adjustment, subject: Subject, tests: list[CalendarTest]
) -> list[Reason]:
    reasons: list[Reason] = []
    for kind, (advice, repair) in for_calendar(adjustment).items():
        if not (found := [test for test in tests if test.kind == kind and test.found]):
            continue
        worst = max(found, key=lambda test: test.leftover.size)
        others = ""
        if kind not in ("trading days", "last day") and len(found) > 1:
            others = ", and other dates are off too" if len(found) > 2 else ", and one more is off"
        text = f"{_still(worst.leftover, subject)}{others}"
        reasons.append(Reason("poor" if worst.grave else "uncertain", text, advice, repair))
    return reasons


def _data_reasons(
    adjustment: Adjustment, subject: Subject, seasonality: Seasonality
) -> list[Reason]:
    """Doubts that no leftover shows: too little data, added noise, or X-11's own warning."""
    found = []

    def doubt(finding: str, advice: str, setting: str = "") -> None:
        found.append(Reason("uncertain", finding, advice, Repair(setting)))

    if not seasonality.windows("year", "after"):
        doubt(
            "The series is too short to tell an annual pattern from the trend, so slow movements "
            "may still be seasonal",
            "that takes two to three years of data",
        )
    elif (years := _calm_years(adjustment, subject)) < 2.95:
        calm = " outside turbulent times" if years < subject.years else ""
        doubt(
            f"With under three years of data{calm} the annual pattern is poorly known",
            "expect revisions as data arrive",
        )
    last_year = adjustment.history.index[-int(adjustment.frequency.per_year) :]
    if within(last_year, adjustment.turbulent).mean() > _TURBULENT_SHARE:
        doubt(
            "Much of the last year was turbulent and cannot be tested, so the season may have "
            "changed unseen",
            "if the cause is a crisis, declare it",
            "crisis",
        )
    gaps = adjustment.history["original"].isna()[~adjustment.closed].tz_localize(None)
    if (missing := float(gaps[gaps.index <= subject.dates[-1]].mean())) > 0.2:
        doubt(
            f"{missing:.0%} of the {subject.frequency.unit}s are missing and estimated",
            "fill the gaps, or start after them",
            "data",
        )
    rough, smooth = (spread(np.diff(part.to_numpy())) for part in (subject.after, subject.before))
    # Dividing a small count by a small share makes it rougher, and rightly so.
    if rough > 1.25 * smooth > 0 and not adjustment.spec.intermittent:
        doubt(
            f"The adjusted series moves {rough / smooth - 1:.0%} more from one "
            f"{subject.frequency.unit} to the next than the original",
            "try removing fewer cycles",
            "cycles",
        )
    if adjustment.cycles and (quality := adjustment.statistics.get("q", 0)) > 1:
        doubt(
            "The seasonal pattern is weak or unstable beside the noise (X-11's quality measure Q "
            f"is {quality:.2f}, above its limit of 1)",
            "try a later start or another transform",
            "start",
        )
    return found


def _calm_years(adjustment: Adjustment, subject: Subject) -> float:
    return subject.years * float(1 - within(subject.dates, adjustment.turbulent).mean())


def _all_clear(adjustment: Adjustment, subject: Subject, seasonality: Seasonality) -> str:
    names = [CYCLE_NAMES[c] for c in adjustment.cycles if seasonality.found(c, "before")]
    if not names:
        if adjustment.cycles:
            return "Little or no seasonality was found in the original, and none is left"
        return "No seasonality was found, so none was removed"
    gone = "patterns are gone" if len(names) > 1 else "pattern is gone"
    others = "trading-day or holiday" if subject.frequency.per_year <= 12 else "holiday"
    if subject.frequency is Frequency.WEEKLY and not subject.holidays:
        others = "Easter"
    return f"The {listing(names)} {gone}, and no {others} effect that matters was found"


def _still(leftover: Leftover, subject: Subject) -> str:
    side = "high" if leftover.gap > 0 else "low"
    return f"{leftover.where} are still {_amount(leftover.gap, subject)} {side}"


def _amount(gap: float, subject: Subject) -> str:
    percent = subject.percent(gap)
    return f"{_rounded(subject.units(gap))} units" if percent is None else f"{_rounded(percent)}%"


def _rounded(amount: float) -> str:
    """Two significant digits, written out."""
    rounded = float(f"{abs(amount):.2g}")
    return f"{rounded:,.0f}" if rounded >= 10 else np.format_float_positional(rounded, trim="-")
