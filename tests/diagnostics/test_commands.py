import io
import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from dashboard.cli import main
from tests.diagnostics import simulated as sim


@pytest.fixture
def file(tmp_path):
    dates = sim.dates_of("quarterly", 10)
    series = sum(sim.background(dates, "quarterly", "walk", np.random.default_rng(0)))
    (series + sim.season(dates, "quarterly")).rename("sales").to_csv(tmp_path / "sales.csv")
    return str(tmp_path / "sales.csv")


def run(*arguments):
    result = CliRunner().invoke(main, arguments)
    assert result.exit_code == 0, result.output
    return result.stdout


def test_diagnose_as_json(file):
    report = json.loads(run("diagnose", file, "--json"))
    year = report["seasonality"]["year"]
    assert (report["verdict"], year["before"], year["after"]) == ("good", True, False)
    assert year["tests"]["before"]["all"]["qs"]["p_value"] < 0.001
    assert report["statistics"]["q"] < 1


def test_diagnose_in_words_with_stability(file):
    text = run("diagnose", file, "--method", "airline", "--stability")
    assert text.startswith("Verdict: good\n- The annual pattern is gone")
    assert "4 quarters later" in text
    assert "stable across 4 sliding spans" in text


def test_a_spec_that_removes_nothing_is_called_poor(file, tmp_path):
    (tmp_path / "spec.toml").write_text("cycles = []")
    assert run("diagnose", file, "--spec", str(tmp_path / "spec.toml")).startswith("Verdict: poor")


def test_periodic_in_each_form(file):
    report = json.loads(run("periodic", file, "--terms", "seasonal-intercepts", "--json"))
    assert np.prod(report["alpha"]) == pytest.approx(1)
    assert report["lr_tau"] ** 2 == pytest.approx(report["lr"])
    assert run("periodic", file, "--terms", "seasonal_intercepts").startswith(report["conclusion"])
    table = pd.read_csv(io.StringIO(run("periodic", file, "--differences")))
    assert list(table) == ["date", "periodic", "seasonal", "double"]


def test_a_composite_has_no_adjustment_to_diagnose():
    result = CliRunner().invoke(main, ["diagnose", "us_activity"])
    assert result.exit_code == 2
    assert "not adjusted itself" in result.stderr


def test_a_wrong_choice_exits_with_2(file):
    result = CliRunner().invoke(main, ["periodic", file, "--terms", "everything"])
    assert result.exit_code == 2
    assert "constant_trend" in result.stderr
