"""One message for all the pulls that the network kept from their servers."""

from collections.abc import Iterable

from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.sources.providers.query import Silent, Unreachable, Untrusted
from analytics.store.vintages import Pull

_MOST_NAMED = 3


def marks(error: DeseasonError, server: str) -> dict[str, str]:
    """What is stored with a failed pull."""
    found = {"unreached": server} if isinstance(error, Unreachable) else {}
    found |= {"untrusted": "yes"} if isinstance(error, Untrusted) else {}
    return found | ({"silent": "yes", "advice": error.advice} if isinstance(error, Silent) else {})


def is_unreached(pull: Pull) -> bool:
    return bool(pull.about.get("unreached"))


def message(pulls: Iterable[Pull]) -> str:
    """Empty if every server was reached."""
    if not (failures := [*filter(is_unreached, pulls)]):
        return ""
    servers = sorted({each.about["unreached"] for each in failures})
    names = formats.listing(
        servers[:_MOST_NAMED] + ["other publishers"] * bool(servers[_MOST_NAMED:])
    )
    silent = all(each.about.get("silent") for each in failures)
    what = "did not answer" if silent else "could not be reached"
    cause = next((each.message for each in failures if each.about.get("untrusted")), "") or (
        f"This computer may be {'' if silent else 'offline, or '}behind a firewall. If your "
        "office has a proxy, ask whoever runs Deseason to set HTTPS_PROXY."
    )
    advice = dict.fromkeys(filter(None, (each.about.get("advice") for each in failures)))
    last = formats.when(max(each.at for each in failures))
    return " ".join([f"{names} {what} on {last}.", cause, *advice])
