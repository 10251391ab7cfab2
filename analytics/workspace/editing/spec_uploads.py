"""An upload of X-13 spec files with their data: each spec makes one indicator."""

from collections import Counter
from collections.abc import Mapping
from pathlib import PurePosixPath
from typing import Any

from analytics.errors import DeseasonError
from analytics.jobs.tasks import task
from analytics.sources.table import Table
from analytics.sources.x13 import bundles
from analytics.sources.x13.reading import spec_table
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions import defining
from analytics.workspace.editing.uploads import Reading, file_names


@task
def read_specs(names: list[str], files: list[bytes]) -> list[tuple[str, Reading]]:
    flat = bundles.unpacked(list(zip(names, files, strict=True)))
    found = []
    for name in sorted(filter(bundles.is_spec, flat)):
        try:
            table = spec_table(flat[name], PurePosixPath(name).stem, bundles.among(flat, name))
            found.append((name, Reading(table)))
        except DeseasonError as error:
            found.append((name, Reading(None, str(error))))
    return found


def readings(desk: Desk, visitor: str, id: str) -> list[tuple[str, Reading]]:
    """Each spec file's name, with its series and settings or why there are none."""
    names, files = file_names(desk, visitor, id), desk.store.visitors.files(id)
    return desk.jobs.submit(read_specs, label="Reading", names=names, files=files).result()


def definition(name: str, table: Table) -> dict[str, Any]:
    return {"title": str(table.frame.columns[0]), "source": name, **table.settings}


def save_all(desk: Desk, tables: Mapping[str, Table], group: str, author: str = "") -> None:
    """An indicator for each spec, with the file's name as its id, or none at all."""
    titles = Counter(table.frame.columns[0] for table in tables.values())
    with desk.store.writing():
        known = {(entry.source, entry.group) for entry in defining.added(desk)}
        for name, table in tables.items():
            if (name, group) in known:
                raise DeseasonError(
                    f"{name} is an indicator of this group already. Name another group, or bring "
                    "it up to date with Add data on its page."
                )
            own, series = definition(name, table) | {"group": group}, table.series().dropna()
            own["title"] += f" ({name})" * (titles[own["title"]] > 1)
            defining.add(desk, PurePosixPath(name).stem, own, series, author=author)
