"""How much an adjustment changes when data are added, or when another span is used."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from analytics.adjustment.response import Regressors, WithWeather
from analytics.adjustment.result import Adjustment
from analytics.adjustment.run import decompose
from analytics.adjustment.spec import Spec
from analytics.diagnostics.subject import Subject
from analytics.errors import DeseasonError
from analytics.series.frequency import Frequency

Progress = Callable[[float, str], None]

# Periods between two re-estimations, how many there are, and the horizons in those steps.
# Steps that are no whole weeks end on each weekday in turn.
_PLANS = {
    Frequency.HOURLY: (24 * 30, 13, (1, 3, 6)),
    Frequency.DAILY: (30, 24, (1, 3, 6, 12)),
    Frequency.BUSINESS_DAILY: (21, 24, (1, 3, 6, 12)),
    Frequency.WEEKLY: (2, 52, (1, 2, 6, 13, 26)),
    Frequency.MONTHLY: (1, 30, (1, 2, 3, 6, 12, 24)),
    Frequency.QUARTERLY: (1, 20, (1, 2, 3, 4, 8, 12)),
}
SPANS = 4
SPAN_YEARS = 8
# X-13's limits: a period is unstable beyond 3%, and an adjustment if these shares of them are.
UNSTABLE_PERCENT = 3.0
MOST_UNSTABLE = {"level": 25.0, "change": 40.0}


@dataclass(frozen=True, eq=False)
class RevisionHistory:
    """Revisions are in percent, and those of growth in points; in units if not `in_percent`.

    Attributes:
        step: The periods between two re-estimations.
        estimates: The `first` and the `latest` estimate of each period, and the `revision`.
        summary: A row for each `horizon` in periods, and one for the latest estimate.
    """

    step: int
    in_percent: bool
    estimates: pd.DataFrame
    summary: pd.DataFrame

    def report(self) -> dict[str, Any]:
        rows = self.summary.reset_index().to_dict("records")
        return {"step": self.step, "in_percent": self.in_percent, "by_horizon": rows}


@dataclass(frozen=True, eq=False)
class SlidingSpans:
    """`ranges` holds the widest gap between the spans in each period's `level` and `change`."""

    spans: tuple[tuple[str, str], ...]
    in_percent: bool
    limit: float
    ranges: pd.DataFrame

    @property
    def unstable(self) -> dict[str, float]:
        """The percentage of periods beyond the limit."""
        return {
            name: float(100 * (self.ranges[name].dropna() > self.limit).mean())
            for name in MOST_UNSTABLE
        }

    @property
    def stable(self) -> bool:
        return all(self.unstable[name] <= most for name, most in MOST_UNSTABLE.items())

    def report(self) -> dict[str, Any]:
        return {
            "spans": [list(span) for span in self.spans],
            "in_percent": self.in_percent,
            "limit": self.limit,
            "unstable_percent": self.unstable,
            "stable": self.stable,
        }


