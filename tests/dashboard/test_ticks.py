import pandas as pd
import pytest

from analytics.series.frequency import Frequency
from dashboard.figures.timeline import Line, timeline


@pytest.mark.parametrize(("step", "tick"), [("D", 86_400_000), ("364D", None)])
def test_a_tick_a_day_only_over_a_few_days(step, tick):
    values = pd.Series(1.0, pd.date_range("2015", periods=7, freq=step))
    figure = timeline([Line("Factor", values)], Frequency.DAILY)
    assert figure["layout"]["xaxis"].get("dtick") == tick
