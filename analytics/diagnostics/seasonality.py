"""Seasonality before and after adjustment, cycle by cycle, in all of the series and lately."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from analytics.diagnostics import published
from analytics.diagnostics.noise import spread
from analytics.diagnostics.patterns import HarmonicFit, Harmonics
from analytics.diagnostics.positions import period_of, place_in_words, slots
from analytics.diagnostics.subject import NOTABLE, Leftover, Subject, size_of
from analytics.series.frequency import Cycle, Frequency

Window = Literal["all", "last_three_years", "last_year"]
Stage = Literal["before", "after"]
STAGES: tuple[Stage, ...] = ("before", "after")

# Up to a dozen tests of one series must together stay well under 5%.
LEVEL = 0.002
# An annual wave repeats only a few times, so its main test gets the largest share.
ANNUAL_LEVEL = 0.01
# The autocorrelation, one and two cycles back, from which a changing pattern counts.
NOTABLE_DRIFT = 0.2
# Hour by hour the fit takes time, and earlier years add no power.
MOST_HOURLY_YEARS = 3
# Three years with more missing, or left out as a crisis, cannot show what comes every year.
_FILLED = 0.8
_WINDOWS: dict[Window, float] = {"all": np.inf, "last_three_years": 3, "last_year": 1}
_FEWEST_CYCLES: dict[Cycle, float] = {"day": 4, "week": 3, "month": 6, "year": 1.95}


@dataclass(frozen=True)
class Evidence:
    """What the tests say of one cycle in one stretch of one series."""

    tests: dict[str, published.Statistic | None]
    peaks: tuple[int, ...]
    leftover: Leftover
    significant: bool
    drift: float

    @property
    def fixed(self) -> bool:
        return self.significant and self.leftover.size >= NOTABLE

    @property
    def suspect(self) -> bool:
        """Whether a longer stretch of the same series might have a grave leftover."""
        return (
            self.significant and self.leftover.size >= NOTABLE / 2
        ) or self.drift >= NOTABLE_DRIFT

    @property
    def seasonal(self) -> bool:
        return self.fixed or self.drift >= NOTABLE_DRIFT


@dataclass(frozen=True, eq=False)
class Seasonality:
    """`fit` is that of the whole adjusted series (by day if hourly), and `left` its patterns."""

    evidence: dict[tuple[Cycle, Stage, Window], Evidence]
    fit: HarmonicFit | None
    left: np.ndarray

    def windows(self, cycle: Cycle, stage: Stage) -> dict[Window, Evidence]:
        return {key[2]: found for key, found in self.evidence.items() if key[:2] == (cycle, stage)}

    def found(self, cycle: Cycle, stage: Stage) -> bool:
        return any(found.seasonal for found in self.windows(cycle, stage).values())

    def report(self, subject: Subject) -> dict[str, Any]:
        return {
            cycle: {
                "before": self.found(cycle, "before"),
                "after": self.found(cycle, "after"),
                "tested": bool(self.windows(cycle, "after")),
                "tests": {
                    stage: {
                        window: _plain(found, subject)
                        for window, found in self.windows(cycle, stage).items()
                    }
                    for stage in STAGES
                },
            }
            for cycle in subject.frequency.periods
        }


def examine_seasonality(subject: Subject, brief: bool = False) -> Seasonality:
    """`brief` runs only the tests on which a verdict rests.

    Single hours are slow to test, so it goes beyond their last year only if that shows something.
    """
    if not (brief and subject.frequency is Frequency.HOURLY and subject.years > 1.5):
        return _examine(subject, brief, MOST_HOURLY_YEARS)
    found = _examine(subject, brief, hourly_years=1)
    hours = {key: each for key, each in found.evidence.items() if key[0] in ("day", "week")}
    if not hours:
        return _examine(subject, brief, MOST_HOURLY_YEARS)
    longer = subject.last(MOST_HOURLY_YEARS)
    if any(each.suspect for each in hours.values()) and (
        design := _design(longer, ["day", "week"])
    ):
        values = longer.after.to_numpy()
        again = _evidence(longer, HarmonicFit(design, values / longer.noise), values, "all", brief)
        found.evidence.update(
            {k: again[k[0]] for k in hours if k[2] != "last_year" and k[0] in again}
        )
    return found


def _examine(subject: Subject, brief: bool, hourly_years: int) -> Seasonality:
    evidence: dict[tuple[Cycle, Stage, Window], Evidence] = {}
    whole, left = None, np.zeros(len(subject.by_day().after))
    for window, years in _WINDOWS.items():
        if window != "all" and subject.years < years + 0.5:
            continue
        for part, asked in _scales(subject.last(years), hourly_years):
            if part.frequency is Frequency.HOURLY and hourly_years <= years < np.inf:
                same = [key for key in evidence if key[0] in asked]
                evidence |= {(*key[:2], window): evidence[key] for key in same}
                continue
            fitted = asked if part.frequency is Frequency.HOURLY else part.frequency.periods
            cycles = [c for c in fitted if years > 1 or c in ("day", "week")]
            if window != "all" and part.after.notna().mean() < _FILLED:
                cycles = [cycle for cycle in cycles if cycle != "year"]
            design = _design(part, cycles)
            if design is None or not set(asked) & set(design.periods):
                continue
            for stage in STAGES[1:] if brief else STAGES:
                values = getattr(part, stage).to_numpy()
                fit = HarmonicFit(design, values / part.noise)
                found = _evidence(part, fit, values, window, brief)
                evidence |= {(c, stage, window): found[c] for c in found if c in asked}
                if (stage, window) == ("after", "all") and "year" in asked:
                    whole = fit
                    left += sum(fit.pattern(c).values for c in found if found[c].significant)
    return Seasonality(evidence, whole, left)


def _scales(subject: Subject, hourly_years: int) -> list[tuple[Subject, tuple[Cycle, ...]]]:
    """The series that each cycle is tested in: daily means show an hourly series' long ones."""
    if subject.frequency is not Frequency.HOURLY:
        cycles = tuple(subject.frequency.periods)
        return [(subject, cycles[1:] if subject.averaged else cycles)]
    return [
        (subject.last(hourly_years), ("day", "week")),
        (subject.by_day(), ("month", "year")),
    ]


