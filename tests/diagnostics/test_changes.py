"""The verdict on the changes that get quoted, and what follows from a poor one."""

import re

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import stats

import analytics
from analytics.diagnostics.changes import changes_by, examine_changes
from analytics.diagnostics.subject import Subject
from analytics.diagnostics.verdict import diagnose, gravest
from analytics.workspace.facade import Workspace
from dashboard.cli import main
from tests import planted, seasons
from tests.diagnostics import simulated as sim
from tests.monitoring.planted import catalogue, shown, weekly


def left_in(frequency, size, kind="white", seed=0, years=None):
    dates = sim.dates_of(frequency, years)
    trend, irregular = sim.background(dates, frequency, kind, np.random.default_rng(seed))
    left = size * np.isin(dates.month, (6, 7, 8))
    return sim.made_up(frequency, trend, irregular, sim.season(dates, frequency), left)


def test_a_leftover_lost_in_a_days_noise_spoils_the_monthly_changes():
    diagnosis = diagnose(left_in("daily", 0.6, years=12))
    assert (
        diagnosis.evidence["seasonality"]["year"]["tests"]["after"]["all"]["size"]["irregular_sd"]
        < 0.7
    )
    assert diagnosis.verdict == "poor"
    pattern = r"Every year the adjusted series still \w+ by about ([\d.]+)% in the \w+ quarter, "
    assert float(re.match(pattern, diagnosis.reasons[0])[1]) == pytest.approx(0.4, abs=0.1)
    monthly = diagnosis.evidence["changes"][1]
    assert monthly["where"] in ("June", "September")
    assert abs(monthly["largest"]["percent"]) == pytest.approx(0.6, abs=0.15)
    assert monthly["usual"]["percent"] == pytest.approx(np.sqrt(2 / 30.4), rel=0.15)


def test_the_test_is_an_analysis_of_variance():
    subject = Subject.of(left_in("monthly", 1.0))
    changes, places = changes_by(subject.after, "quarter")
    np.testing.assert_allclose(changes, subject.after.resample("QS").mean().diff()[1:])
    expected = stats.f_oneway(*(changes[places == quarter] for quarter in range(4)))
    assert examine_changes(subject)[0].p_value == pytest.approx(expected.pvalue)


def test_a_crisis_hides_no_leftover_whatever_the_method():
    result = left_in("weekly", 4.0, "walk")
    path = seasons.crisis(result.history.index, "2015-03-15", 0.3, 2) ** np.random.default_rng(
        0
    ).uniform(0.7, 1.3, 522)
    result.components[["original", "adjusted"]] *= path.to_numpy()[:, None]
    assert any(test.found for test in examine_changes(Subject.of(result)))


@pytest.mark.parametrize("frequency", ["daily", "weekly", "monthly"])
def test_chance_seldom_recurs(frequency):
    results = [left_in(frequency, 0, sim.NOISES[seed % 6], seed) for seed in range(60)]
    found = [any(test.found for test in examine_changes(Subject.of(each))) for each in results]
    assert np.mean(found) <= 0.05


@pytest.mark.parametrize("size", [0, 0.3, 3])
def test_the_brief_verdict_is_the_full_one(size):
    result = left_in("daily", size, "autoregressive")
    full = diagnose(result)
    assert gravest(result).verdict == full.verdict
    assert full.verdict == "good" or gravest(result).text == full.reasons[0]


def with_solar_noons():
    """Hourly prices that fall to a floor on sunny noons, which no product of factors can hold."""
    dates, rng = planted.dates_of("hourly", 1), np.random.default_rng(0)
    sun = np.repeat(rng.uniform(0.7, 1, len(dates) // 24), 24) * (np.abs(dates.hour - 12) < 3)
    return pd.Series(np.maximum(10 + rng.normal(0, 1, len(dates)) - 10 * sun, 0.01), dates)


def test_a_poor_default_gives_way_to_a_clearly_better_setting(monkeypatch):
    monkeypatch.setattr("analytics.adjustment.choose.transform.prefers_logs", lambda *given: True)
    series = with_solar_noons()
    assert diagnose(analytics.adjust(series, method="structural")).verdict == "poor"
    assert analytics.adjust(series, transform="log", method="structural").transform == "log"
    result = analytics.adjust(series)
    assert result.transform == "none"
    assert re.match(r"The usual settings gave a poor result\. .*%.* Subtracting", result.notes[0])
    assert diagnose(result).verdict != "poor"
    planted.assert_same_fit(analytics.adjust(series, result.spec).components, result.components)


def test_what_the_user_chose_is_never_overruled():
    result = analytics.adjust(planted.simulated("daily")[0], cycles=("week",))
    assert (result.method, result.cycles) == ("structural", ("week",))
    assert diagnose(result).verdict == "poor"


@pytest.mark.parametrize(("cycles", "poor"), [([], True), (["year"], False)])
def test_a_poor_verdict_stands_beside_the_figure(tmp_path, cycles, poor):
    catalogue(tmp_path, x={"data": weekly(), "cycles": cycles})
    with Workspace(tmp_path) as workspace:
        assert (
            "ups and downs. Quote this with care"
            in re.sub(r"\s+", " ", shown(workspace, "series", "x")).replace(" .", ".")
        ) == poor
        assert ("Poorly adjusted" in shown(workspace)) == poor
    ran = CliRunner().invoke(main, ["adjust", "x", "--workspace", str(tmp_path)])
    assert bool(re.search(r"Warning: The adjustment is poor.* still .*%", ran.stderr)) == poor
    assert ran.stdout.startswith("date,")
