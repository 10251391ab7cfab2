"""Counting requests, so that a provider's limits are kept and not run into."""

import datetime as dt
import json
import time
from dataclasses import dataclass

from analytics.errors import DeseasonError
from analytics.sources.providers.query import Shelf

SECOND, MINUTE, HOUR, DAY = 1, 60, 3600, 86400
_SPANS = {SECOND: "a second", MINUTE: "a minute", HOUR: "an hour", DAY: "a day"}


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
    """The times and weights of one provider's requests, which a workspace's processes share."""

    shelf: Shelf
    name: str
    title: str
    quotas: tuple[Quota, ...]

    def wait(self, weight: float = 1) -> float:
        """The seconds until a request that counts as so many may be sent."""
        return max(self._opening(weight)[0] - time.time(), 0)

    def count(self, weight: float = 1) -> None:
        if self.quotas:
            longest, now = max(quota.seconds for quota in self.quotas), time.time()
            calls = [call for call in self._calls() if call[0] > now - longest]
            calls.append([now, weight])
            self.shelf.set(f"calls:{self.name}", json.dumps(calls).encode(), longest)

    def block(self, seconds: float, sign: str, span: int = 0) -> QuotaUsedUp:
        """The provider has said that it is enough, perhaps for how long and by which limit."""
        spans = [quota.seconds for quota in self.quotas if quota.seconds >= MINUTE]
        # Without a word from it, the mildest limit: a wrong guess then costs one more refusal.
        seconds = min(seconds or min(spans, default=10 * MINUTE), DAY)
        block = [time.time() + seconds, span or (spans[0] if len(spans) == 1 else 0)]
        self.shelf.set(f"block:{self.name}", json.dumps(block).encode(), seconds)
        return self.refusal(sign=f" ({sign})")

    def refusal(self, weight: float = 1, sign: str = "") -> QuotaUsedUp:
        until, span = self._opening(weight)
        again = dt.datetime.fromtimestamp(until + MINUTE, dt.UTC)
        quota = next((each for each in self.quotas if each.seconds == span), None)
        size = f"{quota.requests:,} requests {_SPANS[span]}" if quota else "requests"
        return QuotaUsedUp(
            f"{self.title}: its quota of {size} is used up{sign}. Try again after "
            f"{again:%H:%M} UTC on {again.day} {again:%B}.{quota.advice if quota else ''}"
        )

    def _opening(self, weight: float) -> tuple[float, int]:
        """When every limit has room for this weight, and the span of the last one to have it."""
        until, span = json.loads(self.shelf.get(f"block:{self.name}") or "[0, 0]")
        openings, calls = [(until, span)], self._calls()
        for quota in self.quotas:
            used = weight
            for at, counted in reversed(calls):
                if (used := used + counted) > quota.requests:
                    openings.append((at + quota.seconds, quota.seconds))
                    break
        return max(openings)

    def _calls(self) -> list[list[float]]:
        return json.loads(self.shelf.get(f"calls:{self.name}") or "[]")
