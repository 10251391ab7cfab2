"""Series that are no level of prices."""

import io

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import analytics
from analytics.inflation.forms import form_of
from dashboard.cli import main

DATES = pd.date_range("2007-01", periods=180, freq="MS", name="date")


def prices(pace, seed=0):
    """With this mean rise a month, in percent."""
    rng, months = np.random.default_rng(seed), np.arange(len(DATES))
    steps = pace * (1 + 0.5 * np.sin(months / 6)) + 0.3 * np.sin(months * np.pi / 6)
    steps += rng.normal(0, 0.1 + pace / 4, len(DATES))
    return pd.Series(100 * np.cumprod(1 + steps / 100), DATES)


@pytest.mark.parametrize("pace", [0.01, 0.2, 0.8])
def test_a_level_is_left_alone_at_any_scale(pace):
    for seed in range(5):
        assert {form_of(scale * prices(pace, seed)) for scale in (1, 0.03)} == {"index"}


@pytest.mark.parametrize("pace", [0.15, 0.8])
def test_an_index_on_the_month_before_is_chained(pace):
    level = prices(pace)
    steps = (100 * level / level.shift()).dropna()
    found = analytics.measure_inflation(steps, method="airline")
    assert "chained" in " ".join(found.notes)
    wanted = 100 * level.pct_change(12)
    assert found.rates["yoy"][-100:].to_numpy() == pytest.approx(wanted[-100:].to_numpy())
    stated = analytics.measure_inflation(steps, values="index", method="airline")
    assert stated.rates["index"].to_numpy() == pytest.approx(steps.to_numpy())
    with pytest.raises(analytics.DeseasonError, match="cannot be chained across 2010-05-01"):
        analytics.measure_inflation(steps.drop(pd.Timestamp("2010-05-01")))


def test_annual_rates_are_named_and_can_be_printed(tmp_path):
    rates = (100 * prices(0.3).pct_change(12)).dropna().round(1)
    rates.to_csv(file := tmp_path / "rates.csv")
    refused = CliRunner().invoke(main, ["inflation", str(file)])
    assert refused.exit_code and "look like annual rates" in refused.stderr
    shown = CliRunner().invoke(main, ["inflation", str(file), "--values", "annual-rates"])
    assert pd.read_csv(io.StringIO(shown.stdout))["yoy"].tolist() == pytest.approx(rates.tolist())
