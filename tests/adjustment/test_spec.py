import datetime as dt
import tomllib

import pytest

import analytics
from analytics import DeseasonError, Spec
from tests.planted import assert_same_fit, simulated

# Format 1 with every field. Whatever later releases do, this must go on opening.
STORED = """
format = 1
method = "dsa"
transform = "log"
horizon = 365
start = "2015-01-01"
end = "2019-12-31"
timezone = "Europe/Berlin"
week_label = "end"
nonnegative = true
calendar = "DE"
effects = ["Good Friday"]
cycles = ["week", "year"]
outliers = "none"
drop_outliers = ["2017-03-01"]
critical_value = 6.0
order = [1, 1, 1]
seasonal_order = [0, 1, 1]
harmonics = 20
region_weights = { BY = 2.0, HH = 1.0 }
windows = { week = 13 }
robust = { year = false }
events = [{ name = "Fair \\"A\\"", dates = ["2016-04-01"], before = 1, after = 2 }]
effect_breaks = [{ name = "Good Friday", date = "2018-01-01" }]
add_outliers = [{ kind = "LS", date = "2016-06-01" }]
"""


def test_format_1_opens_whole():
    spec = Spec.from_toml(STORED)
    assert spec.to_dict() == tomllib.loads(STORED)
    assert Spec.from_toml(spec.to_toml()) == spec
    assert spec.add_outliers[0].date == dt.date(2016, 6, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 2", "Upgrade Deseason"),
        ("method = ", "not valid TOML"),
        ("metod = 'dsa'", "no setting 'metod'. The settings are: method"),
        ("method = 'stl'", "method cannot be 'stl'"),
        ("windows = { week = 8 }", "must be an odd number"),
        ("horizon = -1", "greater than or equal to 0"),
    ],
)
def test_bad_settings_are_explained(text, message):
    with pytest.raises(DeseasonError, match=message):
        Spec.from_toml(text)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"method": "x11"}, "does not apply to weekly data. Choose .*structural or airline"),
        ({"cycles": ["week"]}, "Weekly data have no weekly cycle"),
        ({"start": "2030-01-01"}, "Widen the span"),
        ({"timezone": "Berlin"}, "not a time zone"),
        ({"region_weights": {"BY": 1}}, "need a country"),
    ],
)
def test_settings_that_do_not_suit_the_series_are_explained(settings, message):
    with pytest.raises(DeseasonError, match=message):
        analytics.adjust(simulated("weekly")[0], **settings)


def test_a_span_cuts_the_series_before_it_is_adjusted():
    series = simulated("weekly")[0]
    result = analytics.adjust(series, start="2013-01-01", end="2018-12-31")
    assert_same_fit(result.components, analytics.adjust(series["2013":"2018"]).components)


def test_every_public_name_loads():
    assert all(getattr(analytics, name).__doc__ for name in analytics.__all__)
