"""Finding the series that a user means by a name."""

import difflib
import re
from collections.abc import Callable, Sequence
from itertools import pairwise

from analytics.errors import DeseasonError
from analytics.sources.files.columns import Found
from analytics.sources.files.words import squeezed


class NoSuchSeries(DeseasonError):
    """No series of the table goes by this name."""


def listed(names: Sequence[str], most: int = 12) -> str:
    shown = ", ".join(repr(name[:80]) for name in names[:most])
    return shown + (f" and {len(names) - most} more" if len(names) > most else "")


def choose(found: list[Found], wanted: str) -> Found:
    """The one series with this name, or failing that, with these labels."""
    bare = squeezed(wanted) or wanted
    pieces = {squeezed(piece) for piece in re.split(r"[,;|]", wanted)}
    tests: tuple[Callable[[Found], bool], ...] = (
        lambda series: series.name == wanted,
        lambda series: series.name.casefold() == " ".join(wanted.split()).casefold(),
        lambda series: squeezed(series.name) == bare,
        lambda series: bare in _labels(series),
        lambda series: bare in _codes(series.name),
        lambda series: "" not in pieces and pieces <= _labels(series) | _pieces(series),
    )
    for test in tests:
        matching = [series for series in found if test(series)]
        if len(matching) == 1:
            return matching[0]
        if matching:
            raise DeseasonError(
                f"{wanted!r} fits {len(matching)} series: {listed([s.name for s in matching])}. "
                "Give one of these names in full."
            )
    names = [series.name for series in found]
    near = [name for name in names if bare in squeezed(name)]
    near += difflib.get_close_matches(wanted, names[:5000])
    offered = listed(list(dict.fromkeys(near + names)))
    raise NoSuchSeries(f"There is no column {wanted!r}. Choose one of: {offered}.")


def _labels(series: Found) -> set[str]:
    texts = [squeezed(text) for _, text in series.labels]
    pairs = [squeezed(header + text) for header, text in series.labels]
    return {*texts, *pairs, *(a + b for a, b in pairwise(texts))}


def _codes(name: str) -> set[str]:
    """What stands before or in brackets, and words such as LPMAUYM that are codes."""
    words = [word for word in name.split() if len(word) > 3 and word.isupper()]
    return set(map(squeezed, [*re.split(r"[()\[\]]", name), *words])) - {""}


def _pieces(series: Found) -> set[str]:
    """The codes within a key, and each label up to a bracket, or on either side of a colon."""
    pieces = set()
    for text in (series.name, *(text for _, text in series.labels)):
        pieces |= {squeezed(text[: mark.start()]) for mark in re.finditer(r"[(\[:]", text)}
        pieces.add(squeezed(text.partition(": ")[2]))
        if " " not in text:
            pieces |= set(map(squeezed, text.split(",")))
    return pieces
