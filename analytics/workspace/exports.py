"""Tables as the files that people download."""

from collections.abc import Mapping

import pandas as pd

# For each format: its name in a menu, its file ending and its media type.
FORMATS = {"csv": ("CSV", "csv", "text/csv; charset=utf-8")}


def export(table: pd.DataFrame, format: str = "csv", about: Mapping[str, str] = {}) -> bytes:
    """The table as a file. A named index is its first column; `about` is source and settings."""
    if isinstance(index := table.index, pd.DatetimeIndex):
        timed = index.tz is not None or (index != index.normalize()).any()
        stamps = index.map(pd.Timestamp.isoformat) if timed else index.strftime("%Y-%m-%d")
        table = table.set_axis(pd.Index(stamps, name=index.name or "date"))
    return table.to_csv(index=table.index.name is not None, lineterminator="\n").encode()
