"""Single series: their entries, their data, and the adjustment that is published for them."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import Spec
from analytics.errors import DeseasonError
from analytics.sources.read import Table, read_table
from analytics.workspace.adjusting import submit_adjustment
from analytics.workspace.catalogue import Entry, file_stamp
from analytics.workspace.jobs import Job

if TYPE_CHECKING:
    from analytics.workspace.facade import Workspace


def stamp(workspace: "Workspace") -> int:
    """Changes with anything stored that pages show."""
    return 0


def entries(workspace: "Workspace") -> list[Entry]:
    return list(workspace.catalogue.series.values())


def private_entry(workspace: "Workspace", id: str, visitor: str) -> Entry | None:
    return None


def has_data(workspace: "Workspace", entry: Entry) -> bool:
    return entry.file is not None


def observations(workspace: "Workspace", entry: Entry) -> pd.Series:
    if entry.file is None:
        raise DeseasonError(f"{entry.title} has not been fetched yet. Fetch the latest data.")
    return file_table(workspace, entry.file, entry.spec.timezone, entry.read).series(entry.column)


def saved_spec(workspace: "Workspace", entry: Entry) -> Spec:
    return entry.spec


def adjustment(
    workspace: "Workspace",
    entry: Entry,
    overrides: Mapping[str, Any],
    variant: Mapping[str, str],
    background: bool,
) -> Job[Adjustment]:
    regressors = file_table(workspace, entry.regressors).frame if entry.regressors else None
    series, spec = workspace.series(entry), workspace.spec(entry, overrides)
    return submit_adjustment(workspace.jobs, series, spec, regressors, background)


def file_table(
    workspace: "Workspace",
    file: str,
    timezone: str | None = None,
    options: Mapping[str, Any] | None = None,
) -> Table:
    """A file that the catalogue names, read again only when it changes."""
    path = workspace.catalogue.locate(file)
    key = (path, file_stamp(path), timezone, repr(options or {}))
    if (table := workspace.memory.get(key)) is None:
        table = read_table(path, timezone=timezone, **(options or {}))
        workspace.memory.put(key, table, int(table.frame.memory_usage().sum()))
    return table
