import datetime as dt
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analytics import Spec
from analytics.adjustment.result import Effect
from analytics.jobs.codec import fingerprint, pack, unpack
from analytics.series.frequency import Frequency

HOURS = pd.date_range("2021-10-31", periods=5, freq="h", tz="Europe/Berlin", name="date")
plain = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text()
    | st.binary() | st.dates(),
    lambda inner: st.lists(inner) | st.tuples(inner, inner)
    | st.dictionaries(st.text() | st.integers(), inner),
    max_leaves=10,
)  # fmt: skip


@given(plain)
def test_plain_values_come_back_the_same(value):
    assert unpack(pack(value)) == value


def test_records_of_the_library_come_back_the_same():
    spec = Spec(calendar="DE", add_outliers=[{"kind": "LS", "date": dt.date(2020, 3, 23)}])
    value = [spec, Effect("Easter", 1.0, 0.5), Frequency.WEEKLY, HOURS[3]]
    back = unpack(pack(value))
    assert back == value
    assert back[2] is Frequency.WEEKLY


def test_pandas_objects_keep_zone_names_and_gaps():
    series = pd.Series([1, np.nan, 3, 4, 5], HOURS, name="load")
    frame = pd.DataFrame({2020: series, "name": list("abcde")})
    back = unpack(pack([series, frame, HOURS, np.eye(2)]))
    pd.testing.assert_series_equal(back[0], series, check_freq=False)
    pd.testing.assert_frame_equal(back[1], frame, check_freq=False)
    assert back[2].equals(HOURS)
    assert (back[3] == np.eye(2)).all()


def test_the_fingerprint_follows_every_value_date_and_zone():
    series = pd.Series(np.arange(5.0), HOURS)
    others = [series + 1e-12, series.shift(1, freq="h"), series.tz_convert("UTC"), series[:-1]]
    assert fingerprint(series) == fingerprint(series.copy()) == fingerprint(unpack(pack(series)))
    assert len({fingerprint(each) for each in [series, *others]}) == 5


@pytest.mark.parametrize("name", ["builtins:dict", "analytics.jobs.codec:pack"])
def test_stored_bytes_cannot_name_anything_but_a_record(name):
    header = json.dumps([["record", name, ["dict"]], []]).encode()
    with pytest.raises(ValueError, match="not a record"):
        unpack(len(header).to_bytes(8) + header)
