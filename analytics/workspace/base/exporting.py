"""Large downloads are written by a worker, within its limits of time and memory."""

from collections.abc import Mapping

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.jobs.tasks import task
from analytics.workspace.base.desk import Desk
from analytics.workspace.base.exports import export

# What takes a tenth of a second or so.
_MOST_CELLS = {"xlsx": 20_000, "csv": 400_000}


@task
def write_file(table: pd.DataFrame, format: str, about: dict[str, str]) -> bytes:
    return export(table, format, about)


def exported(desk: Desk, table: pd.DataFrame, format: str, about: Mapping[str, str]) -> bytes:
    """May raise `Pending`."""
    if table.size <= _MOST_CELLS.get(format, _MOST_CELLS["csv"]):
        return export(table, format, about)
    arguments = {"table": table, "format": format, "about": dict(about)}
    return desk.jobs.submit(
        write_file, label="Writing", start=True, background=False, **arguments
    ).result()


@task
def write_spec(result: Adjustment) -> bytes:
    from analytics.adjustment.spec_files.exporting import spec_file

    return spec_file(result).encode()


def as_spec_file(desk: Desk, result: Adjustment) -> bytes:
    """The program is run on it first. May raise `Pending`."""
    job = desk.jobs.submit(write_spec, label="Writing", start=True, background=False, result=result)
    return job.result()
