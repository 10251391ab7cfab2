"""Counting requests, so that a provider's limit is kept and not run into."""

import datetime as dt
import json
import time
from dataclasses import dataclass

from analytics.errors import DeseasonError
from analytics.sources.providers.query import Shelf

MINUTE, HOUR, DAY = 60, 3600, 86400
_SPANS = {MINUTE: "a minute", HOUR: "an hour", DAY: "a day"}


class QuotaUsedUp(DeseasonError):
    """The provider will answer again later."""


@dataclass(frozen=True)
class Quota:
    """`advice` says how to get a larger one."""

    requests: int
    seconds: int
    advice: str = ""


@dataclass(frozen=True)
class Ledger:
    """The times of one provider's requests, which all processes of a workspace share."""

    shelf: Shelf
    name: str
    title: str
    quota: Quota | None

    def wait(self) -> float:
        """The seconds until the next request may be sent."""
        until = float(self.shelf.get(f"blocked:{self.name}") or 0)
        if self.quota and len(times := self._times()) >= self.quota.requests:
            until = max(until, times[-self.quota.requests] + self.quota.seconds)
        return max(until - time.time(), 0)

    def count(self) -> None:
        if self.quota:
            times = json.dumps([*self._times(), time.time()])
            self.shelf.set(f"requests:{self.name}", times.encode(), self.quota.seconds)

    def block(self, seconds: float, sign: str) -> QuotaUsedUp:
        """The provider itself has said that it is enough, perhaps for how long."""
        seconds = min(seconds or (self.quota.seconds if self.quota else 10 * MINUTE), DAY)
        self.shelf.set(f"blocked:{self.name}", str(time.time() + seconds).encode(), seconds)
        return self.refusal(f" ({sign})")

    def refusal(self, sign: str = "") -> QuotaUsedUp:
        again = dt.datetime.fromtimestamp(time.time() + self.wait() + MINUTE, dt.UTC)
        quota = self.quota
        size = f"{quota.requests} requests {_SPANS[quota.seconds]}" if quota else "requests"
        return QuotaUsedUp(
            f"{self.title}: its quota of {size} is used up{sign}. Try again after "
            f"{again:%H:%M} UTC on {again.day} {again:%B}.{quota.advice if quota else ''}"
        )

    def _times(self) -> list[float]:
        times = json.loads(self.shelf.get(f"requests:{self.name}") or "[]")
        return [at for at in times if self.quota and at > time.time() - self.quota.seconds]
