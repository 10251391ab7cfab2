"""Reading the series in a file."""

from dataclasses import dataclass
from os import PathLike

import pandas as pd

from analytics.errors import DeseasonError
from analytics.series.frequency import Frequency, infer_frequency


@dataclass(frozen=True, eq=False)
class Table:
    """The series of a file, one float column each, and what the reader should be told."""

    frame: pd.DataFrame
    frequency: Frequency
    notes: tuple[str, ...] = ()

    def series(self, column: str | None = None) -> pd.Series:
        names = list(self.frame.columns)
        if column is None and len(names) == 1:
            column = names[0]
        if column not in names:
            raise DeseasonError(f"Choose a column with --column: {', '.join(names[:12])}.")
        values = self.frame[column]
        return values.loc[values.first_valid_index() :]


def read_table(
    path: str | PathLike[str], column: str | None = None, timezone: str | None = None
) -> Table:
    """Every series of a file, or only `column`."""
    frame = pd.read_csv(path, index_col=0, parse_dates=True).rename_axis("date")
    frame = frame.select_dtypes("number").astype(float)
    table = Table(frame, infer_frequency(pd.DatetimeIndex(frame.index)))
    return table if column is None else Table(table.series(column).to_frame(), table.frequency)


def read_series(
    path: str | PathLike[str], column: str | None = None, timezone: str | None = None
) -> pd.Series:
    """One series of a file, indexed by date."""
    return read_table(path, column, timezone).series()
