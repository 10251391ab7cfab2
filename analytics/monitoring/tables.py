"""Figures by the period and measure that an address asks for, as tables to download."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self, cast

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.errors import DeseasonError
from analytics.monitoring.display import HOWS, Display
from analytics.monitoring.quote import Measure
from analytics.series import formats, temporal
from analytics.series.frequency import Frequency

PERIODS = {"hour": Frequency.HOURLY, "day": Frequency.DAILY, "week": Frequency.WEEKLY}
PERIODS |= {"month": Frequency.MONTHLY, "quarter": Frequency.QUARTERLY}
_KNOWN = {"by": (*PERIODS,), "how": (*HOWS,), "show": ("level", "period", "week", "year")}


@dataclass(frozen=True)
class Asked:
    """Each is empty where it is left to the indicator. An empty `show` is the level."""

    by: str = ""
    how: str = ""
    show: str = ""

    @classmethod
    def of(cls, query: Mapping[str, str]) -> Self:
        for name, known in _KNOWN.items():
            if (value := query.get(name)) and value not in known:
                raise DeseasonError(f"{name} cannot be {value!r}. Use one of {', '.join(known)}.")
        show = query.get("show", "")
        return cls(query.get("by", ""), query.get("how", ""), "" if show == "level" else show)

    def nearest(self, result: Adjustment, measure: Measure) -> Display:
        """Data that are coarser than asked for keep their own period."""
        source = result.frequency
        wanted = PERIODS.get(self.by, source)
        frequency = wanted if wanted in temporal.coarser(source) else source
        if self.show and self.show not in temporal.lags_for(frequency):
            raise DeseasonError(
                f"{frequency.capitalize()} figures have no change on a {self.show} ago. Use "
                "show=period or show=year."
            )
        percent = temporal.suits_percent(result.observed) and not measure.rate
        how, lag = cast(temporal.How, self.how or "mean"), cast(temporal.Lag, self.show or None)
        # A nowcast's figures are changes already.
        return Display(source, frequency, how, None if measure.looks_ahead else lag, percent)

    def exactly(self, result: Adjustment, measure: Measure) -> Display:
        source, display = result.frequency, self.nearest(result, measure)
        offered = [each.unit.split()[-1] for each in (source, *temporal.coarser(source))]
        if self.by and self.by not in offered:
            raise DeseasonError(
                f"{source.capitalize()} data cannot be given by {self.by}. They can by "
                f"{formats.listing(offered)}."
            )
        if self.show and not display.lag:
            raise DeseasonError("A nowcast is a change already. Leave out show.")
        return display


def table_of(result: Adjustment, display: Display) -> pd.DataFrame:
    """`original`, `adjusted` and `trend`; by longer periods also whether each is `complete`."""
    table = result.history[["original", "adjusted", "trend"]]
    return display.measured(display.levels(table, result.spec.week_label, result.labels.index))


def shown(result: Adjustment, display: Display) -> pd.DataFrame:
    """Without the periods that are not over, or have not wholly begun."""
    table = table_of(result, display)
    if "complete" not in table:
        return table
    whole = table.index[table["complete"] == 1]
    return table.loc[whole[0] : whole[-1]] if len(whole) else table[:0]
