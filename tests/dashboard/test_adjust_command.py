import io
import json
import socket
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import analytics
from dashboard.cli import COMMANDS, main
from tests.planted import assert_same_fit
from tests.workspace.samples import catalogue_in, weekly

COLUMNS = "date,original,adjusted,trend,factor,seasonal,calendar,outliers,irregular,imputed"


@pytest.fixture
def deseason(tmp_path, monkeypatch):
    monkeypatch.chdir(catalogue_in(tmp_path, calendar="US"))
    monkeypatch.setenv("DESEASON_WORKSPACE", str(tmp_path))
    return lambda line: CliRunner().invoke(main, line.split())


def test_the_table_is_the_librarys_and_notes_go_to_standard_error(deseason):
    done = deseason("adjust rides.csv --method airline --horizon 3")
    assert done.stdout.startswith(f"{COLUMNS},seasonal_year\n2015-01-03,")
    expected = analytics.adjust(weekly(), method="airline", horizon=3)
    table = pd.read_csv(io.StringIO(done.stdout), index_col=0)
    assert_same_fit(table, expected.components)
    assert expected.notes[0] in done.stderr


def test_an_id_has_the_catalogues_settings_under_the_flags(deseason):
    as_file = "adjust rides.csv --method airline --transform log --calendar"
    assert deseason("adjust rides --transform log").stdout == deseason(f"{as_file} US").stdout


def test_the_report_holds_a_spec_that_repeats_the_result(deseason, tmp_path):
    assert deseason("adjust rides --report report.json -o first.csv").stdout == ""
    report = json.loads((tmp_path / "report.json").read_text())
    assert {"theta", "theta_seasonal"} <= set(report["parameters"])
    (tmp_path / "spec.toml").write_text(analytics.Spec.from_dict(report["spec"]).to_toml())
    again = deseason("adjust rides.csv --spec spec.toml")
    assert again.stdout == (tmp_path / "first.csv").read_text()


def test_a_spec_saved_by_a_windows_editor_is_read(deseason, tmp_path):
    (tmp_path / "spec.toml").write_text(analytics.Spec(method="airline").to_toml(), "utf-8-sig")
    done = deseason("adjust rides.csv --spec spec.toml")
    assert done.stdout.startswith(COLUMNS)
    assert done.stdout == deseason("adjust rides.csv --method airline").stdout


def test_own_regressors_are_taken_out(deseason, tmp_path):
    strike = pd.Series(np.arange(260) % 37 == 0, weekly().index, float, "strike")
    strike.to_csv(tmp_path / "strike.csv")
    (weekly() - 20 * strike).rename("rides").to_csv(tmp_path / "hit.csv")
    deseason("adjust hit.csv --regressors strike.csv --transform none --report report.json")
    (effect,) = json.loads((tmp_path / "report.json").read_text())["effects"]
    assert effect["estimate"] == pytest.approx(-20, abs=1.5)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("adjust ride", "Did you mean rides?"),
        ("adjust nowhere/rides.csv", "rides.csv"),
        ("adjust rides --column other", "Leave out --column"),
        ("adjust rides.csv --calendar XX", "XX"),
        ("adjust rides.csv --method x11", "does not apply to weekly"),
        ("adjust rides.csv --horizon -1", "horizon"),
        ("adjust rides.csv --spec absent.toml", "Check --spec"),
        ("adjust rides.csv --release 1", "needs an id"),
        ("adjust rides.csv -o absent/out.csv", "cannot be written"),
        ("worker", "Set DESEASON_BROKER"),
    ],
)
def test_a_mistake_exits_with_2_and_one_message(deseason, line, message):
    done = deseason(line)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr.splitlines()[-1]


def test_the_help_lists_every_command(deseason):
    listed = deseason("--help").stdout.partition("Commands:")[2]
    assert [line.split()[0] for line in listed.strip().splitlines()] == list(COMMANDS)


def test_a_port_in_use_is_named(deseason):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = deseason(f"serve --port {taken.getsockname()[1]}")
    assert done.exit_code == 2
    assert "Choose another --host or --port" in done.stderr


def test_adjusting_a_file_loads_no_web_library(deseason):
    code = (
        "import sys; from dashboard.cli import main\n"
        "main(['adjust', 'rides.csv', '-o', 'out.csv'], standalone_mode=False)\n"
        "print({'dash', 'flask', 'plotly', 'statsmodels', 'httpx'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize("name", COMMANDS)
def test_no_flag_has_two_meanings(name):
    flags = [flag for option in main.get_command(None, name).params for flag in option.opts]
    assert len(flags) == len(set(flags))


def test_the_kind_of_series_is_set_by_flags_as_by_a_spec_file(deseason, tmp_path):
    (tmp_path / "kind.toml").write_text(
        'closed = ["December", "January"]\nforce_totals = true\nfortnight = true\n'
        'links = [{ date = "2017-01-01", factor = 0.9 }]\n'
        'add_outliers = [{ kind = "RP", date = "2016-03-01", end = "2016-09-01" }]\n'
    )
    flags = "--closed Dec-Jan --force-totals --fortnight --rebased 2017-01-01:0.9"
    done = deseason(f"adjust rides.csv {flags} --add-outlier RP:2016-03-01/2016-09-01")
    assert done.stdout.startswith(f"{COLUMNS},seasonal_year,closed\n")
    assert done.stdout == deseason("adjust rides.csv --spec kind.toml").stdout
