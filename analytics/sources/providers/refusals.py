"""What a reply with an error status means, and what to do about it."""

import datetime as dt
import json
import re
import time
from collections.abc import Callable
from contextlib import suppress
from email.utils import parsedate_to_datetime

import httpx

from analytics.errors import DeseasonError
from analytics.sources.providers.quota import DAY, HOUR, MINUTE

_RETRIED = (408, 429, 500, 502, 503, 504)
# Each is a cause and its repair. `access` depends on whether the provider has keys.
_CAUSES = {
    400: ("did not accept the request", "Check the id."),
    401: ("wants a login", "{access}"),
    403: ("refused access", "{access}"),
    404: ("has no such series or file", "Check the id or address."),
    413: ("finds the request too large", "Narrow the id to one series."),
    407: ("lies behind a proxy that wants a login", "Put that in HTTPS_PROXY."),
}
_OTHER = ("has a fault", "Try again later.")
# Open-Meteo sends no Retry-After. Its `reason` names the limit, which restarts with the clock.
_LIMITS = {"minutely": MINUTE, "hourly": HOUR, "daily": DAY}


class NotFound(DeseasonError):
    """The server has nothing at this address."""


class Passing(DeseasonError):
    """A failure that may be over at the next try, which the server wants after `wait` seconds.

    `span` is that of the limit which it has named.
    """

    def __init__(self, message: str, wait: float = 0, status: int = 0, span: int = 0) -> None:
        super().__init__(message)
        self.wait, self.status, self.span = wait, status, span


def refusal(
    title: str, response: httpx.Response, data: bytes, access: str, clean: Callable[[str], str]
) -> DeseasonError:
    """`access` is the repair for a closed door, and `clean` takes the key out of a text."""
    status, said = response.status_code, " ".join(clean(_said(data)).split())[:200]
    cause, repair = _CAUSES.get(status, _OTHER)
    detail = f": {said}" if said else ""
    message = f"{title} {cause} (HTTP {status}{detail}). {repair.format(access=access)}"
    if status not in _RETRIED:
        return NotFound(message) if status == 404 else DeseasonError(message)
    wait, span = _seconds(response.headers.get("Retry-After", "0")), 0
    if status == 429 and (named := re.search("|".join(_LIMITS), said.lower())):
        span = _LIMITS[named[0]]
        wait = wait or max(span - time.time() % span, MINUTE)
    return Passing(message, wait, status, span)


def _said(data: bytes) -> str:
    with suppress(ValueError, KeyError, TypeError, AttributeError, StopIteration):
        reply = json.loads(data)
        error = next(filter(None, map(reply.get, ("error_message", "message", "reason", "error"))))
        return error if isinstance(error, str) else str(error["message"])
    return ""


def _seconds(retry_after: str) -> float:
    if retry_after.strip().isdecimal():
        return float(retry_after)
    try:
        return (parsedate_to_datetime(retry_after) - dt.datetime.now(dt.UTC)).total_seconds()
    except (ValueError, TypeError):
        return 0
