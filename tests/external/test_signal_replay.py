"""The signal on real series. The whole replay is a benchmark."""

import pandas as pd
import pytest

import analytics
from tests import references as ref


@pytest.mark.parametrize("end", ["2026-03-01", "2026-03-08", "2026-03-30"])
def test_the_closing_of_hormuz_stays_flagged_for_a_month(shared, end):
    ships = ref.table(next(shared.glob("test-only/recent/hormuz*"))).iloc[:, 0]
    found = analytics.signal(analytics.adjust(ships[:end]))
    assert found.surprise.date == pd.Timestamp("2026-03-01") and found.surprise.size < -80
    assert found.direction != "rising"


def test_a_few_ships_a_day_give_no_percentage(shared):
    ships = ref.table(next(shared.glob("test-only/recent/hormuz*"))).iloc[:, 0]
    found = analytics.signal(analytics.adjust(ships))
    assert not found.percent and "few counts" in {each.code for each in found.caveats}
