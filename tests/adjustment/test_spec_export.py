"""An exported spec file, run by the program alone, gives the result's figures."""

import numpy as np
import pytest

import analytics
from analytics.adjustment.spec import Spec
from analytics.adjustment.spec_files.exporting import spec_file
from analytics.errors import DeseasonError
from analytics.monitoring import policies
from tests.spec_files import AIRLINE, gap, ours, sales, spec_in, theirs

MADE_UP = "make up the"
GIVEN = {"order": (0, 1, 1), "outliers": "none", "calendar": "US"}


def exported(result, folder, code=None):
    """Its comments, once the program has been seen to repeat the result."""
    (path := folder / "exported.spc").write_text(text := spec_file(result))
    found = theirs(path, code)
    known = result.history["adjusted"].to_numpy()[-len(found) :]
    np.testing.assert_allclose(found[known > 0], known[known > 0], rtol=1e-4)
    return " ".join(line[2:] for line in text.splitlines() if line.startswith("#"))


@pytest.mark.parametrize(
    "settings",
    [
        {"calendar": "US"},
        {"calendar": "DE", "transform": "none"},
        {},
        GIVEN | {"method": "seats"},
        GIVEN | {"seasonal_filter": "3x9", "trend_filter": 23, "sigma_limits": (2, 3)},
        GIVEN | {"add_outliers": [{"kind": "RP", "date": "2013-02-01", "end": "2013-06-01"}]},
        GIVEN | {"force_totals": True},
    ],
    ids=str,
)
def test_the_program_repeats_a_result_by_itself(settings, tmp_path):
    result = analytics.adjust(sales(), **settings)
    assert MADE_UP not in exported(result, tmp_path, "saa" * result.spec.force_totals)
    assert gap(ours(tmp_path / "exported.spc"), result.history["adjusted"].to_numpy()) < 1e-4


def test_quarters_with_a_gap(tmp_path):
    series = sales(years=20, period=4)
    series.iloc[40] = np.nan
    assert "1 in all" in exported(analytics.adjust(series, calendar="US"), tmp_path)


@pytest.mark.parametrize(
    "settings", [{"transform": "none"}, {"method": "seats", "transform": "log"}]
)
def test_held_factors_are_made_up_for_and_the_file_says_so(settings, tmp_path):
    base = policies.with_forecast(sales()[:-8], Spec(**GIVEN | settings))
    assert MADE_UP in exported(policies.current(base, sales()), tmp_path)


def test_a_series_too_long_for_the_program(tmp_path):
    result = analytics.adjust(sales("1940-01", 70, period=4), **GIVEN)
    assert "last 60 years" in exported(result, tmp_path)


def test_a_spec_file_comes_back(tmp_path):
    result = ours(spec_in(tmp_path, AIRLINE + "regression{variables=td} outlier{} x11{}"))
    assert "prior" not in exported(result, tmp_path)
    assert "(td ao2010.10" in (tmp_path / "exported.spc").read_text()


def test_another_method_is_refused():
    with pytest.raises(DeseasonError, match="X-11 or SEATS"):
        spec_file(analytics.adjust(sales(), method="airline"))