def _design(subject: Subject, cycles: list[Cycle]) -> Harmonics | None:
    """The harmonics of the cycles that the series holds often enough to be tested."""
    observed = (subject.before.notna() & subject.after.notna()).to_numpy()
    dates, frequency = subject.dates, subject.frequency
    testable = tuple(
        cycle
        for cycle in cycles
        if len(dates) >= _FEWEST_CYCLES[cycle] * (period := period_of(dates, frequency, cycle))
        and observed.sum() >= max(1.5 * period, min(period, 53) + 7)
    )
    if not testable:
        return None
    # Single holidays have tests of their own, and would pass for a pattern of the month.
    ordinary = observed & ~subject.on_holiday() if frequency.per_year > 60 else observed
    enough = ordinary.sum() > 0.6 * observed.sum()
    return Harmonics(dates, frequency, testable, ordinary if enough else observed)


def _evidence(
    subject: Subject, fit: HarmonicFit, values: np.ndarray, window: Window, brief: bool
) -> dict[Cycle, Evidence]:
    dates, frequency, known = subject.dates, subject.frequency, fit.design.known
    innovations = fit.innovations()
    found = {}
    for cycle, period in fit.design.periods.items():
        pattern = fit.pattern(cycle)
        tests = {} if brief else _textbook_tests(subject, values, cycle, period)
        tests["f_harmonics"] = pattern.test
        estimate = pattern.values[known] - pattern.values[known].mean()
        worst = int(np.abs(estimate).argmax())
        leftover = Leftover(
            place_in_words(pd.Timestamp(dates[known][worst]), frequency, cycle),
            float(estimate[worst] * subject.noise),
            size_of(estimate),
        )
        drift = _drift(innovations, period) if cycle == _rigid_cycle(frequency) else 0
        level = ANNUAL_LEVEL if (cycle, window) == ("year", "all") else LEVEL
        peaks = () if brief else fit.peaks(cycle)
        found[cycle] = Evidence(tests, peaks, leftover, pattern.test.p_value < level, drift)
        # A shorter cycle would swamp the textbook tests of the longer ones.
        if found[cycle].significant:
            values = values - pattern.values * subject.noise
    return found


def _textbook_tests(
    subject: Subject, values: np.ndarray, cycle: Cycle, period: float
) -> dict[str, published.Statistic | None]:
    changes, places = np.diff(values), slots(subject.dates, subject.frequency, cycle)[1:]
    if spread(changes) < 1e-3 * subject.noise:
        changes = 0 * changes  # Rounding errors have patterns too.
    return {
        "qs": published.qs(changes, period),
        "friedman": published.friedman(changes, places, period),
        "kruskal_wallis": published.kruskal_wallis(changes, places),
        "f_dummies": published.f_dummies(changes, places),
    }


def _rigid_cycle(frequency: Frequency) -> Cycle:
    """The cycle whose repeats mean seasonality. Weather makes one day resemble the next."""
    return "week" if "week" in frequency.periods else "year"


def _drift(innovations: np.ndarray, period: float) -> float:
    """How much the series, less its fixed patterns, still resembles itself a cycle before."""
    if np.nanstd(innovations) < 0.1:
        return 0
    lags, correlations = [round(period), round(2 * period)], []
    # Outliers mislead the values and long runs of zeros the ranks, so both must agree.
    for values in (innovations, pd.Series(innovations).rank().to_numpy()):
        test = published.qs(values, period)
        if test is None or test.p_value >= LEVEL:
            return 0
        correlations.append(published.autocorrelations(values, lags[1])[lags].mean())
    return float(np.mean(correlations))


def _plain(found: Evidence, subject: Subject) -> dict[str, Any]:
    return {
        "seasonal": found.seasonal,
        **{name: test and asdict(test) for name, test in found.tests.items()},
        "spectral_peaks": list(found.peaks),
        "drift": found.drift,
        "size": subject.sizes(found.leftover),
    }
