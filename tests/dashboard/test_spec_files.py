"""X-13 spec files on the command line and in the browser."""

import io

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from dashboard.cli import main
from tests.spec_files import AIRLINE, CLOSE, sales, spec_in, theirs

BODY = AIRLINE + "regression{variables=(td ao2010.oct)}\nx11{seasonalma=s3x9 print=all}"


@pytest.fixture
def deseason(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(main, line.split())


def assert_as_the_program(csv, spec):
    np.testing.assert_allclose(pd.read_csv(csv)["adjusted"], theirs(spec), rtol=CLOSE)


def test_a_spec_runs_on_its_own_series_or_another(deseason, tmp_path):
    spec = spec_in(tmp_path, BODY, own="span=(2006.1,2015.6)")
    sales().to_csv(tmp_path / "mine.csv")
    for line in ("adjust sales.spc", "adjust mine.csv --spec sales.spc"):
        done = deseason(line)
        assert_as_the_program(io.StringIO(done.stdout), spec)
        assert "do nothing: print" in done.stderr
    assert {path.name for path in tmp_path.iterdir()} == {"sales.spc", "sales.dat", "mine.csv"}


def test_a_batch_runs_a_folders_specs_and_not_their_data(deseason, tmp_path):
    (folder := tmp_path / "specs").mkdir()
    spec = spec_in(folder, BODY)
    spec.write_text(spec.read_text().replace(".dat", ".txt"))
    (folder / "sales.dat").rename(folder / "sales.txt")
    (folder / "lost.spc").write_text("series{file='lost.dat'} x11{}")
    deseason("batch specs -o out --workers 1")
    summary = pd.read_csv(tmp_path / "out" / "summary.csv", index_col=0)
    assert summary["status"].to_dict() == {"lost": "failed", "sales": "ok"}
    assert_as_the_program(tmp_path / "out" / "sales.csv", spec)


def test_an_output_that_ends_in_spc_is_a_spec_file(deseason, tmp_path):
    sales().to_csv(tmp_path / "mine.csv")
    table = io.StringIO(deseason("adjust mine.csv --calendar US").stdout)
    deseason("adjust mine.csv --calendar US -o mine.spc")
    found = theirs(tmp_path / "mine.spc")
    np.testing.assert_allclose(found, pd.read_csv(table)["adjusted"], rtol=1e-4)
    assert "would replace" in deseason("adjust mine.spc -o mine.spc").stderr
