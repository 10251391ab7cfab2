"""Small line charts as SVG, which need no Plotly. Places are in percent of the frame."""

import math

import numpy as np
import pandas as pd
from markupsafe import Markup

from analytics.series import formats
from dashboard.figures.timeline import extremes
from dashboard.templating import rendered

_POINTS, _MOST_LEVELS, _MOST_DATES = 320, 4, 5


def small_chart(
    values: pd.Series,
    start: pd.Timestamp,
    end: pd.Timestamp,
    label: str,
    suffix: str = "",
    zero: bool = False,
) -> Markup:
    """On the span that all charts of a page share. Changes have a line at `zero`."""
    kept = values.iloc[extremes(values.to_numpy()[:, None], _POINTS)]
    low, high = min(kept.min(), 0 if zero else np.inf), max(kept.max(), 0 if zero else -np.inf)
    margin = 0.08 * ((high - low) or abs(high) or 1)
    low, high = low - margin, high + margin
    length = max(end - start, pd.Timedelta(days=1))
    xs, ys = 100 * ((kept.index - start) / length), 100 * (high - kept) / (high - low)
    # A gap lifts the pen.
    pens = np.where(ys.shift().isna(), "M", "L")
    drawn = [(p, x, y) for p, x, y in zip(pens, xs, ys, strict=True) if not math.isnan(y)]
    return rendered(
        "small_chart",
        label=label,
        path="".join(f"{pen}{x:.2f} {y:.1f}" for pen, x, y in drawn),
        last=drawn[-1][1:],
        levels=[
            (100 * (high - level) / (high - low), text + suffix, zero and not level)
            for level, text in _levels(low, high)
        ],
        dates=[(100 * ((date - start) / length), text) for date, text in _dates(start, end)],
    )


def _levels(low: float, high: float) -> list[tuple[float, str]]:
    least = (high - low) / _MOST_LEVELS
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * n for n in (1, 2, 5, 10) if power * n >= least)
    largest = max(abs(low), abs(high))
    size, letter = next(
        (s, n)
        for s, n in ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k"), (1, ""))
        if s == 1 or largest >= max(s, 1e4)
    )
    decimals = max(-math.floor(math.log10(step / size) + 1e-9), 0)
    levels = step * np.arange(math.ceil(low / step), math.floor(high / step) + 1)
    return [(n, formats.number(n / size, decimals) + letter if n else "0") for n in levels]


def _dates(start: pd.Timestamp, end: pd.Timestamp) -> list[tuple[pd.Timestamp, str]]:
    months = pd.date_range(start, end, freq="MS", normalize=True)
    months = months[months >= start]
    every = next(
        (n for n in (1, 3, 6, 12, 24, 60, 120, 240) if len(months) <= n * _MOST_DATES), 600
    )
    marked = months[(12 * months.year + months.month - 1) % every == 0]
    return [(date, f"{date:%Y}" if date.month == 1 else f"{date:%b}") for date in marked]
