"""Date rules, against dates that are known."""

import holidays
import numpy as np
import pytest

from analytics import Spec
from analytics.calendars.calendar import country_calendar
from analytics.calendars.named_feasts import FEASTS, feast_days
from analytics.calendars.rule_words import read, written
from analytics.calendars.rules import Almanac, Feast, MonthDay, Move, NthWeekday, Rule
from analytics.errors import DeseasonError


@pytest.mark.parametrize(
    ("text", "within", "days"),
    [
        ("the Friday after the fourth Thursday of November", "2018", ["11-23"]),
        ("the Monday after the 4th Thursday in november", "2019", ["12-02"]),
        ("3 days starting 23 days before Easter", "2019", ["03-29", "03-30", "03-31"]),
        ("the Friday before orthodox easter", "2024", ["05-03"]),
        ("2 weeks after Labor Day", "2019", ["09-16"]),
        ("the day before Chinese New Year", "2024", ["02-09"]),
        ("the last day of every month, or the working day before", "2021-05", ["05-28"]),
        ("the last day of every month, or the weekday before", "2021-05", ["05-31"]),
        ("15 April or the working day after", "2023", ["04-17"]),
        ("the 2nd last day of February", "2020", ["02-28"]),
        ("the 30th of every month", "2020-02", []),
        ("the fifth Friday of every month", "2019-04", []),
    ],
)
def test_a_rule_gives_its_days(text, within, days):
    almanac = Almanac(country_calendar("US", (), 2018, 2024, 2024), 2018, 2024)
    found = almanac.days(read(text)).astype("datetime64[D]").astype(str)
    assert [day[5:] for day in found if day.startswith(within)] == days


def test_every_rule_is_read_back_from_its_words():
    anchors = [Feast("Easter"), Feast("Labor Day"), NthWeekday(-1, 0), NthWeekday(4, 3, 11)]
    anchors += [
        MonthDay(d, m, Move("weekday", "after")) for d in (-3, -1, 1, 12, 22) for m in (None, 5)
    ]
    for rule in (Rule(a, o, n) for a in anchors for o in range(-9, 10) for n in (1, 4)):
        assert read(written(rule)) == rule


def test_the_feasts_come_every_year_and_passover_is_israels():
    years = range(1990, 2060)
    listed = holidays.country_holidays("IL", years=years, language="en_US", observed=False)
    assert set(feast_days("Passover", years)) == set(listed.get_named("Pesach", "exact"))
    for name in FEASTS:
        assert len(np.unique([day.year for day in feast_days(name, range(2005, 2035))])) == 30


@pytest.mark.parametrize(
    "text", ["", "the 31st of April", "the 6th Friday of May", "400 days after Easter"]
)
def test_a_day_that_cannot_be_is_refused(text):
    with pytest.raises(DeseasonError, match="The setting rules cannot be"):
        Spec(rules=[text])
