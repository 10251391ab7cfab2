"""The stretches of a series that X-13 takes in one run, and how their results are joined."""

from dataclasses import dataclass, replace

import numpy as np

from analytics.adjustment.problem import Estimate, Problem
from analytics.adjustment.shared.regression import (
    Selection,
)
from analytics.kernels.compiler import Array
from analytics.models.outliers import LASTING, Kind, Shock

# In years. Every build takes 65, forecasts included.
_LONGEST, _SPAN, _OVERLAP = 60, 40, 10
KINDS: tuple[Kind, ...] = ("AO", "LS", "TC")


@dataclass(frozen=True, eq=False)
class Span:
    """One run's stretch of the series. `weight` is its share in each period's result.

    X-13 estimates the terms that are `chosen`, and takes a `prior` calendar effect as given.
    """

    problem: Problem
    y: Array
    chosen: Selection
    rows: range
    weight: Array
    prior: Array | None = None

    @property
    def period(self) -> int:
        return 12 // self.problem.months

    def owns(self, position: int) -> bool:
        return bool(self.weight[position] > 0.5) and not np.isnan(self.problem.y[position])

    def lists(self, shock: Shock) -> bool:
        """What lasts may begin in a gap."""
        lasts = shock.kind in (*LASTING, "SO")
        return self.owns(shock.position) or (lasts and bool(self.weight[shock.position] > 0.5))


def stretches_of(problem: Problem) -> list[tuple[range, Array]]:
    """The whole series or, if X-13 cannot take it, overlapping spans, the latest first."""
    n, total, year = problem.n, len(problem.dates), 12 // problem.months
    starts = (
        [0]
        if n <= _LONGEST * year
        else [*range(n - _SPAN * year, 0, -(_SPAN - _OVERLAP) * year), 0]
    )
    stretches, left = [], np.ones(total)
    for start in starts:
        stop = n if start == starts[0] else start + _SPAN * year
        # Hand over in the middle of the overlap, where both spans' filters are symmetric.
        ramp = (np.arange(total) - start - 3 * year + 0.25) / (4 * year)
        weight = left * np.clip(ramp, 0, 1) if start else left
        stretches.append((range(start, stop), weight))
        left = left - weight
    return stretches


def joined(spans: list[Span], parts: list[Estimate]) -> Estimate:
    def blend(arrays: list[Array | None]) -> Array | None:
        pairs = [(span.weight, a) for span, a in zip(spans, arrays, strict=True) if a is not None]
        if len(pairs) < len(spans):
            return None
        return np.sum([np.where(w[: len(a)] > 0, w[: len(a)] * a, 0) for w, a in pairs], axis=0)

    seasonal, calendar = (
        blend([p.seasonal["year"] for p in parts]),
        blend([p.calendar for p in parts]),
    )
    assert seasonal is not None and calendar is not None
    since = spans[0].problem.dates[spans[0].rows.start].year
    return replace(
        parts[0],
        seasonal={"year": seasonal},
        calendar=calendar,
        trend=blend([part.trend for part in parts]),
        residuals=blend([part.residuals for part in parts]),
        standard_error=blend([part.standard_error for part in parts]),
        outliers=[outlier for part in reversed(parts) for outlier in part.outliers],
        notes=[
            f"The series is longer than X-13 takes, so it is adjusted in {len(spans)} overlapping "
            f"spans. The model's figures are those of the span from {since}."
        ],
    )
