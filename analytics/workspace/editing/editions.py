"""Two editors at once: a form is refused if what it changes has changed since it was drawn."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.store.database import Conflict as Conflict
from analytics.workspace.base.desk import Desk

_CHOICES = ("country", "refresh_every", "boards")
_PATIENCE_SECONDS = 120


def version(desk: Desk, entry: Entry | None) -> str:
    """Of an indicator's definition, settings and factors, or of the workspace's own choices."""
    if entry:
        return str(edit.id if (edit := desk.store.record.last_edit(entry.key)) else 0)
    chosen = [desk.store.preferences.get(name) for name in _CHOICES]
    return hashlib.sha256(repr(chosen).encode()).hexdigest()[:12]


@contextmanager
def unchanged_since(desk: Desk, entry: Entry | None, seen: str) -> Iterator[None]:
    """No other form comes between the check and the change."""
    with desk.store.lock("editing", _PATIENCE_SECONDS) as held:
        if not held:
            raise DeseasonError("Another change is still being saved. Try again in a minute.")
        if seen != version(desk, entry):
            who, what = "Somebody else", ""
            if entry and (edit := desk.store.record.last_edit(entry.key)):
                who, what = edit.author or who, f" ({formats.when(edit.at)}: {edit.what})"
            raise Conflict(
                f"{who} changed this while you were working{what}, so yours was not saved. "
                "What you entered is still here. If you save again, it takes the place of theirs."
            )
        yield
