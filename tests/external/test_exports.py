"""Files as people download them from twelve publishers."""

import json

import pandas as pd
import pytest

from analytics.sources.read import read_table

# The answers describe these two series; their names are part of the description.
COLUMNS = {"ons_annual_monthly_mixed.csv": "CDKO"}
ZONES = {"smard_hourly_load_de.csv": "Europe/Berlin", "entsoe_hourly_load_ch.csv": "Europe/Zurich"}


@pytest.mark.parametrize("number", range(20))
def test_export_gives_the_published_answer(shared, number):
    folder = shared / "test-only" / "exports"
    answers = json.loads((folder / "expected.json").read_text(encoding="utf-8"))["files"]
    name, answer = sorted(answers.items())[number]
    table = read_table(folder / name, COLUMNS.get(name, answer["series"]), ZONES.get(name))
    values = table.series().dropna()
    assert table.frequency == answer["frequency"].split()[0]
    assert values.index[0] == pd.Timestamp(answer["first_date"])
    assert values.index[-1] == pd.Timestamp(answer["last_date"])
    assert len(values) == answer["count"]
    assert (values.iloc[0], values.iloc[-1]) == (answer["first_value"], answer["last_value"])
    assert values.sum() == pytest.approx(answer["sum"], rel=1e-9)
