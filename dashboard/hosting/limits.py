"""Limits on how often somebody may ask."""

import threading
from time import monotonic

from analytics.workspace.base.running import Memory

REMEMBERED_CLIENTS = 20_000


class Allowance:
    """A token bucket for each client: `burst` requests at once, then `per_second`."""

    def __init__(self, burst: int, per_second: float) -> None:
        self._burst, self._per_second = burst, per_second
        self._buckets = Memory(REMEMBERED_CLIENTS)
        self._lock = threading.Lock()

    def take(self, client: str) -> bool:
        return self._add(client, -1)

    def give_back(self, client: str) -> None:
        self._add(client, 1)

    def _add(self, client: str, tokens: int) -> bool:
        with self._lock:
            now = monotonic()
            held, since = self._buckets.get(client, (self._burst, now))
            held = min(held + (now - since) * self._per_second, self._burst) + tokens
            if held >= 0:
                self._buckets.put(client, (held, now), 1)
            return held >= 0
