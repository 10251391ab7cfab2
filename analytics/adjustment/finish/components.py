"""The table of components, in the series' own units and on its own stamps."""

import numpy as np
import pandas as pd

from analytics.adjustment.finish import annual_totals
from analytics.adjustment.prepare import scales
from analytics.adjustment.prepare.preparing import Frame
from analytics.adjustment.problem import Estimate, Problem
from analytics.errors import ModelError, hint
from analytics.kernels.compiler import Array
from analytics.series.frequency import CYCLES

Parts = dict[str, Array]
_OF_THE_PAST = ("adjusted", "trend", "outliers", "irregular")
# A month that is open in more of the years than this has closed for a time only.
_SELDOM_OPEN = 0.25


def components_of(
    problem: Problem, estimate: Estimate, trend: Array, frame: Frame, notes: list[str]
) -> pd.DataFrame:
    """`trend` is the one to show. No factor rests on it."""
    n, total = len(frame.original), len(frame.stamps)
    closed = frame.closed[:n]
    missing = np.isnan(frame.original) & ~closed
    levels, factors = _on_stamps(problem, estimate, frame, notes)
    untouched = not any(values.any() for values in factors.values())
    last = float(levels["trend"][-1])
    levels["trend"] = trend[frame.rows[:n]]
    levels, factors = _in_units(problem, frame, levels, factors, last)
    table = _Table(problem, frame, levels, factors, notes)
    if not untouched:
        table.finish()
    else:
        # Under logs a zero is an outlier on the value that was expected, as in any other series.
        filled = missing | closed | frame.stopped
        levels["adjusted"] = np.where(filled, levels["adjusted"], frame.original)
    parts = table.parts()
    if not all(np.isfinite(values).all() for values in parts.values()):
        raise ModelError(
            f"The method {problem.spec.method} gave no finite result for this series. "
            "Try the additive transform, or another method." + hint('transform="none"')
        )
    parts |= {name: np.where(closed, np.nan, parts[name]) for name in _OF_THE_PAST}
    columns = {"original": frame.original} | parts
    ahead = np.full(total - n, np.nan)
    padded = [(k, v if len(v) == total else np.append(v, ahead)) for k, v in columns.items()]
    padded.insert(8, ("imputed", np.append(missing, np.zeros(total - n, np.int64))))
    found = pd.DataFrame(dict(padded), frame.stamps)
    if frame.closed.any():
        found["closed"] = frame.closed.astype(np.int64)
    return found if frame.weather is None else weather_last(found)


def weather_last(table: pd.DataFrame) -> pd.DataFrame:
    """Programs may rely on the places of the other columns."""
    return table[[*table.columns.drop("weather"), "weather"]] if "weather" in table else table


def on_model_scale(problem: Problem, frame: Frame) -> Array:
    """Without the weather, as the method saw it."""
    values = frame.modelled / frame.scale
    if problem.spec.bounds:
        return scales.to_logits(values, problem.spec.bounds)
    values = np.log(values) if problem.log else values
    return values if frame.weather is None else values - frame.weather[: len(values)]


def _on_stamps(
    problem: Problem, estimate: Estimate, frame: Frame, notes: list[str]
) -> tuple[Parts, Parts]:
    """On the model's scale: the levels, and the factors from the shortest cycle to the calendar."""
    assert estimate.expected is not None and estimate.trend is not None
    y, rows = on_model_scale(problem, frame), frame.rows
    n, past = len(y), rows[: len(y)]
    factors = {
        f"seasonal_{c}": estimate.seasonal[c][rows] for c in CYCLES if c in estimate.seasonal
    }
    calendar = factors["calendar"] = estimate.calendar[rows]
    expected, trend = estimate.expected[past], (estimate.trend + estimate.shifts)[past]
    outliers = np.where(frame.stray, 0.0, estimate.transitory[past])
    if frame.folded.any():
        calendar[:n] += np.where(frame.folded, y - expected, 0.0)
        notes.append(
            "When the clocks change, the data hold an empty or a doubled hour. "
            "That is taken out as a calendar effect."
        )
    if frame.stray.any() and problem.cycles:
        stray = np.flatnonzero(frame.stray)
        for name in ("seasonal_week", "calendar"):
            factors.get(name, calendar)[stray] = 0.0
        others = np.sum(list(factors.values()), axis=0)
        calendar[stray] = np.median(y[stray] - trend[stray] - others[stray])
        notes.append(
            f"The series is also open on {len(stray):,} day{'s' * (len(stray) > 1)} outside its "
            f"usual week, first on {frame.stamps[stray[0]]:%Y-%m-%d}. They are kept, and share "
            "one calendar effect."
        )
    outliers += np.where(frame.wild, y - expected, 0.0)
    adjusted = np.where(np.isnan(y), expected, y) - np.sum(list(factors.values()), axis=0)[:n]
    factors |= {} if frame.weather is None else {"weather": frame.weather}
    return {"adjusted": adjusted, "trend": trend, "plain": adjusted - outliers}, factors


