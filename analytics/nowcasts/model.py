"""The bridge equation, estimated for each period on the periods before it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analytics.kernels.compiler import Array
from analytics.models.robust import median_scale
from analytics.nowcasts.inputs import Input, day_numbers
from analytics.nowcasts.target import Target

# In years: how fast earlier periods count for less, in the slopes and in a series' season.
_HALF_LIFE, _SEASON_HALF_LIFE = 6.0, 6.0
# The fewest periods to estimate on, by the periods in a year.
FEWEST = {12: 18, 4: 10}
# In periods of evidence that a slope is zero: for an input's change, its level, and the rest.
_FIRM_NEWS, _FIRM_LEVEL, _FIRM_REST = 0.5, 2.0, 12.0
# In usual sizes: larger errors count by their size and not its square, as do far-out periods.
_HUBER, _FAR_OUT = 2.0, 5.0
# Below the first F statistic the inputs tell nothing, and the nowcast is the benchmark. From the
# second on the equation counts in full.
_EVIDENCE = (1.5, 4.0)
# The last columns, which come from the target itself.
_OWN = 3
# Times the largest earlier news: from here on a slope is a guess.
_BEYOND = 1.5
COVERAGE = 0.8
# The errors that set the range, by the periods in a year, and the fewest that may.
_RECENT, _FEWEST_ERRORS = {12: 36, 4: 20}, 6


@dataclass(frozen=True, eq=False)
class Bridge:
    """The target's adjusted change a, less its benchmark m, from what is known at a `stage`.

        a_t − m_t = Σ_i [β_i x_it + γ_i x_i,t−1 + δ_i u_it + λ_i l_it]
                    + φ (a_t−h − m_t) + η v_t + c + e_t

    m is the mean of the last 12 months or 8 quarters that are published, and h the periods since
    the last of them. An input's change on the period before is u + x: u is its usual change at that
    time of year, and x the rest. Days that are not in yet count at the latest level. l is its
    level less its mean over the periods of m, since growth follows the level of a survey. v is the
    target's own usual change, found in the same way, less that of its factor: it lets the two
    seasons cancel. The slopes come from a robust ridge regression on earlier periods, each seen at
    the same stage.

    Attributes:
        stage: For each input, the days from the period's end to its last value: zero or less.
    """

    target: Target
    inputs: Mapping[str, Input]
    stage: Mapping[str, int]
    steps: int = 1

    @property
    def _year(self) -> int:
        return 12 // self.target.months

    @cached_property
    def benchmark(self) -> pd.Series:
        return self._recent_mean(self.target.table["adjusted"])

    def _recent_mean(self, values: pd.Series) -> pd.Series:
        span = 12 if self._year == 12 else 8
        return values.rolling(span, min_periods=span * 2 // 3).mean().shift(self.steps)

    @cached_property
    def _own(self) -> Array:
        changes, season = self.target.table["adjusted"], self.target.table["season"]
        last, usual = changes.shift(self.steps) - self.benchmark, self._usual(changes + season)
        return np.nan_to_num(np.column_stack([last, usual - season]))

    @cached_property
    def _bounds(self) -> tuple[np.ndarray, np.ndarray]:
        dates = self.target.starts
        return day_numbers(dates), day_numbers(dates + pd.DateOffset(months=self.target.months))

    def _until(self, name: str) -> np.ndarray:
        return self._bounds[1] - 1 + self.stage[name]

    @cached_property
    def _news(self) -> dict[tuple[str, bool], Array]:
        """Each input's x, earlier x, u and l: from its logs, and from its levels."""
        found, (starts, stops) = {}, self._bounds
        for name, each in self.inputs.items():
            means = [
                each.means(np.roll(starts, n), np.roll(stops, n), self._until(name))
                for n in range(3)
            ]
            levels = np.where(np.arange(len(starts)) >= 2, means, np.nan)
            for logs in (True, False):
                scaled = 100 * np.log(np.where(levels > 0, levels, np.nan)) if logs else levels
                now, before = (pd.Series(changes) for changes in -np.diff(scaled, axis=0))
                usual, level = self._usual(now), pd.Series(scaled[0])
                level = level - self._recent_mean(level)
                found[name, logs] = np.column_stack(
                    [now - usual, before - self._usual(before), usual, level - self._usual(level)]
                )
        return found

    def _usual(self, changes: pd.Series) -> Array:
        """The mean of earlier years at each time of year, less their mean at all times."""
        table = changes.reset_index(drop=True)
        seasons = table.groupby(np.arange(len(table)) % self._year)
        # One year of crisis must not become the season.
        gaps = table - seasons.transform(lambda each: each.shift().expanding().median())
        limit = (
            _FAR_OUT * gaps.abs().rolling(8 * self._year, min_periods=self._year).median()
        ).shift()
        tamed = table - (gaps - gaps.clip(-limit, limit)).fillna(0)
        means = tamed.groupby(np.arange(len(table)) % self._year).transform(
            lambda each: each.ewm(halflife=_SEASON_HALF_LIFE).mean().shift()
        )
        return np.asarray(means - means.rolling(self._year, min_periods=1).mean())

    def predict(self, row: int) -> tuple[float, Array, list[str]]:
        """The nowcast of this period, the earlier periods' errors, and the inputs that it uses."""
        y = (self.target.table["adjusted"] - self.benchmark).to_numpy()
        past = np.flatnonzero(np.isfinite(y[: max(row - self.steps + 1, 0)]))
        blocks = {}
        for name, each in self.inputs.items():
            block = self._news[name, bool(each.positive_on(self._until(name)[row : row + 1])[0])]
            there = np.isfinite(block[:, 0])
            if there[row] and there[past].sum() >= FEWEST[self._year]:
                blocks[name] = block
        if not blocks or np.isnan(self.benchmark.iloc[row]):
            return np.nan, y[:0], []
        past = past[np.any([np.isfinite(block[past, 0]) for block in blocks.values()], axis=0)]
        x = np.nan_to_num(np.column_stack([*blocks.values(), self._own, np.ones(len(y))]))
        firm = np.array(
            [_FIRM_NEWS, _FIRM_REST, _FIRM_REST, _FIRM_LEVEL] * len(blocks) + [_FIRM_REST] * _OWN
        )
        slopes = _slopes(x[past], y[past], 0.5 ** ((row - past) / self._year / _HALF_LIFE), firm)
        return self.benchmark.iloc[row] + x[row] @ slopes, y[past] - x[past] @ slopes, [*blocks]

    def unprecedented(self, row: int) -> list[str]:
        """The inputs whose news in this period is far beyond any that the slopes rest on."""
        found = []
        for name, each in self.inputs.items():
            logs = bool(each.positive_on(self._until(name)[row : row + 1])[0])
            news = pd.Series(np.abs(self._news[name, logs][: row + 1, 0]))
            found += [name] * bool(news.iloc[-1] > _BEYOND * news.iloc[:-1].max())
        return found

    def record(self, last: int) -> pd.DataFrame:
        """Up to this row: `actual`, `nowcast`, `benchmark` and the range, in percent."""
        table, rows = self.target.table, {}
        errors: dict[int, float] = {}
        for row in range(int(table.index.searchsorted(self.target.judged)), last + 1):
            value, fitted, _ = self.predict(row)
            if np.isfinite(value):
                known = [error for at, error in errors.items() if at <= row - self.steps]
                width = _width(np.array(known[-_RECENT[self._year] :]), fitted)
                actual = table["adjusted"].iloc[row]
                rows[table.index[row]] = [
                    actual,
                    value,
                    self.benchmark.iloc[row],
                    value - width,
                    value + width,
                ]
                errors |= {row: actual - value} if np.isfinite(actual) else {}
        columns = ["actual", "nowcast", "benchmark", "lower", "upper"]
        logs = pd.DataFrame(
            list(rows.values()), pd.DatetimeIndex(list(rows), name="date"), columns, float
        )
        return percent(logs)


