"""Sending the news to the addresses in DESEASON_NOTIFY: each item once, to each address.

An address holds a secret. Only its place in the list and its kind of service are ever shown, and
the store knows it by a hash.
"""

import hashlib
import logging
import os
import re
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote

import pandas as pd

from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.store.database import now
from analytics.workspace.base.desk import Desk
from analytics.workspace.monitor import news
from analytics.workspace.monitor.news import Item

log = logging.getLogger(__name__)

# Long enough for every indicator to be adjusted afresh after a refresh.
_PATIENCE_SECONDS = 900
RETRY_SECONDS = 600
# Nobody reads a longer message.
_MOST_INDICATORS = 15
_KINDS = ("failed", "problem", "review", "surprise", "nowcast", "data")
_UNKNOWN = "Apprise does not know this kind of address. Correct it in DESEASON_NOTIFY."
_FAILED = "Its server did not take the message. Check the address, its password and the firewall."
_CUT_OFF = "Deseason stopped while sending, so the message may not have arrived."


@dataclass(frozen=True)
class Address:
    """`service` is None for an address that Apprise cannot use."""

    label: str
    key: str = field(repr=False)
    service: Any = field(repr=False)


@dataclass(frozen=True)
class Delivery:
    """How the last message to an address fared."""

    label: str
    at: pd.Timestamp | None
    fault: str


def addresses() -> list[Address]:
    if not (text := os.environ.get("DESEASON_NOTIFY", "").strip()):
        return []
    # Apprise and its HTTP client would log the addresses.
    logging.getLogger("apprise").disabled = True
    logging.getLogger("urllib3").setLevel(logging.CRITICAL)
    from apprise import Apprise, OverflowMode
    from apprise.utils.parse import parse_urls

    found = []
    for n, url in enumerate(dict.fromkeys(parse_urls(text)), 1):
        service = Apprise.instantiate(url)
        # Unless told to, Apprise sends a message whole, and a chat service refuses a long one.
        if service and not re.search(r"(?i)[?&]overflow=", url):
            service.overflow_mode = OverflowMode.SPLIT
        # Slow, so that the hash is no easy way to guess a password.
        key = hashlib.pbkdf2_hmac("sha256", url.encode(errors="replace"), b"digest", 20_000).hex()
        label = f"Address {n}" + (f" ({service.service_name})" if service else "")
        found.append(Address(label, f"digest:{key[:16]}", service))
    return found


def dashboard_address(desk: Desk) -> str:
    """Where links lead: DESEASON_URL, or else where this workspace was last served."""
    known = os.environ.get("DESEASON_URL", "").strip() or desk.store.preferences.get("served_at")
    return (known or "http://127.0.0.1:8050").rstrip("/") + "/"


def note_address(desk: Desk, address: str) -> None:
    if os.environ.get("DESEASON_NOTIFY"):
        desk.store.preferences.set("served_at", address)


def after_refresh(desk: Desk) -> None:
    """Whatever goes wrong here, the refresh has succeeded."""
    try:
        if os.environ.get("DESEASON_NOTIFY", "").strip():
            news.gather(desk, _PATIENCE_SECONDS)
            send(desk)
        elif desk.jobs.scheduler.has_workers:
            news.gather(desk)
    except Exception as error:
        said = error if isinstance(error, DeseasonError) else type(error).__name__
        log.warning("The digest could not be made: %s", said)


def send(desk: Desk, only_due_retries: bool = False) -> None:
    preferences = desk.store.preferences
    with desk.store.lock("digest", 120) as held:
        for address in addresses() if held else ():
            state = preferences.get(address.key) or {}
            waited = time.time() - state.get("at", 0) >= RETRY_SECONDS
            if only_due_retries and not (state.get("fault") == _FAILED and waited):
                continue
            sent = state.get("sent", desk.store.news.last_before(now() - news.RECENT))
            if not (items := news.items(desk, sent)):
                continue
            # Marked as sent first: a kill in between loses a message, and never repeats one.
            state = {"sent": items[0].id, "at": time.time(), "fault": _CUT_OFF}
            preferences.set(address.key, state)
            fault = _deliver(address, *message(desk, items))
            preferences.set(
                address.key, state | {"fault": fault} | ({"sent": sent} if fault else {})
            )
            if fault:
                log.warning("The digest did not reach %s. %s", address.label.lower(), fault)


def send_test(desk: Desk) -> list[Delivery]:
    text = f"This is a test. News of your indicators will come here.\n{dashboard_address(desk)}"
    return [
        Delivery(each.label, now(), _deliver(each, "Deseason: a test", text))
        for each in addresses()
    ]


def deliveries(desk: Desk) -> list[Delivery]:
    found = []
    for address in addresses():
        state = desk.store.preferences.get(address.key) or {}
        at = pd.Timestamp(state["at"], unit="s", tz="UTC") if state else None
        fault = state.get("fault", "") if address.service else _UNKNOWN
        if fault == _CUT_OFF:
            with desk.store.lock("digest", 0) as idle:
                fault *= idle
        found.append(Delivery(address.label, at, fault))
    return found


def message(desk: Desk, items: Sequence[Item]) -> tuple[str, str]:
    """A title and a body, with the most pressing first. Of each kind, the latest word counts."""
    home, told = dashboard_address(desk), dict[str, dict[str, Item]]()
    for item in sorted(items, key=lambda item: (_KINDS.index(item.kind), -item.id)):
        told.setdefault(item.path.partition("/")[2], {}).setdefault(item.kind, item)
    parts = []
    for first, *rest in map(list, map(dict.values, list(told.values())[:_MOST_INDICATORS])):
        text = formats.printable(f"{first.title}: {' '.join(i.text for i in [first, *rest])}")
        text = " ".join(text.split())
        parts.append(f"{text}\n{home}{quote(first.path)}")
    if (more := len(told) - _MOST_INDICATORS) > 0:
        parts.append(f"And news of {more} more.\n{home}")
    return f"Deseason: news of {formats.count(len(told), 'indicator')}", "\n\n".join(parts)


def _deliver(address: Address, title: str, body: str) -> str:
    """The fault, if there was one."""
    from apprise import Apprise, NotifyFormat

    if address.service is None:
        return _UNKNOWN
    sender = Apprise()
    sender.add(address.service)
    return "" if sender.notify(body, title, body_format=NotifyFormat.TEXT) else _FAILED
