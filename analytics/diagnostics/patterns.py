"""The harmonic F test: all cycles of a series fitted at once against its own noise spectrum."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from analytics.diagnostics import noise
from analytics.diagnostics.positions import period_of, phase
from analytics.diagnostics.published import Statistic
from analytics.series.frequency import Cycle, Frequency

HIGHEST_ANNUAL_HARMONIC = 26
PEAK_LEVEL = 0.001
# The regression takes a noticeable share only of the slow coefficients, whose bins are narrow.
_SLOW_COEFFICIENTS = 6000
# From this many values on, the test loses no power with a hundredth fewer.
_LONG = 5000
# Rows and columns that are worked on at once, so that no copy of a long design is made.
_ROWS, _COLUMNS = 1024, 16

# The noise at a harmonic is read up to this many higher ones. Fewer lose power in short series,
# and more raise false alarms.
_NEIGHBOURS = 3
# Each long gap costs a degree of freedom, and a series that closes every year has many.
_MOST_GAPS = 6
# The share of a cycle that must have values: Christmas week alone may lack them.
_WHOLE_CYCLE = 0.95


@dataclass(frozen=True, eq=False)
class Pattern:
    """A fixed pattern over one cycle.

    Attributes:
        values: Its value at each date, less the part that noise alone would have produced.
    """

    test: Statistic
    values: np.ndarray


class Harmonics:
    """A trend and the sines and cosines of some cycles, on dates of which some are unknown.

    `seen` is the share of each cycle that has any value.
    """

    def __init__(
        self,
        dates: pd.DatetimeIndex,
        frequency: Frequency,
        cycles: tuple[Cycle, ...],
        known: np.ndarray,
    ) -> None:
        rows = np.flatnonzero(known)
        if len(rows) > _LONG:
            # Without its first few values, a long series has a length that transforms quickly.
            known = known & (np.arange(len(known)) >= rows[-scipy.fft.prev_fast_len(len(rows))])
        self.known = known
        self.years = len(dates) / frequency.per_year
        self.periods = {cycle: period_of(dates, frequency, cycle) for cycle in cycles}
        blocks: list[np.ndarray] = [np.linspace(-1, 1, len(dates))[None]]
        # Across a long gap, such as a crisis left out, the level may have moved anywhere.
        rows = np.flatnonzero(known)
        resumes = rows[1:][np.diff(rows) > max(frequency.per_year / 20, 3)][-_MOST_GAPS:]
        blocks.append(1.0 * (np.arange(len(dates)) >= resumes[:, None]))
        labels: list[tuple[str, int]] = [("trend", 0)] * (1 + len(resumes))
        self.seen: dict[Cycle, float] = {}
        repeating = []
        for cycle, period in self.periods.items():
            places, rows = np.unique(phase(dates, frequency, cycle), return_inverse=True)
            slots = (places * int(min(period, 52) if cycle == "year" else period)).astype(int)
            self.seen[cycle] = len(set(slots[rows[known]])) / len(set(slots))
            waves = []
            for harmonic in _harmonics(cycle, period, cycles):
                angles = 2 * np.pi * harmonic * places
                # At two observations a wave, the cosine of mid-period phases is zero.
                parts = [np.sin] if 2 * harmonic == period else [np.sin, np.cos]
                waves += [part(angles) for part in parts]
                labels += [(cycle, harmonic)] * len(parts)
            repeating += [(wave, rows) for wave in waves]
        self.columns = np.empty((len(labels), len(dates))).T
        self.columns[:, : 1 + len(resumes)] = np.vstack(blocks).T
        for column, (wave, rows) in enumerate(repeating, 1 + len(resumes)):
            self.columns[:, column] = wave[rows]
        self.cycle, self.harmonic = (np.array(part) for part in zip(*labels, strict=True))
        # Gaps are closed up, with each row at its true place in the cycles. Filling them would
        # count the same noise several times.
        self.cosines = np.empty((len(labels), known.sum() - 1)).T
        for first in range(0, len(labels), _COLUMNS):
            some = slice(first, first + _COLUMNS)
            self.cosines[:, some] = noise.to_cosines(self.columns.T[some].compress(known, 1).T)


class HarmonicFit:
    """The patterns in one series, which is in standard deviations of its irregular."""

    def __init__(self, design: Harmonics, values: np.ndarray) -> None:
        self.design = design
        values, time = values[design.known], np.flatnonzero(design.known)
        # A steep trend would cost the fit its last digits.
        values = values - np.interp(time, time[[0, -1]], values[[0, -1]])
        fitted = np.zeros(len(values))
        self._spectrum = noise.first_guess(len(values) - 1)
        for last in (False, False, True):
            cleaned = fitted + noise.without_shocks(values - fitted, design.years / 3)
            cosines = noise.to_cosines(cleaned)
            root, gram = np.sqrt(self._spectrum)[:, None], np.zeros((len(design.cycle),) * 2)
            for first in range(0, len(cosines), _ROWS):
                weighted = design.cosines[first : first + _ROWS] / root[first : first + _ROWS]
                gram += weighted.T @ weighted
            self._covariance = _inverse(gram)
            self._beta = self._covariance @ (design.cosines.T @ (cosines / self._spectrum))
            self._residuals = cosines - design.cosines @ self._beta
            if not last:
                self._freedom = np.ones(len(cosines))
                for first in range(0, min(len(cosines), _SLOW_COEFFICIENTS), _ROWS):
                    some = slice(first, min(first + _ROWS, _SLOW_COEFFICIENTS))
                    slow = design.cosines[some] / root[some]
                    self._freedom[some] -= np.einsum("ij,ji->i", slow, self._covariance @ slow.T)
                self._freedom = np.maximum(self._freedom, 1e-3)
                self._spectrum = noise.fit_spectrum(self._residuals, self._freedom)
                fitted = (design.columns @ self._beta)[design.known]

    def innovations(self) -> np.ndarray:
        """What the patterns leave, made white; NaN where the series is unknown."""
        white = np.full(len(self.design.known), np.nan)
        white[self.design.known] = noise.from_cosines(self._residuals / np.sqrt(self._spectrum))
        return white

    def pattern(self, cycle: Cycle) -> Pattern:
        """Test the slow harmonics alone and with the rest, since a smooth leftover would drown."""
        design, own = self.design, self.design.cycle == cycle
        many = design.periods[cycle] > 4 * (1 if cycle == "year" else 10)
        # Where part of the cycle is always closed, no harmonic can be told from the others.
        many &= design.seen[cycle] > _WHOLE_CYCLE
        tops = [top for top in (1, 4) if many and top < design.harmonic[own].max()] + [10**6]
        nested = [self._f_test(own & (design.harmonic <= top), cycle) for top in tops]
        best = min(nested, key=lambda test: test.p_value)
        bands = [
            own & (design.harmonic > low) & (design.harmonic <= top)
            for low, top in zip([0, *tops], tops, strict=False)
        ]
        tests = [self._f_test(band, cycle) for band in bands]
        level = max(0.01, min(test.p_value for test in tests))
        shares = sum(
            band * _signal_share(test)
            for band, test in zip(bands, tests, strict=True)
            if test.p_value <= level
        )
        return Pattern(
            Statistic(best.statistic, min(best.p_value * len(tops), 1)),
            design.columns @ (self._beta * shares),
        )

    def peaks(self, cycle: Cycle) -> tuple[int, ...]:
        """The harmonics that stand out of the noise spectrum on their own."""
        own, numbers = self.design.cycle == cycle, self.design.harmonic
        return tuple(
            int(number)
            for number in np.unique(numbers[own])
            if self._f_test(own & (numbers == number), cycle).p_value < PEAK_LEVEL
        )

    def without_gross_shocks(self, values: np.ndarray, beside: np.ndarray) -> "HarmonicFit":
        """The fit to the values less the spikes and shifts that `beside` does not explain.

        In a few dozen values, shocks that are only cut down still drown a calendar effect.
        """
        known = self.design.known
        given = np.column_stack([self.design.columns, beside])[known]
        values = values.copy()
        values[known] -= noise.gross_shocks(values[known], given, self._spectrum)
        return HarmonicFit(self.design, values)

    def effect_of(self, regressors: np.ndarray) -> Pattern:
        """What further regressors explain beyond the cycles."""
        root = np.sqrt(self._spectrum)[:, None]
        weighted = self.design.cosines / root
        extra = noise.to_cosines(regressors[self.design.known]) / root
        extra -= weighted @ (self._covariance @ (weighted.T @ extra))
        white = self._residuals / root[:, 0]
        beta, _, rank, _ = np.linalg.lstsq(extra, white, rcond=1e-8)
        explained = float(np.sum((extra @ beta) ** 2))
        spare = self._freedom.sum() - rank - 2
        if rank == 0 or spare < 2 or not explained:
            return Pattern(Statistic(0, 1), np.zeros(len(regressors)))
        statistic = explained / rank / (max(white @ white - explained, 1e-12) / spare)
        test = Statistic(float(statistic), float(scipy.special.fdtrc(rank, spare, statistic)))
        return Pattern(test, regressors @ beta * _signal_share(test))

    def _f_test(self, chosen: np.ndarray, cycle: Cycle) -> Statistic:
        beta, count = self._beta[chosen], int(chosen.sum())
        if self.design.seen[cycle] <= _WHOLE_CYCLE:
            count = max(round(count * self.design.seen[cycle]), 1)
        statistic = beta @ np.linalg.solve(self._covariance[np.ix_(chosen, chosen)], beta) / count
        # Only the coefficients near these harmonics tell how noisy the series is there.
        top = (self.design.harmonic[chosen].max() + _NEIGHBOURS) / self.design.periods[cycle]
        spare = max(self._freedom[: int(2 * top * len(self.design.known))].sum() - 2, 1)
        return Statistic(float(statistic), float(scipy.special.fdtrc(count, spare, statistic)))


def _harmonics(cycle: Cycle, period: float, cycles: tuple[Cycle, ...]) -> list[int]:
    """The cycle's harmonics, without those that belong to the shorter cycle within it."""
    highest = int(min(period // 2, HIGHEST_ANNUAL_HARMONIC if cycle == "year" else period))
    shared = {"week": 7 * ("day" in cycles), "year": 12 * ("month" in cycles)}.get(cycle)
    return [harmonic for harmonic in range(1, highest + 1) if not shared or harmonic % shared]


def _inverse(gram: np.ndarray) -> np.ndarray:
    """A direction that the data cannot identify gets a huge variance and no weight."""
    return np.linalg.inv(gram + np.diag(1e-9 * np.diag(gram) + 1e-14 * np.diag(gram).max()))


def _signal_share(test: Statistic) -> float:
    return max(1 - 1 / test.statistic, 0) if test.statistic > 0 else 0
