"""What is asked of a provider, and what comes back."""

import datetime as dt
import threading
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError

ADJUSTED = "This series is already seasonally adjusted by its publisher."
CALENDAR_ADJUSTED = "Its publisher has taken out the working days already, so it needs no holidays."

# How soon a wait ends when it is cancelled.
LOOK_SECONDS = 0.1


class Cancelled(Exception):
    """The round was stopped. That is no fault of a series, so nothing records it."""


class Unreachable(DeseasonError):
    """The network, a firewall or a certificate is in the way, whatever is asked for."""


class Untrusted(Unreachable):
    """The server's certificate is in the way."""


class Silent(Unreachable):
    """The server has not answered at all. `advice` is what may help with this one alone."""

    def __init__(self, message: str, advice: str = "") -> None:
        super().__init__(f"{message} {advice}".strip())
        self.advice = advice


class Shelf(Protocol):
    """Where clients keep what outlasts a pull, and may be lost. It never holds a key."""

    def get(self, key: str) -> bytes | None: ...
    def set(self, key: str, value: bytes, expire: float | None = None) -> None: ...
    def delete(self, key: str) -> None: ...


class _PassingShelf(dict[str, bytes]):
    def set(self, key: str, value: bytes, expire: float | None = None) -> None:
        self[key] = value

    def delete(self, key: str) -> None:
        self.pop(key, None)


@dataclass(eq=False)
class Round:
    """What the pulls of one refresh from one server share.

    Attributes:
        ids: All that will be asked for, since some providers take several in a request.
        progress: Is told how many of how many requests of a long pull are done.
        heard: Whether the server has answered since it was last silent.
        stop: Ends every wait for the server, and all further requests.
    """

    ids: Sequence[str] = ()
    shelf: Shelf = field(default_factory=_PassingShelf)
    progress: Callable[[int, int], None] = lambda done, total: None
    replies: dict[Hashable, Any] = field(default_factory=dict)
    unreachable: Unreachable | None = None
    heard: bool = False
    stop: threading.Event = field(default_factory=threading.Event)

    def unless_stopped(self, work: Callable[[], Any]) -> Any:
        """A read from a socket cannot be interrupted, so it is left behind in its own thread."""
        outcome = Future[Any]()

        def run() -> None:
            try:
                outcome.set_result(work())
            except BaseException as error:
                outcome.set_exception(error)

        if not self.stop.is_set():
            threading.Thread(target=run, daemon=True).start()
        while not self.stop.is_set():
            if wait([outcome], LOOK_SECONDS).done:
                return outcome.result()
        raise Cancelled

    def once(self, key: Hashable, ask: Callable[[], Any]) -> Any:
        """Asked only for the first series that needs it, also if that fails."""
        if key not in self.replies:
            try:
                self.replies[key] = ask()
            except DeseasonError as error:
                self.replies[key] = error
        if isinstance(reply := self.replies[key], DeseasonError):
            raise reply
        return reply


@dataclass(frozen=True)
class Query:
    """`url` is a base address, and a file's `id` its whole one. More than `since` may come back.

    Attributes:
        start: From when values are wanted, for a provider that must be told.
        trial: Whether the latest values are enough, where all would take many requests.
        reach: The addresses that it may go to: `any`, the `office`'s too, or only `public` ones.
        countries: The names that a search takes for places.
    """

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
    start: dt.date | None = None
    trial: bool = False
    reach: str = "any"
    round: Round = field(default_factory=Round, repr=False)
    countries: Sequence[str] = field(default=(), repr=False)


@dataclass(frozen=True)
class Found:
    """A series that a search has turned up. What its provider does not say is empty, or None."""

    provider: str
    id: str
    title: str
    frequency: str = ""
    start: str = ""
    end: str = ""
    units: str = ""
    adjusted: bool | None = None
    source: str = ""
    calendar_adjusted: bool = False

    @property
    def rank(self) -> int:
        """The less that has been taken out, the sooner it is listed."""
        return 2 if self.adjusted else int(self.calendar_adjusted)


@dataclass(frozen=True)
class Place:
    """`id` is that of its temperatures, and `country` a code."""

    id: str
    name: str
    country: str = ""


@dataclass(frozen=True)
class Reply:
    """`about` may hold a title, units, and what `noted` gives.

    `open_ended` marks a text that stops within a line, and so perhaps within its last number.
    """

    series: pd.Series
    about: dict[str, str] = field(default_factory=dict)
    open_ended: bool = False


def noted(*notes: str, adjusted: bool | None = None, calendar: bool = False) -> dict[str, str]:
    """What the publisher has taken out already: as marks to decide by, and first in the note."""
    said = [ADJUSTED] * bool(adjusted) + [CALENDAR_ADJUSTED] * calendar + [*notes]
    marks = {"adjusted": "yes" * bool(adjusted), "calendar_adjusted": "yes" * calendar}
    return {"note": " ".join(said)} | marks


def is_adjusted(about: Mapping[str, str]) -> bool:
    """Releases up to 0.2.0 stored the note alone."""
    return bool(about.get("adjusted", ADJUSTED in about.get("note", "")))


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
