"""The largest calculation that is taken on. Each limit is far above what real series need."""

from analytics.adjustment.spec import Spec
from analytics.errors import DeseasonError
from analytics.series.frequency import Frequency

# In years. Time and memory grow with the number of periods, so finer data get fewer.
_LONGEST = {Frequency.HOURLY: 100, Frequency.DAILY: 300, Frequency.BUSINESS_DAILY: 300}
_LONGEST_OTHERWISE, _LONGEST_HORIZON = 500, 100
_MOST_REGRESSORS, _MOST_EVENTS, _MOST_OUTLIERS = 500, 200, 2000


def check_size(periods: int, frequency: Frequency, spec: Spec, regressors: int) -> None:
    year, unit = frequency.per_year, f"{frequency.unit}s"
    for what, given, most in (
        (f"{unit} of data", periods, int(year * _LONGEST.get(frequency, _LONGEST_OTHERWISE))),
        (f"{unit} of horizon", spec.horizon, int(year * _LONGEST_HORIZON)),
        ("regressors", regressors, _MOST_REGRESSORS),
        ("events", len(spec.events), _MOST_EVENTS),
        ("date rules", len(spec.rules) + len(spec.drop_rules), _MOST_EVENTS),
        ("added outliers", len(spec.add_outliers), _MOST_OUTLIERS),
    ):
        if given > most:
            raise DeseasonError(
                f"One calculation takes at most {most:,} {what}, and this has {given:,}. Use fewer."
            )
