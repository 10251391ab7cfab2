"""The years in an address: `{2019..}`, `{2019..2024}`, or `{2019..,now}`.

After the comma stands what the address of the current year has in place of a number.
"""

import datetime as dt
import re
from dataclasses import dataclass
from typing import Self

from analytics.errors import DeseasonError

# A browser's address bar escapes the braces.
_SPAN = re.compile(r"(?:\{|%7B)(\d{4})\.\.(?:(\d{4})|,([\w-]*))?(?:\}|%7D)", re.IGNORECASE)
_ATTEMPT = re.compile(r"(?i)\{(?:years?|y{4}|\d{4}\b[^{}\"]*|\d*\.\.\d*)\}")
_EARLIEST = 1900
_HOW = "Write them as {2019..} or {2019..2024}."


@dataclass(frozen=True)
class YearSpan:
    address: str
    first: int
    last: int | None
    current: str | None

    @classmethod
    def within(cls, address: str, today: dt.date) -> Self | None:
        """The span may stand several times, as for a folder and a file, but never in the host."""
        spans = set(_SPAN.findall(address))
        if len(spans) > 1 or _ATTEMPT.search(_SPAN.sub("", address)):
            raise DeseasonError(f"The years in the address cannot be read. {_HOW}")
        if not (found := _SPAN.search(address)):
            return None
        if not re.match(r"\w+://[^/?]+[/?]", address[: found.start()]):
            raise DeseasonError("The years must come after the name of the server. Move them.")
        first, last = int(found[1]), int(found[2]) if found[2] else None
        if not _EARLIEST <= first <= (today.year if last is None else last) <= today.year:
            raise DeseasonError(
                f"The years in the address must rise, from {_EARLIEST} to {today.year}. {_HOW}"
            )
        return cls(address, first, last, found[3])

    def at(self, year: int | str) -> str:
        return _SPAN.sub(str(year), self.address) if year else without_years(self.address)


def without_years(address: str) -> str:
    """The mark before them goes too."""
    return re.sub(f"[-_/]?{_SPAN.pattern}", "", address, flags=re.IGNORECASE)
