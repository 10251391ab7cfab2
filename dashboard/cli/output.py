"""Tables and JSON go to standard output or a file; notes go to standard error."""

import json
import math
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import pandas as pd

from analytics.series.formats import printable
from analytics.workspace.base.exports import FORMATS, export
from analytics.workspace.base.whole_file import write_whole
from analytics.workspace.series import change_words

if TYPE_CHECKING:
    from analytics.catalogue.entry import Entry
    from analytics.workspace.facade import Workspace


def write_table(table: pd.DataFrame, path: Path | None, about: Mapping[str, str] = {}) -> None:
    """As CSV, or in the format that the file's ending names."""
    ending = path.suffix.lower().lstrip(".") if path else "csv"
    write_bytes(export(table, ending if ending in FORMATS else "csv", about), path)


def write_json(value: Any, path: Path | None = None) -> None:
    write_bytes(f"{json.dumps(_finite(value), indent=2, ensure_ascii=False)}\n".encode(), path)


def write_notes(notes: Iterable[str]) -> None:
    for note in notes:
        click.echo(f"Note: {printable(note)}", err=True)


def write_bytes(content: bytes, path: Path | None) -> None:
    if path is not None and str(path) != "-":
        write_whole(path, content)
        return
    sys.stdout.buffer.write(content)
    sys.stdout.buffer.flush()


def _finite(value: Any) -> Any:
    """JSON has no NaN."""
    if isinstance(value, Mapping):
        return {name: _finite(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def write_standing(workspace: "Workspace", entry: "Entry | None" = None) -> None:
    """Waiting edits, and indicators that have left the catalogue: of one, or of all."""
    from analytics.workspace.definitions import defining
    from analytics.workspace.editing import reviews
    from analytics.workspace.series import saved_settings

    for each in [entry] if entry else workspace.entries().values():
        if each.waiting:
            state = "was declined" if each.waiting.declined else "is waiting for a decision"
            edit = change_words.in_words(defining.waiting_edit(each))
            how = f"To accept it: deseason decide {each.id} --accept"
            write_notes([f"An edit of {each.id} {state}, and is not in force. {edit}. {how}"])
    if entry and saved_settings.settings_of(workspace, entry).forecasts:
        write_notes(
            f"{entry.id} is held, and is without the latest changes to {below.id}. To take them "
            f"up: deseason decide {entry.id} --accept"
            for below in reviews.undecided_below(workspace, entry)
        )
    write_notes(
        f"{each.id} has left the catalogue, and its history is still in the store. To bring it "
        f"back: deseason restore {each.id}. If it was renamed, give the new entry "
        f'was = "{each.id}".'
        for each in defining.departed(workspace)
    )


def write_effects(workspace: "Workspace", change: Callable[["Workspace"], object]) -> None:
    """What a change would do to each indicator. It is not made."""
    from analytics.workspace.editing import previews

    rows = [(e.entry.id, e.in_words() or "None") for e in previews.effects(workspace, change)]
    write_table(pd.DataFrame(rows, columns=["indicator", "effect"]).map(printable), None)
