"""What the reader returns."""

from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from analytics.errors import DeseasonError, hint
from analytics.series.frequency import Frequency, infer_frequency, open_weekdays
from analytics.sources.files.choice import choose, listed
from analytics.sources.files.columns import Found
from analytics.sources.files.timeline import frequency_of


@dataclass(frozen=True, eq=False)
class Table:
    """The series of a file, one float column each, and what the user should be told.

    Attributes:
        how: The way the file was read, under the names of the options that correct it.
        sheets: The sheets of a workbook.
        skipped: The series that were left out, each with the reason.
        guessed_mark: Whether the numbers could also be read with the other decimal mark.
        units: The titles above the table that state a base or a unit.
        other_names: For each series, the further labels that only it has, such as its code.
        settings: Those that the file gives for its series, as an X-13 spec file does.
    """

    frame: pd.DataFrame
    notes: tuple[str, ...] = ()
    how: dict[str, str] = field(default_factory=dict)
    sheets: tuple[str, ...] = ()
    skipped: dict[str, str] = field(default_factory=dict)
    guessed_mark: bool = False
    units: str = ""
    settings: dict[str, str] = field(default_factory=dict)
    other_names: dict[str, tuple[str, ...]] = field(default_factory=dict)

    @cached_property
    def frequency(self) -> Frequency:
        """Refuses data that have none, such as annual weights, which can still be read."""
        return infer_frequency(pd.DatetimeIndex(self.frame.dropna(how="all").index))

    def series(self, column: str | None = None) -> pd.Series:
        """One series from its first value to its last. A lone series needs no name."""
        names = list(self.frame.columns)
        if column is not None:
            name = choose([Found(name, (), 0) for name in names], column).name
        elif len(names) == 1:
            name = names[0]
        elif names[:2] == ["original", "adjusted"]:
            # One of our own downloads.
            name = "original"
        else:
            raise DeseasonError(
                f"The file holds {len(names)} series: {listed(names)}. Choose one."
                + hint("--column NAME")
            )
        return trimmed(self.frame[[name]])[name]


def trimmed(frame: pd.DataFrame) -> pd.DataFrame:
    """Without empty rows at the ends, or on days when there is never a value."""
    observed = frame.notna().any(axis=1).to_numpy()
    if observed.all():
        return frame
    dates = pd.DatetimeIndex(frame.index)
    keep = (dates >= dates[observed].min()) & (dates <= dates[observed].max())
    frequency = frequency_of(dates[observed])
    if frequency is Frequency.BUSINESS_DAILY:
        keep &= observed | dates.day_of_week.isin(open_weekdays(dates[observed]))
    elif frequency and frequency != frequency_of(dates[keep]):
        keep = observed
    return frame[keep]
