"""Tables and JSON go to standard output or a file; notes go to standard error."""

import json
import math
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import pandas as pd

from analytics.workspace.base.exports import FORMATS, export
from analytics.workspace.base.whole_file import write_whole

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
        click.echo(f"Note: {note}", err=True)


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
    from analytics.workspace.series import saved_settings

    for each in [entry] if entry else workspace.entries().values():
        if each.waiting:
            state = "was declined" if each.waiting.declined else "is waiting for a decision"
            edit = saved_settings.in_words(defining.waiting_edit(each))
            how = f"To accept it: deseason decide {each.id} --accept"
            write_notes([f"An edit of {each.id} {state}, and is not in force. {edit}. {how}"])
    write_notes(
        f"{each.id} has left the catalogue, and its history is still in the store. To bring it "
        f"back: deseason restore {each.id}. If it was renamed, give the new entry "
        f'was = "{each.id}".'
        for each in defining.departed(workspace)
    )
