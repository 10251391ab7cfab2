"""Requests with time-outs, retries and a size limit. No message holds an address or a key."""

import json
import logging
import random
import re
import time
from typing import Any, Self
from urllib.parse import quote_plus

import httpx

from analytics.errors import DeseasonError
from analytics.sources.files.unpack import MAX_BYTES
from analytics.sources.providers.network import Route
from analytics.sources.providers.query import Cancelled, Query, Silent, Unreachable, Untrusted
from analytics.sources.providers.quota import Ledger
from analytics.sources.providers.refusals import NotFound as NotFound
from analytics.sources.providers.refusals import Passing, refusal
from analytics.version import VERSION

LONGEST_WAIT = 120
MAX_REQUESTS = 3000
# A firewall drops a connection without a word, and no server takes this long to accept one.
_CONNECT_SECONDS = 8
_NETWORK = "Check the network and the firewall, or set HTTPS_PROXY."

# Below warnings these log every address, and some addresses hold a key.
for _library in ("httpx", "httpcore"):
    logging.getLogger(_library).setLevel(logging.WARNING)


class WebPage(DeseasonError):
    """The reply, which is in `data`, is for people to read."""

    def __init__(self, message: str, data: bytes = b"") -> None:
        super().__init__(message)
        self.data = data


class _NoWay(Passing):
    """No connection came about."""


class _NoAnswer(Passing):
    """The time ran out, for the connection or for the reply."""


class Http:
    """`advice` is for a provider that is silent or refuses."""

    def __init__(
        self, title: str, query: Query, ledger: Ledger, key_variable: str = "", advice: str = ""
    ) -> None:
        self._round, self._advice = query.round, advice
        self._access = (
            f"Check {key_variable}, or the proxy."
            if query.key
            else f"A proxy or firewall may be in the way, or the data are not public. {advice}"
        ).strip()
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

    def content(self, url: str, params: Any = None, body: Any = None, weight: float = 1) -> bytes:
        """The reply to a GET, or to a POST of `body` as JSON. It is not empty and no web page.

        `weight` is the number of requests that the provider counts for this one.
        """
        self._requests += 1
        if self._requests > MAX_REQUESTS:
            raise DeseasonError(f"{self.title} sends more pages than one series can have.")
        attempt = 0
        while True:
            if (wait := self.ledger.wait(weight)) > LONGEST_WAIT:
                raise self.ledger.refusal(weight)
            if wait:
                self._rest(wait)
            try:
                return self._attempt(url, params, body, weight)
            except Passing as failure:
                if last_word := self._given_up(failure, attempt):
                    raise last_word from None
                self._rest(max(failure.wait, 0.5 * 2**attempt * random.uniform(1, 1.5)))
                attempt += 1

    def _given_up(self, failure: Passing, attempt: int) -> DeseasonError | None:
        # Where there is no way at all, or no sign of life, more tries only delay saying so.
        if attempt >= min(self._retries, 1):
            if isinstance(failure, _NoWay):
                return Unreachable(f"{failure} {_NETWORK}")
            if isinstance(failure, _NoAnswer) and not self._round.heard:
                return Silent(f"{failure} {_NETWORK}", self._advice)
        if attempt < self._retries and failure.wait <= LONGEST_WAIT:
            return None
        if failure.status == 429:
            return self.ledger.block(failure.wait, "HTTP 429", failure.span)
        if isinstance(failure, _NoAnswer):
            # It may be this series alone. If the next one is silent too, it is the server.
            self._round.heard = False
            return DeseasonError(f"{failure} Try again later.")
        return DeseasonError(str(failure))

    def _rest(self, seconds: float) -> None:
        self._round.unless_stopped(lambda: _pause(seconds))

    def json(self, url: str, params: Any = None, body: Any = None, weight: float = 1) -> Any:
        try:
            return json.loads(self.content(url, params, body, weight))
        except ValueError:
            raise DeseasonError(
                f"{self.title} sent a reply that is cut short or is not JSON. Try again later."
            ) from None

    def _attempt(self, url: str, params: Any, body: Any, weight: float) -> bytes:
        method, counted = "GET" if body is None else "POST", list[float]()

        def exchange() -> tuple[httpx.Response, bytes]:
            with self._client.stream(method, url, params=params, json=body) as response:
                counted.append(weight if response.is_success else 1)
                return response, self._body(response)

        try:
            response, data = self._round.unless_stopped(exchange)
        except (httpx.InvalidURL, httpx.UnsupportedProtocol, httpx.TooManyRedirects):
            raise DeseasonError(
                "The address is not a web address, or redirects in circles. Correct it."
            ) from None
        except (httpx.ConnectError, httpx.ProxyError) as error:
            if "certificate" in str(error).lower():
                raise Untrusted(
                    f"{self.title} has a certificate that is not trusted. If a proxy inspects "
                    "traffic, add its certificate to the system's, or set SSL_CERT_FILE."
                ) from None
            raise _NoWay(f"{self.title} cannot be reached.") from None
        except httpx.TimeoutException:
            raise _NoAnswer(f"{self.title} did not answer in time.") from None
        except httpx.HTTPError:
            raise Passing(f"{self.title} broke off its reply. Try again later.") from None
        finally:
            if counted:
                self.ledger.count(*counted)
        self._round.heard = True
        if not response.is_success:
            raise refusal(self.title, response, data, self._access, self.without_key)
        if not data.strip():
            raise DeseasonError(f"{self.title} sent an empty reply. Check the id, or try later.")
        if re.match(rb"(?is)\W*(\?xml.{0,80}?>\s*<)?!?(doctype )?(html|head|body)\b", data[:300]):
            raise WebPage(
                f"{self.title} sent a web page (HTML) in place of data, as during maintenance or "
                "behind a proxy's login. Try again later.",
                data,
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
                raise DeseasonError(f"{self.title} did not answer in time. Try again later.")
            if self._round.stop.is_set():
                raise Cancelled
        return bytes(data)


def _pause(seconds: float) -> None:
    time.sleep(seconds)
