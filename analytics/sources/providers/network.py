"""The way to a server: the certificates to trust, the proxy, and addresses that are off limits."""

import ipaddress
import os
import socket
import ssl
from contextlib import suppress
from functools import cache
from urllib.request import getproxies, proxy_bypass

import certifi
import httpx
import truststore

from analytics.errors import DeseasonError

_BUNDLES = ("SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")


class Route(httpx.BaseTransport):
    """Decides for each request, a redirected one too. httpx fails on a network in NO_PROXY."""

    def __init__(self, reach: str) -> None:
        self._reach, self._transports = reach, dict[str | None, httpx.HTTPTransport]()

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        if request.url.scheme not in ("http", "https") or not request.url.host:
            raise httpx.UnsupportedProtocol("")
        proxy = proxy_for(request.url)
        if self._reach != "any":
            request = _within_reach(request, self._reach, proxy)
        if proxy not in self._transports:
            self._transports[proxy] = _transport(proxy)
        return self._transports[proxy].handle_request(request)

    def close(self) -> None:
        for transport in self._transports.values():
            transport.close()


def proxy_for(url: httpx.URL) -> str | None:
    proxies = getproxies()
    if not (proxy := proxies.get(url.scheme) or proxies.get("all")):
        return None
    for exempt in proxies.get("no", "").split(","):
        with suppress(ValueError):
            if ipaddress.ip_address(url.host) in ipaddress.ip_network(exempt.strip(), False):
                return None
    if proxy_bypass(url.netloc.decode()):
        return None
    return proxy if "://" in proxy else f"http://{proxy}"


def bundle_variable() -> str | None:
    return next((name for name in _BUNDLES if os.environ.get(name)), None)


def _transport(proxy: str | None) -> httpx.HTTPTransport:
    bundle = bundle_variable()
    try:
        return httpx.HTTPTransport(verify=_trusted(bundle and os.environ[bundle]), proxy=proxy)
    except OSError:
        raise DeseasonError(f"{bundle} names no readable certificates. Correct it.") from None
    except (ValueError, ImportError, httpx.InvalidURL):
        raise DeseasonError(
            "The proxy in the environment cannot be used. Write it like http://proxy:8080."
        ) from None


@cache
def _trusted(bundle: str | None) -> ssl.SSLContext:
    """The system's certificates hold an office's own, and certifi serves a system that has none."""
    if bundle:
        return ssl.create_default_context(cafile=bundle)
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(certifi.where())
    return context


def _within_reach(request: httpx.Request, reach: str, proxy: str | None) -> httpx.Request:
    """The request, bound to the number that was checked, since a name may change its number."""
    host = request.url.raw_host.decode()
    try:
        numbers = [str(each[4][0]) for each in socket.getaddrinfo(host, None)]
    except (OSError, UnicodeError) as error:
        # Behind a proxy, only the proxy may know the names of the outside world.
        if proxy:
            return request
        raise httpx.ConnectError(str(error)) from None
    for number in map(ipaddress.ip_address, numbers):
        number = getattr(number, "ipv4_mapped", None) or number
        if number.is_link_local or not (number.is_global or reach == "office"):
            raise DeseasonError(
                "That address lies inside this network, which a pasted address may not. Drop the "
                "file on the page Your data, or have whoever runs Deseason list it."
            )
    if proxy:
        return request
    url = request.url.copy_with(host=min(numbers, key=lambda number: ":" in number))
    extensions = {**request.extensions, "sni_hostname": host}
    return httpx.Request(
        request.method, url, headers=request.headers, stream=request.stream, extensions=extensions
    )
