"""What is asked of a provider, and what comes back."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError


@dataclass(frozen=True)
class Query:
    """`url` is a base address, and a file's `id` its whole one. More than `since` may come back."""

    provider: str
    id: str = ""
    url: str = ""
    since: pd.Timestamp | None = None
    column: str | None = None
    timezone: str | None = None
    read: Mapping[str, Any] = field(default_factory=dict)
    timeout: float = 30
    retries: int = 3
    key: str = field(default="", repr=False)


@dataclass(frozen=True)
class Reply:
    """`about` may hold a title, units and a note.

    `open_ended` marks a text that stops within a line, and so perhaps within its last number.
    """

    series: pd.Series
    about: dict[str, str] = field(default_factory=dict)
    open_ended: bool = False


def series_of(dates: pd.DatetimeIndex, values: Iterable[Any]) -> pd.Series:
    """In order of time and without missing values, however a provider marks them."""
    numbers = pd.to_numeric(pd.Series(list(values), dtype=object), errors="coerce")
    series = pd.Series(numbers.to_numpy(dtype=float), dates.as_unit("us").rename("date"))
    series = series[np.isfinite(series)].sort_index()
    if (series.groupby(level=0).nunique() > 1).any():
        raise DeseasonError("The id matches several series. Make it name exactly one.")
    return series[~series.index.duplicated()]


def incomplete(title: str, got: int, promised: int) -> DeseasonError:
    return DeseasonError(f"{title} sent only {got:,} of {promised:,} values. Try again later.")
