"""Files as people download them from twelve publishers."""

import io
import json

import pandas as pd
import pytest
from click.testing import CliRunner

from dashboard.cli import main

# The answer describes this series by more than its name.
COLUMNS = {"ons_annual_monthly_mixed.csv": "CDKO"}
ZONES = {"smard_hourly_load_de.csv": "Europe/Berlin", "entsoe_hourly_load_ch.csv": "Europe/Zurich"}


@pytest.mark.parametrize("number", range(20))
def test_export_gives_the_published_answer(shared, number):
    folder = shared / "test-only" / "exports"
    answers = json.loads((folder / "expected.json").read_text(encoding="utf-8"))["files"]
    name, answer = sorted(answers.items())[number]
    flags = ["--column", COLUMNS.get(name, answer["series"])]
    flags += ["--timezone", ZONES[name]] if name in ZONES else []
    result = CliRunner().invoke(main, ["read", str(folder / name), *flags])
    assert f"Read 1 {answer['frequency'].split()[0]} series." in result.stderr
    values = pd.read_csv(io.StringIO(result.stdout), index_col="date")["value"].dropna()
    assert pd.Timestamp(values.index[0]) == pd.Timestamp(answer["first_date"])
    assert pd.Timestamp(values.index[-1]) == pd.Timestamp(answer["last_date"])
    assert len(values) == answer["count"]
    assert (values.iloc[0], values.iloc[-1]) == (answer["first_value"], answer["last_value"])
    assert values.sum() == pytest.approx(answer["sum"], rel=1e-9)