def revision_history(
    adjustment: Adjustment,
    spec: Spec,
    regressors: Regressors = None,
    progress: Progress | None = None,
) -> RevisionHistory:
    """Adjust again as if the data had ended earlier, and compare first with later estimates.

    `spec` holds the settings as they were asked for, so that each run finds its own outliers.
    """
    step, count, horizons = _PLANS[adjustment.frequency]
    size = len(adjustment.history)
    count = min(count, (size - _fewest_rows(adjustment)) // step)
    if count < 2:
        raise _too_short("a revision history", adjustment)
    ends = size - step * np.arange(count, -1, -1)
    runs = _readjusted(adjustment, spec, regressors, [(0, int(end)) for end in ends], progress)
    in_percent = _in_percent(adjustment, runs)
    # Each period is followed from the first run that holds it.
    rows = np.arange(ends[0] - step, ends[-2])
    first = np.searchsorted(ends, rows, side="right")
    observed = adjustment.observed.notna().to_numpy()[rows]
    growth = _growth(runs, in_percent)
    summary = {}
    for horizon in (*(steps for steps in horizons if steps < count), None):
        later = np.full(len(rows), count) if horizon is None else first + horizon
        used = observed & (later <= count)
        then, now = (rows[used], first[used]), (rows[used], later[used])
        summary["latest" if horizon is None else str(horizon * step)] = {
            "count": int(used.sum()),
            **_sizes("level", _change(runs[then], runs[now], in_percent)),
            **_sizes("growth", growth[now] - growth[then]),
        }
    estimates = pd.DataFrame(
        {"first": runs[rows, first], "latest": runs[rows, -1]}, adjustment.history.index[rows]
    )
    estimates["revision"] = _change(runs[rows, first], runs[rows, -1], in_percent)
    return RevisionHistory(
        step,
        in_percent,
        estimates,
        pd.DataFrame.from_dict(summary, orient="index").rename_axis("horizon"),
    )


def sliding_spans(
    adjustment: Adjustment,
    spec: Spec,
    regressors: Regressors = None,
    progress: Progress | None = None,
) -> SlidingSpans:
    """Adjust four overlapping spans, a year apart where the series allows, and compare them."""
    size, per_year = len(adjustment.history), adjustment.frequency.per_year
    shift = min(round(per_year), (size - _fewest_rows(adjustment)) // (SPANS - 1))
    if shift < 1 or shift < size / 100 < per_year:
        raise _too_short("sliding spans", adjustment)
    length = min(size - (SPANS - 1) * shift, round(SPAN_YEARS * per_year))
    spans = [(end - length, end) for end in range(size - (SPANS - 1) * shift, size + 1, shift)]
    runs = _readjusted(adjustment, spec, regressors, spans, progress)
    in_percent = _in_percent(adjustment, runs)
    dates = adjustment.history.index
    levels, changes = pd.DataFrame(runs, dates), pd.DataFrame(_growth(runs, in_percent), dates)
    ranges = pd.DataFrame(
        {
            name: (part.max(axis=1) - part.min(axis=1)).where(part.count(axis=1) > 1)
            for name, part in (("level", levels), ("change", changes))
        }
    )
    if in_percent:
        ranges["level"] *= 100 / levels.min(axis=1)
    ranges = ranges[ranges["level"].notna() & adjustment.observed.notna()]
    return SlidingSpans(
        tuple((f"{dates[start]:%Y-%m-%d}", f"{dates[end - 1]:%Y-%m-%d}") for start, end in spans),
        in_percent,
        UNSTABLE_PERCENT if in_percent else Subject.of(adjustment).noise,
        ranges,
    )


def _fewest_rows(adjustment: Adjustment) -> int:
    """Enough for the longest cycle that was removed to be removed again."""
    frequency = adjustment.frequency
    if "year" in adjustment.cycles:
        return max(int(np.ceil((3 if frequency.per_year < 60 else 2.1) * frequency.per_year)), 16)
    return max(len(adjustment.history) // 2, 16)


def _too_short(what: str, adjustment: Adjustment) -> DeseasonError:
    return DeseasonError(
        f"The series is too short for {what}: each re-estimation needs "
        f"{_fewest_rows(adjustment):,} {adjustment.frequency.unit}s, and there are "
        f"{len(adjustment.history):,} in all. Try again when there are more data."
    )


def _readjusted(
    adjustment: Adjustment,
    spec: Spec,
    regressors: Regressors,
    spans: list[tuple[int, int]],
    progress: Progress | None,
) -> np.ndarray:
    """The adjusted series from each span of rows, as columns that are NaN outside it."""
    original, chosen = adjustment.history["original"], adjustment.spec
    fixed = ("method", "regression", "transform", "cycles", "week_label", "order", "seasonal_order")
    spec = spec.restated().replace(**{name: getattr(chosen, name) for name in fixed}, horizon=0)
    runs = []
    if adjustment.weather and not isinstance(regressors, WithWeather):
        regressors = WithWeather(regressors, adjustment.weather.temperature)
    for done, (start, end) in enumerate(spans):
        if progress:
            progress(done / len(spans), f"Run {done + 1} of {len(spans)}")
        part = original.iloc[start:end]
        first, last = part.index[0].date(), part.index[-1].date()
        outliers = tuple(o for o in spec.add_outliers if first < o.date <= last)
        run = decompose(part, spec.replace(add_outliers=outliers), regressors=regressors)
        runs.append(run.history["adjusted"].reindex(original.index).to_numpy())
    return np.column_stack(runs)


def _in_percent(adjustment: Adjustment, runs: np.ndarray) -> bool:
    return Subject.of(adjustment).level is not None and bool(np.nanmin(runs) > 0)


def _growth(runs: np.ndarray, in_percent: bool) -> np.ndarray:
    before = np.vstack([np.full(runs.shape[1], np.nan), runs[:-1]])
    return _change(before, runs, in_percent)


def _change(old: np.ndarray, new: np.ndarray, in_percent: bool) -> np.ndarray:
    return 100 * (new / old - 1) if in_percent else new - old


def _sizes(name: str, revisions: np.ndarray) -> dict[str, float]:
    known = pd.Series(revisions)
    return {
        f"{name}_mean": float(known.mean()),
        f"{name}_mean_absolute": float(known.abs().mean()),
        f"{name}_rms": float(np.sqrt((known**2).mean())),
    }
