"""Whether an indicator is late."""

import numpy as np
import pandas as pd

from analytics.monitoring.quote import Quote
from analytics.series.frequency import Frequency

# Days after the last observation's date by which a further one has usually been published.
LATE_AFTER = {Frequency.HOURLY: 3, Frequency.DAILY: 14, Frequency.BUSINESS_DAILY: 14}
LATE_AFTER |= {Frequency.WEEKLY: 21, Frequency.MONTHLY: 110, Frequency.QUARTERLY: 260}


def days_late(quote: Quote, today: pd.Timestamp, late_after: float | None = None) -> int:
    """The days by which the next observation is overdue, or 0."""
    age = (today.tz_localize(None) - quote.last.tz_localize(None)) / pd.Timedelta(days=1)
    return max(int(np.ceil(age - (late_after or LATE_AFTER[quote.display.source]))), 0)
