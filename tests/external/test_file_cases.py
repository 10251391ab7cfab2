"""The stored files that the first release misread or refused, with their right answers."""

import json

import pandas as pd
import pytest

from analytics.sources.read import read_table


@pytest.mark.parametrize("number", range(20))
def test_file_gives_the_right_answer(shared, number):
    folder = shared / "shippable" / "cases" / "files"
    answers = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    name, answer = sorted(answers.items())[number]
    table = read_table(folder / name, **answer["options"])
    values = table.series().dropna()
    if answer["frequency"] == "half-hourly":
        assert set(values.index.diff()[1:]) == {pd.Timedelta(minutes=30)}
    else:
        assert table.frequency == answer["frequency"]
    assert values.index[0] == pd.Timestamp(answer["first_date"])
    assert values.index[-1] == pd.Timestamp(answer["last_date"])
    assert len(values) == answer["count"]
    assert values.sum() == pytest.approx(answer["sum"], rel=1e-9)


@pytest.mark.parametrize("number", range(4))
def test_file_of_the_second_release_gives_the_right_answer(shared, number):
    folder = shared / "shippable" / "cases-0.2.0" / "files"
    answers = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    name, answer = sorted(answers.items())[number]
    values = read_table(folder / name).series().dropna()
    assert [f"{date:%Y-%m-%d}" for date in values.index[[0, -1]]] == [
        answer["first_date"],
        answer["last_date"],
    ]
    assert len(values) == answer["count"]
    assert values.sum() == pytest.approx(answer["sum"], rel=1e-9)
