"""Which sheets of a file say that they are seasonally adjusted."""

import re

from analytics.sources.files.cells import Grid, Kind
from analytics.sources.files.choice import listed
from analytics.sources.wording import plain, says_adjusted

# Titles stand at the top. Further down, such words head a section or a footnote.
_TITLE_LINES = 6
# Names that speak of the season only beside a sheet of the other kind.
_RAW = r"\b(?:original|raw)\b"
_ADJUSTED = r"^adj(?:usted)?\b"


def adjusted_sheets(sheets: dict[str, Grid]) -> dict[str, bool | None]:
    """For each sheet, what its name or else its title says, if either does."""
    said = {name: says_adjusted(name) for name in sheets}
    if len(sheets) < 2:
        return said
    said = {name: _by_title(sheets[name]) if own is None else own for name, own in said.items()}
    hinted = {name: _by_hint(name) if own is None else own for name, own in said.items()}
    return hinted if {True, False} <= set(hinted.values()) else said


def _by_title(sheet: Grid) -> bool | None:
    top = sheet[:_TITLE_LINES]
    # A line of several cells is a header, which speaks of single columns.
    titles = top[(top.kinds != Kind.EMPTY).sum(axis=1) == 1]
    said = set(map(says_adjusted, titles[titles.kinds == Kind.TEXT].strings())) - {None}
    return said.pop() if len(said) == 1 else None


def _by_hint(name: str) -> bool | None:
    bare = plain(name)
    return False if re.search(_RAW, bare) else True if re.search(_ADJUSTED, bare) else None


def adjustment_notes(sheet: str, adjusted: dict[str, bool | None]) -> list[str]:
    """A warning if the sheet that is read is adjusted, or the reason why others are passed over."""
    if adjusted[sheet]:
        return [
            f"By its name or title, the sheet {sheet!r} is seasonally adjusted already. Adjust "
            "the unadjusted figures instead."
        ]
    others = [name for name in adjusted if adjusted[name]]
    if others and adjusted[sheet] is False:
        return [
            f"The unadjusted sheet {sheet!r} is chosen over the seasonally adjusted "
            f"{listed(others, 5)}."
        ]
    return []
