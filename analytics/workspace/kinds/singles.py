"""A single series, whose values come from a file, an upload or a provider."""

from contextlib import suppress

import pandas as pd

from analytics.catalogue.entry import Entry
from analytics.catalogue.kinds import Single
from analytics.errors import DeseasonError
from analytics.series.frequency import is_annual
from analytics.workspace.base.desk import Desk
from analytics.workspace.kinds.adjusting import Adjusted
from analytics.workspace.series import raw_data


class Series(Adjusted[Single]):
    def inputs(self, desk: Desk) -> list[Entry]:
        return []

    def has_data(self, desk: Desk) -> bool:
        return raw_data.has_data(desk, self.entry)

    def is_annual(self, desk: Desk) -> bool:
        with suppress(DeseasonError):
            return is_annual(self.observations(desk))
        return False

    def observations(self, desk: Desk, as_of: str | None = None) -> pd.Series:
        return raw_data.observations(desk, self.entry, as_of)