def _in_units(
    problem: Problem, frame: Frame, levels: Parts, factors: Parts, last: float
) -> tuple[Parts, Parts]:
    """The factors become ratios under logs, and otherwise amounts: ahead, at the level `last`."""
    if (bounds := problem.spec.bounds) is not None:
        ahead = len(frame.stamps) - len(frame.original)
        logits = np.concatenate((levels["adjusted"], np.full(ahead, last)))
        whole = np.sum(list(factors.values()), axis=0)[: len(frame.original)]
        usual = whole[~frame.closed[: len(whole)]]
        amounts, before = {}, scales.over_the_seasons(logits, usual, bounds)
        for name, values in factors.items():
            logits = logits + values
            after = scales.from_logits(logits, bounds)
            amounts[name], before = after - before, after
        levels = {name: scales.over_the_seasons(z, usual, bounds) for name, z in levels.items()}
        # A value on a bound was taken to lie just inside it.
        raw = levels["adjusted"] + np.sum(list(amounts.values()), axis=0)[: len(frame.original)]
        next(iter(amounts.values()))[: len(raw)] += np.nan_to_num(frame.modelled - raw)
        return levels, amounts
    if not problem.log:
        levels = {name: values * frame.scale for name, values in levels.items()}
        return levels, {name: values * frame.scale for name, values in factors.items()}
    with np.errstate(over="ignore"):
        levels = {name: np.exp(values) * frame.scale for name, values in levels.items()}
        return levels, {name: np.exp(values) for name, values in factors.items()}


