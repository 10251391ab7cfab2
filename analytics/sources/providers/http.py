"""Requests with time-outs, retries and a size limit. No message holds an address or a key."""

import datetime as dt
import json
import logging
import random
import re
import time
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import Any, Self
from urllib.parse import quote_plus

import httpx

from analytics.errors import DeseasonError
from analytics.sources.files.unpack import MAX_BYTES
from analytics.sources.providers.network import Route
from analytics.sources.providers.query import Query, Unreachable, Untrusted
from analytics.sources.providers.quota import Ledger
from analytics.version import VERSION

LONGEST_WAIT = 120
MAX_REQUESTS = 3000
_RETRIED = (408, 429, 500, 502, 503, 504)
# A firewall drops a connection without a word, and no server takes this long to accept one.
_CONNECT_SECONDS = 8
_CAUSES = {
    400: "did not accept the request. Check the id",
    401: "wants a valid key or login. Check the key in the environment",
    403: "refused access. Check the key in the environment, or the proxy",
    404: "has no such series or file. Check the id or address",
    413: "finds the request too large. Narrow the id to one series",
    407: "lies behind a proxy that wants a login. Put that in HTTPS_PROXY",
}

# Below warnings these log every address, and some addresses hold a key.
for _library in ("httpx", "httpcore"):
    logging.getLogger(_library).setLevel(logging.WARNING)


class NotFound(DeseasonError):
    """The server has nothing at this address."""


class WebPage(DeseasonError):
    """The reply is for people to read."""


class _Passing(DeseasonError):
    """A failure that may be over at the next try, which the server wants after `wait` seconds."""

    def __init__(self, message: str, wait: float = 0, status: int = 0) -> None:
        super().__init__(message)
        self.wait, self.status = wait, status


class _NoWay(_Passing):
    """No connection came about."""


class Http:
    def __init__(self, title: str, query: Query, ledger: Ledger) -> None:
        self.title, self.ledger, self._key = title, ledger, query.key
        self._timeout, self._retries, self._requests = query.timeout, query.retries, 0
        self._client = httpx.Client(
            timeout=httpx.Timeout(query.timeout, connect=min(query.timeout, _CONNECT_SECONDS)),
            follow_redirects=True,
            max_redirects=5,
            transport=Route(query.reach),
            trust_env=False,
            # The language can change the separator and the decimal mark.
            headers={"Accept-Language": "en"},
        )
        # FRED's keyless address stalls on a name that it does not know, and knows the library's.
        if query.provider != "fred" or query.key:
            self._client.headers["User-Agent"] = f"Deseason/{VERSION}"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def without_key(self, text: str) -> str:
        for spelling in filter(None, (self._key, quote_plus(self._key))):
            text = text.replace(spelling, "(key)")
        return text

    def content(self, url: str, params: Any = None, body: Any = None) -> bytes:
        """The reply to a GET, or to a POST of `body` as JSON. It is not empty and no web page."""
        self._requests += 1
        if self._requests > MAX_REQUESTS:
            raise DeseasonError(f"{self.title} sends more pages than one series can have.")
        attempt = 0
        while True:
            if (wait := self.ledger.wait()) > LONGEST_WAIT:
                raise self.ledger.refusal()
            if wait:
                _pause(wait)
            try:
                return self._attempt(url, params, body)
            except _Passing as failure:
                # Where there is no way at all, more tries only delay saying so.
                if isinstance(failure, _NoWay) and attempt >= min(self._retries, 1):
                    raise Unreachable(str(failure)) from None
                if attempt == self._retries or failure.wait > LONGEST_WAIT:
                    if failure.status == 429:
                        raise self.ledger.block(failure.wait, "HTTP 429") from None
                    raise DeseasonError(str(failure)) from None
                _pause(max(failure.wait, 0.5 * 2**attempt * random.uniform(1, 1.5)))
                attempt += 1

    def json(self, url: str, params: Any = None, body: Any = None) -> Any:
        try:
            return json.loads(self.content(url, params, body))
        except ValueError:
            raise DeseasonError(
                f"{self.title} sent a reply that is cut short or is not JSON. Try again later."
            ) from None

    def _attempt(self, url: str, params: Any, body: Any) -> bytes:
        method = "GET" if body is None else "POST"
        try:
            with self._client.stream(method, url, params=params, json=body) as response:
                self.ledger.count()
                data = self._body(response)
        except (httpx.InvalidURL, httpx.UnsupportedProtocol, httpx.TooManyRedirects):
            raise DeseasonError(
                "The address is not a web address, or redirects in circles. Correct it."
            ) from None
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
            if "certificate" in str(error).lower():
                raise Untrusted(
                    f"{self.title} has a certificate that is not trusted. If a proxy inspects "
                    "traffic, add its certificate to the system's, or set SSL_CERT_FILE."
                ) from None
            raise _NoWay(
                f"{self.title} cannot be reached. Check the network, or set HTTPS_PROXY."
            ) from None
        except httpx.TimeoutException:
            raise _Passing(self._too_slow()) from None
        except httpx.HTTPError:
            raise _Passing(f"{self.title} broke off its reply. Try again later.") from None
        if not response.is_success:
            raise self._refusal(response, data)
        if not data.strip():
            raise DeseasonError(f"{self.title} sent an empty reply. Check the id, or try later.")
        if re.match(rb"(?is)\W*(\?xml.{0,80}?>\s*<)?!?(doctype )?(html|head|body)\b", data[:300]):
            raise WebPage(
                f"{self.title} sent a web page (HTML) in place of data, as during maintenance or "
                "behind a proxy's login. Try again later."
            )
        return data

    def _body(self, response: httpx.Response) -> bytes:
        # The time-out is for each read, which a trickle would never reach.
        deadline, data = time.monotonic() + 10 * self._timeout, bytearray()
        for chunk in response.iter_bytes():
            data += chunk
            if len(data) > MAX_BYTES:
                raise DeseasonError(
                    f"{self.title} sent more than {MAX_BYTES // 10**6} MB. Ask for one series."
                )
            if time.monotonic() > deadline:
                raise DeseasonError(self._too_slow())
        return bytes(data)

    def _too_slow(self) -> str:
        return f"{self.title} did not answer in time ({self._timeout:g} s). Try again later."

    def _refusal(self, response: httpx.Response, data: bytes) -> DeseasonError:
        status = response.status_code
        cause, _, repair = _CAUSES.get(status, "has a fault. Try again later").partition(". ")
        said = ""
        with suppress(ValueError, KeyError, TypeError, AttributeError):
            reply = json.loads(data)
            error = reply.get("error_message") or reply.get("message") or reply["error"]
            said = self.without_key(error if isinstance(error, str) else error["message"])
        said = f": {' '.join(said.split())[:200]}" if said else ""
        message = f"{self.title} {cause} (HTTP {status}{said}). {repair}."
        if status in _RETRIED:
            return _Passing(message, _seconds(response.headers.get("Retry-After", "0")), status)
        return NotFound(message) if status == 404 else DeseasonError(message)


def _seconds(retry_after: str) -> float:
    if retry_after.strip().isdecimal():
        return float(retry_after)
    try:
        return (parsedate_to_datetime(retry_after) - dt.datetime.now(dt.UTC)).total_seconds()
    except (ValueError, TypeError):
        return 0


def _pause(seconds: float) -> None:
    time.sleep(seconds)
