"""The providers' limits, on a clock that only the pauses move."""

import datetime as dt
import json
from types import SimpleNamespace

import pandas as pd
import pytest

from analytics.errors import DeseasonError
from analytics.sources.providers import fetch
from analytics.sources.providers.query import Query, Round
from tests.sources.loopback import KEY, Answer

START = dt.datetime(2026, 3, 2, 10, 20, tzinfo=dt.UTC).timestamp()
DAILY = {"daily": {"time": ["2020-01-01"], "temperature_2m_mean": [1.0]}}


@pytest.fixture
def clock(provider, monkeypatch):
    fake = SimpleNamespace(time=lambda: START + sum(provider.pauses))
    for module in ("quota", "refusals"):
        monkeypatch.setattr(f"analytics.sources.providers.{module}.time", fake)
    return fake.time


def exceeded(limit):
    reason = f"{limit} API request limit exceeded. Please try again."
    return Answer(json.dumps({"error": True, "reason": reason}).encode(), 429)


def place(shared):
    """With 9,800 days, which count as 70 calls."""
    return Query("openmeteo", "50,8", start=dt.date.today() - dt.timedelta(9806), round=shared)


def test_open_meteo_is_paced_by_the_weight_of_its_requests(provider, clock):
    calls, shared = [], Round()

    def answer(request):
        span = [pd.Timestamp(request.query.get(f"{end}_date", 0)) for end in ("start", "end")]
        calls.append((clock(), max(((span[1] - span[0]).days + 1) / 14 / 10, 1)))
        return DAILY

    provider.answer = answer
    for n in range(70):
        fetch(place(shared))
        assert bool(provider.pauses) == (n >= 8)
    assert max(sum(w for at, w in calls if end - 60 < at <= end) for end, _ in calls) == 8 * 71
    with pytest.raises(DeseasonError, match=r"5,000 requests an hour.*after 11:21 UTC"):
        fetch(place(shared))


def test_open_meteo_s_limit_for_a_minute_costs_a_minute(provider, clock):
    provider.answer, provider.faults = lambda request: DAILY, [exceeded("Minutely")]
    assert fetch(place(Round())).series.tolist() == [1]
    assert provider.pauses == [60]


@pytest.mark.parametrize(
    ("limit", "said"),
    [
        ("Hourly", "5,000 requests an hour.*11:01 UTC on 2 March"),
        ("Daily", "10,000 requests a day.*00:01 UTC on 3 March"),
    ],
)
def test_open_meteo_s_longer_limits_end_with_the_clock(provider, clock, limit, said):
    provider.answer, shared = lambda request: exceeded(limit), Round()
    for _ in range(2):
        with pytest.raises(DeseasonError, match=said):
            fetch(place(shared))
    assert len(provider.requests) == 1


def test_a_limit_without_a_name_does_not_cost_a_day(provider, clock):
    provider.answer = lambda request: Answer(status=429)
    with pytest.raises(DeseasonError, match="10:22 UTC on 2 March"):
        fetch(place(Round()))


@pytest.mark.parametrize(("key", "requests", "pauses"), [("", 121, [60]), (KEY, 5, [1, 1])])
def test_fred_is_paced(provider, clock, monkeypatch, key, requests, pauses):
    monkeypatch.setenv("FRED_API_KEY", key)
    keyed = {"count": 1, "observations": [{"date": "2020-01-01", "value": "1"}]}
    provider.answer = lambda request: keyed if key else "date,x\n2020-01-01,1\n2020-01-02,2\n"
    shared = Round()
    for _ in range(requests):
        fetch(Query("fred", "X", since=pd.Timestamp("2020"), round=shared))
    assert provider.pauses == pytest.approx(pauses)