class _Table:
    """The components in the series' units, and the steps that change the adjusted series last."""

    def __init__(
        self, problem: Problem, frame: Frame, levels: Parts, factors: Parts, notes: list[str]
    ) -> None:
        self.problem, self.frame, self.notes = problem, frame, notes
        self.levels, self.factors, self.n = levels, factors, len(frame.original)
        self.apart: np.ufunc = np.divide if problem.log else np.subtract
        self.joined: np.ufunc = np.multiply if problem.log else np.add
        # What the model leaves to the irregular stays there, whatever else is changed.
        self.outliers = self.apart(levels["adjusted"], levels["plain"])
        self.open = ~frame.closed[: self.n]

    def finish(self) -> None:
        spec = self.problem.spec
        if spec.intermittent:
            self._divide()
        elif spec.nonnegative is True and not self.problem.log:
            self._floor()
        if spec.force_totals:
            self._force()
        elif self.problem.months and (self.frame.original[~self.open] == 0).any():
            self._spread_over_the_year()

    def parts(self) -> Parts:
        adjusted, trend, outliers = self.levels["adjusted"], self.levels["trend"], self.outliers
        irregular = self.apart(self.apart(adjusted, trend), outliers)
        if (stopped := self.frame.stopped).any():
            adjusted = np.where(stopped, 0.0, adjusted)
            outliers = np.where(stopped, self.apart(0.0, self.joined(trend, irregular)), outliers)
            first = self.frame.stamps[stopped.argmax()]
            self.notes.append(
                "Zeros that follow no rule of closing stay in the adjusted series: "
                f"{stopped.sum():,} of them, the first on {first:%Y-%m-%d}."
            )
        calendar = self.factors["calendar"]
        neutral = np.full(len(calendar), float(self.problem.log))
        seasonal = self.joined.reduce([neutral, *self._cycles])
        weather = self.factors.get("weather", neutral)
        return {
            "adjusted": adjusted,
            "trend": trend,
            "factor": self.joined.reduce([seasonal, calendar, weather]),
            "seasonal": seasonal,
            "calendar": calendar,
            "outliers": outliers,
            "irregular": irregular,
        } | {name: values for name, values in self.factors.items() if name != "calendar"}

    @property
    def _cycles(self) -> list[Array]:
        return [values for name, values in self.factors.items() if name.startswith("seasonal")]

    @property
    def _raw(self) -> Array:
        """With estimates in the gaps, and NaN where closed."""
        factor = self.joined.reduce(list(self.factors.values()))[: self.n]
        raw = np.where(self.frame.stopped, 0.0, self.joined(self.levels["adjusted"], factor))
        return np.where(self.open, raw, np.nan)

    def _replace(self, adjusted: Array, lasting: bool = False) -> None:
        """Put the difference into a cycle: if `lasting`, the longest, and on over the horizon."""
        cycles = self._cycles or [self.factors["calendar"]]
        moved = self.apart(self.levels["adjusted"], adjusted)
        part = cycles[-1] if lasting else cycles[0][: self.n]
        part[:] = self.joined(part, np.pad(moved, (0, len(part) - self.n), "edge"))
        self.levels["adjusted"] = adjusted

    def _floor(self) -> None:
        adjusted = self.levels["adjusted"]
        if count := int(((adjusted < -1e-9 * self.frame.scale) & self.open).sum()):
            noun, are = ("values", "are") if count > 1 else ("value", "is")
            self.notes.append(f"{count:,} adjusted {noun} would be negative and {are} set to zero.")
        self._replace(np.maximum(adjusted, 0.0))
        self.levels["trend"] = np.maximum(self.levels["trend"], 0.0)

    def _divide(self) -> None:
        raw, year = np.maximum(self._raw, 0.0), round(self.problem.periods["year"])

        def smooth(values: Array) -> Array:
            means = pd.Series(values).rolling(year, center=True, min_periods=1).mean()
            return np.asarray(means.ffill().bfill())

        additive = np.where(self.open, self.levels["adjusted"], np.nan)
        level = np.maximum(smooth(additive), 0.0)
        ahead = len(self.frame.stamps) - self.n
        level, weekday = np.pad(level, (0, ahead), "edge"), self.frame.stamps.day_of_week
        ratios = scales.ratios(level, np.sum(list(self.factors.values()), axis=0))
        # A robust fit misjudges the means of small counts, so each weekday is brought to the mean.
        groups = weekday if self.problem.by_day else np.zeros(len(ratios))
        means = pd.Series(raw / ratios[: self.n]).groupby(groups[: self.n]).mean()
        ratios *= (means / np.nanmean(raw)).reindex(groups).replace(0, 1).fillna(1).to_numpy()
        adjusted = raw / ratios[: self.n]
        self._replace(np.where(self.open, adjusted, level[: self.n]))
        whole = np.sum(list(self.factors.values()), axis=0)
        next(iter(self.factors.values()))[self.n :] += (level * (ratios - 1) - whole)[self.n :]
        # The median of sparse counts, which a robust trend follows, lies far below their mean.
        self.levels["trend"] = smooth(adjusted)
        self.notes.append(
            "The series has zeros by chance, so each value is divided by its usual share of the "
            "level, and zeros stay zeros. The factors are given in the series' units."
        )

    def _force(self) -> None:
        frame, before = self.frame, self.levels["adjusted"]
        proportional = self.problem.log or self.problem.spec.nonnegative is True
        real = np.where(frame.stopped, 0.0, before)
        dates = frame.stamps[: self.n]
        adjusted = annual_totals.forced(real, self._raw, dates, frame.frequency, proportional)
        if adjusted is None:
            self.notes.append("The series has no whole calendar year, so no total is forced.")
            return
        self._rescale(np.where(frame.stopped, before, adjusted))
        self.notes.append("Each whole calendar year of the adjusted series adds up to the raw one.")

    def _spread_over_the_year(self) -> None:
        """Like any adjusted month, an open one stands for a twelfth of its year."""
        months = self.frame.stamps[: self.n].month
        shares = pd.Series(self.open).groupby(months).mean()
        if shares.min() > _SELDOM_OPEN:
            return
        share = float(shares.mean())
        self._rescale(self.levels["adjusted"] * share)
        part = "a twelfth" if self.problem.months == 1 else "a quarter"
        self.notes.append(
            f"An adjusted value is {part} of a year's total, as if the series never closed. "
            "Choose to keep each year's total, and the open periods alone add up to the year."
            + hint("force_totals=True")
        )

    def _rescale(self, adjusted: Array) -> None:
        """The trend follows the mean change of the year around it."""
        before, year = self.levels["adjusted"], round(self.problem.periods["year"])
        moved = pd.Series(self.apart(adjusted, before)).rolling(year, 1, center=True).mean()
        self.levels["trend"] = self.joined(self.levels["trend"], moved.to_numpy())
        if self.problem.spec.nonnegative is True:
            self.levels["trend"] = np.maximum(self.levels["trend"], 0.0)
        self._replace(adjusted, lasting=True)
