import io
import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from analytics.aggregates.run import compare
from dashboard.cli import main
from tests.planted import assert_same_fit


@pytest.fixture
def deseason(folder, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setenv("DESEASON_WORKSPACE", str(folder))
    return lambda line: CliRunner().invoke(main, line.split(), catch_exceptions=False)


def table_of(done):
    assert done.exit_code == 0, done.stderr
    return pd.read_csv(io.StringIO(done.stdout), index_col=0)


def test_a_file_gives_the_librarys_table_and_report(deseason, folder):
    flags = "--total published --weights weights.csv --chain annual-overlap --method airline"
    done = deseason(f"compare parts.csv {flags} --report report.json")
    expected = compare(
        pd.read_csv(folder / "parts.csv", index_col=0, parse_dates=True),
        total="published",
        weights=pd.read_csv(folder / "weights.csv", index_col=0),
        chain="annual-overlap",
        method="airline",
    )
    assert done.stdout.startswith("date,original,direct,indirect,discrepancy\n2010-01-01,")
    np.testing.assert_allclose(table_of(done), expected.table, atol=1e-4)
    assert "The published total differs" in done.stderr
    assert json.loads((folder / "report.json").read_text())["reasons"][0] in done.stderr


def test_groups_and_differences(deseason):
    line = "compare parts.csv --group ab=a,b --components ab,-c --method airline"
    parts = table_of(deseason(f"{line} --table components"))
    np.testing.assert_allclose(parts["total"], parts["a"] + parts["b"] - parts["c"])
    np.testing.assert_allclose(table_of(deseason(f"{line} --column ab"))["indirect"], parts["ab"])
    parts = table_of(deseason(f"{line} --table reconciled --spread variance"))
    np.testing.assert_allclose(parts["ab"] - parts["c"], table_of(deseason(line))["direct"])


def test_an_id_gives_every_table_and_agrees_with_adjust(deseason):
    columns = {
        "growth": ["original", "direct", "indirect", "discrepancy", "opposite_signs"],
        "gap": ["published", "original", "gap"],
        "calendar": ["direct", "indirect"],
        "contributions": ["g", "c"],
        "revisions": ["route", "step", "count", "mean", "mean_absolute", "rms"],
        "tree": ["title", "depth", "share"],
    }
    for name, expected in columns.items():
        assert (
            list(table_of(deseason(f"compare index --table {name}")))[: len(expected)] == expected
        )
    levels = table_of(deseason("compare index"))
    for route in ("direct", "indirect"):
        adjusted = table_of(deseason(f"adjust index --route {route}"))["adjusted"]
        np.testing.assert_allclose(adjusted, levels[route])
    other = table_of(deseason("compare index --linking modified-weights"))
    assert_same_fit(other["direct"], levels["direct"])
    assert not np.allclose(other["indirect"], levels["indirect"], rtol=1e-7)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("c", "c has no components"),
        ("all --chain december", "Leave out --chain"),
        ("all --column nothing", "no group 'nothing'"),
        ("all --benchmark", "Add --table reconciled"),
        ("all --table gap", "no published total"),
        ("parts.csv --total sum", "no series 'sum'"),
        ("parts.csv --group ab", "NAME=A,B"),
        ("parts.csv --group x=a,y --group y=b,x", "form a cycle"),
        ("parts.csv --weights weights.csv", "The weight of published is missing"),
        ("parts.csv --weights none.csv", "none.csv"),
        ("parts.csv --components a,-b,-c --transform log", "Total: Logs need values above zero"),
    ],
)
def test_a_mistake_exits_with_2(deseason, line, message):
    done = deseason(f"compare {line}")
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
