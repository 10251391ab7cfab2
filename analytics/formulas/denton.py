"""Denton's proportional method, with Cholette's free start.

The result is x(t) r(t). The ratios r minimise Σ (r(t) - r(t - 1))², given that each longer
period k has its official value: Σ w(k, t) x(t) r(t) = y(k). So r stays level before the first
official value and after the last. The first-order conditions are one sparse system.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import scipy

from analytics.errors import DeseasonError
from analytics.formulas.meeting import check_quarters, periods_of
from analytics.formulas.operand import Operand
from analytics.series import formats, temporal, weeks
from analytics.series.frequency import Frequency


def benchmark(fast: Operand, official: Operand, notes: list[str]) -> Operand:
    """The official series' aggregation says what each period has: its sum, mean or last value."""
    to = official.frequency
    if not (to and fast.frequency and to.per_year <= 12 and to in temporal.coarser(fast.frequency)):
        raise DeseasonError(
            "benchmark takes a faster indicator first, and then a monthly or quarterly one. "
            f"{fast.title} is {fast.frequency or 'annual'}, and {official.title} {to or 'annual'}."
        )
    check_quarters(official)
    if not fast.adjusted and fast.values.min() < 0:
        raise DeseasonError(
            f"{fast.title} has values below zero, so it cannot be scaled in proportion. "
            "Benchmark a level instead."
        )
    path = replace(fast, how=official.how)
    wanted = (official.values / (own := periods_of(path, to)).where(own > 0)).dropna()
    if wanted.empty:
        raise DeseasonError(
            f"{fast.title} covers no whole {to.unit} of {official.title}. Give series that overlap."
        )
    ratios = smoothest(_shares(path, to, pd.DatetimeIndex(wanted.index)), wanted.to_numpy())
    last = formats.period(wanted.index[-1], to)
    notes.append(
        f"{fast.title} is scaled to each complete {to.unit} of {official.title}, by Denton's "
        f"proportional method. After {last} it keeps its last scale, until the next official "
        "figure revises it."
    )
    if lacking := len(official.values.loc[wanted.index[0] : wanted.index[-1]]) - len(wanted):
        notes.append(f"Not benchmarked, for a gap or zero: {formats.count(lacking, to.unit)}.")
    return replace(path, values=path.values * ratios)


def smoothest(shares: "scipy.sparse.csr_array", wanted: np.ndarray) -> np.ndarray:
    """The ratios that change least, and have the `wanted` means under these rows of shares."""
    sparse, n = scipy.sparse, shares.shape[1]
    steps = sparse.eye_array(n - 1, n, k=1) - sparse.eye_array(n - 1, n)
    system = sparse.block_array([[steps.T @ steps, shares.T], [shares, None]], format="csc")
    return np.asarray(sparse.linalg.spsolve(system, np.append(np.zeros(n), wanted))[:n])


def _shares(path: Operand, to: Frequency, starts: pd.DatetimeIndex) -> "scipy.sparse.csr_array":
    """Each row's part in each period's value. A week across two is shared by its days."""
    values = path.values.mask(path.closed).to_numpy()
    rows = np.flatnonzero(~np.isnan(values))
    days = path.dates.tz_localize(None)[rows]
    if path.frequency is Frequency.WEEKLY and path.how != "last":
        offsets = np.tile(np.arange(7) - weeks.days_before(path.week_label), len(rows))
        rows, days = rows.repeat(7), days.repeat(7) + pd.to_timedelta(offsets, unit="D")
    rule = "M" if to is Frequency.MONTHLY else "Q"
    periods = starts.to_period(rule).get_indexer(days.to_period(rule))
    used = periods >= 0
    if path.how == "last":
        used &= np.append(np.diff(periods) != 0, True)
    rows, periods = rows[used], periods[used]
    parts = values[rows] / np.bincount(periods, values[rows])[periods]
    return scipy.sparse.csr_array((parts, (periods, rows)), shape=(len(starts), len(values)))