def percent(logs: pd.DataFrame) -> pd.DataFrame:
    return 100 * np.expm1(logs / 100)


def _slopes(x: Array, y: Array, weights: Array, firm: Array) -> Array:
    sizes = np.array([median_scale(each[each != 0] if each.any() else 1) for each in x.T])
    x = x / sizes
    weights = weights / np.maximum(np.abs(x).max(axis=1) / _FAR_OUT, 1) ** 2
    robust = weights
    for _ in range(3):
        slopes = np.linalg.solve(x.T * robust @ x + np.diag(firm), x.T * robust @ y)
        errors = np.abs(y - x @ slopes)
        limit = _HUBER * median_scale(errors) or 1.0
        robust = weights * limit / np.maximum(errors, limit)
    # What the inputs add to the target's own past, as an F statistic.
    own = x[:, -_OWN:]
    alone = np.linalg.solve(own.T * robust @ own + np.diag(firm[-_OWN:]), own.T * robust @ y)
    left, without = (robust @ (y - fitted) ** 2 for fitted in (x @ slopes, own @ alone))
    periods = robust.sum() ** 2 / (robust @ robust)
    evidence = (without / (left or 1e-300) - 1) * periods / (x.shape[1] - _OWN)
    return np.asarray(slopes / sizes * np.interp(evidence, _EVIDENCE, (0, 1)))


def _width(errors: Array, fitted: Array) -> float:
    """Errors within the sample flatter a model, so they are widened until there are real ones."""
    sizes = np.abs(errors) if len(errors) >= _FEWEST_ERRORS else 1.3 * np.abs(fitted)
    return float(np.quantile(sizes, COVERAGE, method="weibull"))
