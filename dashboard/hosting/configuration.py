"""How the server is hosted, from the environment. docs/hosting.md lists the variables."""

import ipaddress
import os
import re
from dataclasses import dataclass, field
from typing import Self

from analytics.errors import DeseasonError

Network = ipaddress.IPv4Network | ipaddress.IPv6Network


@dataclass(frozen=True)
class Hosting:
    """A `personal` server listens on loopback for one user, who may do everything."""

    personal: bool = True
    root: str = "/"
    hosts: tuple[str, ...] = ()
    password: str = field(default="", repr=False)
    user_header: str = ""
    editors: tuple[str, ...] = ()
    proxies: tuple[Network, ...] = ()
    private: bool = False
    framing: tuple[str, ...] = ()

    @classmethod
    def from_environment(cls, loopback: bool) -> Self:
        """Any setting for sharing makes a server shared, since a proxy may stand before it."""
        password = os.environ.get("DESEASON_EDITOR_PASSWORD", "")
        header = os.environ.get("DESEASON_USER_HEADER", "").strip()
        hosts = tuple(host_name(host) for host in _listed("DESEASON_HOSTS"))
        proxies = tuple(map(_network, _listed("DESEASON_TRUSTED_PROXIES")))
        private = os.environ.get("DESEASON_PRIVATE", "").lower() not in ("", "0", "false", "no")
        prefix = os.environ.get("DESEASON_URL_PREFIX", "").strip("/ ")
        if header and not proxies:
            raise DeseasonError(
                "Anybody could send the header in DESEASON_USER_HEADER. "
                "Set DESEASON_TRUSTED_PROXIES to the address of the proxy that sets it."
            )
        if private and not (password or header):
            raise DeseasonError(
                "With DESEASON_PRIVATE nobody could get in. "
                "Set DESEASON_EDITOR_PASSWORD or DESEASON_USER_HEADER."
            )
        if not re.fullmatch(r"[A-Za-z0-9_/-]*", prefix):
            raise DeseasonError("DESEASON_URL_PREFIX must be a plain path, such as /deseason.")
        return cls(
            personal=loopback and not (password or hosts or proxies),
            root=f"/{prefix}/" if prefix else "/",
            hosts=hosts,
            password=password,
            user_header=header,
            editors=tuple(name.casefold() for name in _listed("DESEASON_EDITORS")),
            proxies=proxies,
            private=private,
            framing=tuple(map(_origin, _listed("DESEASON_EMBED"))),
        )

    def trusts(self, address: str | None) -> bool:
        try:
            peer = ipaddress.ip_address(address or "")
        except ValueError:
            return False
        peer = getattr(peer, "ipv4_mapped", None) or peer
        return any(peer in network for network in self.proxies)


def host_name(host: str) -> str:
    """Without its port."""
    return re.sub(r":\d+$", "", host.strip().lower()).strip("[]")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _listed(variable: str) -> list[str]:
    return [item.strip() for item in os.environ.get(variable, "").split(",") if item.strip()]


def _origin(text: str) -> str:
    if re.fullmatch(r"https?://(\*\.)?[A-Za-z0-9.-]+(:\d+)?/?", text):
        return text.removesuffix("/")
    raise DeseasonError(
        f"{text!r} in DESEASON_EMBED is not a site. Give sites such as https://intranet.example, "
        "with commas between them."
    )


def _network(text: str) -> Network:
    try:
        return ipaddress.ip_network(text, strict=False)
    except ValueError:
        raise DeseasonError(
            f"{text!r} in DESEASON_TRUSTED_PROXIES is not an address. "
            "Give addresses or networks, such as 127.0.0.1."
        ) from None
