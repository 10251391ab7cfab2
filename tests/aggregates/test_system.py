"""Totals from raw components: sums, weights, chains, and what is refused."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics import DeseasonError, Spec
from analytics.aggregates.chaining import complete_years
from analytics.aggregates.structure import ROOT, Node, from_columns, groups_from, names_in
from analytics.aggregates.system import build
from analytics.aggregates.weights import as_weights, plain_weights
from analytics.series.frequency import Frequency
from tests.aggregates.simulated import seasonal_frame, yearly_weights

FRAME = seasonal_frame()
WEIGHTS = yearly_weights(FRAME)


def system_of(frame=FRAME, weights=None, spec=None, **definition):
    weights = None if weights is None else as_weights(weights)
    nodes, notes = from_columns(frame, weights=weights, **definition)
    return build(dict(frame.items()), nodes, spec=spec, notes=notes)


def total_of(*arguments, **definition):
    return system_of(*arguments, **definition).raw[ROOT]


def quarters(**annual):
    """Four equal quarters for each year, from a base year at 100."""
    dates = pd.date_range("2000-01-01", periods=20, freq="QS")
    return pd.DataFrame({n: np.repeat([100, *values], 4) for n, values in annual.items()}, dates)


def test_table_1_of_ciammola_and_tuzi():
    weights = pd.DataFrame(
        {"c1": [7, 7.07, 8.08, 9.09], "c2": [3, 3.03, 4.04, 5.05]}, range(2001, 2005)
    )
    raw = quarters(c1=[101, 115.4, 129.9, 144.3], c2=[101, 134.7, 168.3, 202])
    calendar_adjusted = quarters(c1=[101, 115.4, 129.9, 144.3], c2=[105, 140, 175, 190])
    system = system_of(raw, weights, chain="annual-overlap")
    unchained = system.combine(calendar_adjusted, "unchain")[ROOT]
    assert system.raw[ROOT].iloc[4::4].round(1).tolist() == [101.0, 121.2, 141.4, 161.6]
    assert unchained.iloc[4::4].round(1).tolist() == [102.2, 122.6, 143.1, 157.7]
    assert (100 * unchained.iloc[4::4].pct_change()).round(1).tolist()[1:] == [20.0, 16.7, 10.2]
    # The weights are values at base-year prices, so the modified ones stay at 7 to 3.
    np.testing.assert_allclose(system.multipliers[ROOT], [[0.7, 0.3]] * 4, atol=2e-4)


def test_sums_differences_and_weights_on_any_scale():
    a, b, c = (FRAME[name] for name in "abc")
    np.testing.assert_allclose(total_of(), a + b + c)
    np.testing.assert_allclose(total_of(components=["a", "-b"]), a - b)
    np.testing.assert_allclose(
        total_of(weights={"a": 50, "b": 30, "c": 20}), FRAME @ [0.5, 0.3, 0.2]
    )
    np.testing.assert_allclose(total_of(weights={"a": 2, "b": -1, "c": 0}), 2 * a - b)
    rows = WEIGHTS.loc[FRAME.index.year].to_numpy()
    np.testing.assert_allclose(total_of(weights=WEIGHTS), (rows * FRAME).sum(axis=1) / rows.sum(1))


@pytest.mark.parametrize("chain", ["december", "annual-overlap"])
@pytest.mark.parametrize(("freq", "n"), [("QS", 22), ("MS", 55), ("7D", 190), ("D", 1200)])
def test_a_chain_is_the_textbooks_year_by_year(chain, freq, n):
    frame = seasonal_frame(n=n, freq=freq, period=7)
    weights, total = yearly_weights(frame), total_of(frame, yearly_weights(frame), chain=chain)
    for year in weights.index[1:]:
        link = frame.index.year == year - 1
        if chain == "december":
            link &= frame.index.month >= (10 if freq == "QS" else 12)
        unchained = frame.loc[str(year)] / frame[link].mean() @ weights.loc[year]
        expected = total[link].mean() * unchained / weights.loc[year].sum()
        np.testing.assert_allclose(total.loc[str(year)], expected)


@settings(max_examples=10)
@given(st.integers(0, 999), st.sampled_from(["december", "annual-overlap"]), st.integers(0, 3))
def test_chaining_through_groups_changes_nothing(seed, chain, skipped):
    frame = seasonal_frame("abcd", seed=seed).iloc[skipped:]
    weights = yearly_weights(frame, seed)
    flat = total_of(frame, weights, chain=chain)
    nested = system_of(frame, weights, chain=chain, groups={"ab": ["a", "b"], "abc": ["ab", "c"]})
    np.testing.assert_allclose(nested.raw[ROOT], flat)
    np.testing.assert_allclose((nested.leaf_multipliers() * frame).sum(axis=1), flat)
    np.testing.assert_allclose(nested.combine(frame, "unchain")[ROOT], flat)


def test_the_first_year_of_a_chain_needs_no_weights():
    system = system_of(weights=WEIGHTS.iloc[1:], chain="annual-overlap")
    first = FRAME.loc["2010"] / FRAME.loc["2010"].mean() @ WEIGHTS.loc[2011]
    shares = WEIGHTS.loc[2011] / WEIGHTS.loc[2011].sum()
    level = FRAME.loc["2010"].mean() @ shares
    np.testing.assert_allclose(
        system.raw.loc["2010", ROOT], level * first / WEIGHTS.loc[2011].sum()
    )
    assert "sets the level" in system.notes[0]


def test_a_chain_is_100_in_the_base_year_or_meets_its_published_total():
    indices = 100 * FRAME / FRAME.loc["2013"].mean()
    index = total_of(indices, WEIGHTS, chain="december")
    assert index.loc["2013"].mean() == pytest.approx(100)
    scaled = total_of(indices.assign(t=7 * index), WEIGHTS, chain="december", total="t")
    np.testing.assert_allclose(scaled, 7 * index)


def test_weights_of_one_date_are_a_fixed_basket_also_outside_the_span():
    values = (FRAME * [1, 2, 3]).loc["2018-10-01"]
    nodes = {ROOT: Node(("a", "b", "c"), (1, 1, 1), values, weights_date=dt.date(2018, 10, 1))}
    system = build(dict(FRAME.items()), nodes, spec=Spec(end="2014-12-31"))
    np.testing.assert_allclose(system.raw[ROOT], 100 * FRAME[:"2014"] @ [1, 2, 3] / values.sum())


def test_ragged_ends_are_cut_and_named_and_gaps_stay():
    frame = FRAME.copy()
    frame.iloc[-2:, 1] = frame.iloc[0, 2] = frame.iloc[9, 0] = np.nan
    system = system_of(frame)
    assert system.dates.equals(FRAME.index[1:-2])
    assert system.raw[ROOT].isna().tolist() == [row == 9 for row in range(1, 38)]
    assert system.notes == (
        "The total starts in Q2 2010: 1 earlier quarter is cut, for want of c.",
        "The total ends in Q2 2019: 2 later quarters are cut, for want of b.",
        "Values are missing for a in Q2 2012: the adjusted totals are estimates.",
    )


def test_a_column_that_sums_the_others_is_not_counted_twice():
    system = system_of(FRAME.assign(all=FRAME.sum(axis=1).round(1)))
    assert system.leaves == ["a", "b", "c"]
    assert "all is the sum of the other series" in system.notes[0]


def test_subtotals_among_the_columns_become_groups():
    parts = seasonal_frame("abcde")
    sums = {"ab": "ab", "cd": "cd", "abcd": "abcd", "ace": "ace", "all": "abcde"}
    frame = parts.assign(**{name: parts[list(s)].sum(axis=1) for name, s in sums.items()}).round(1)
    system = system_of(frame.sample(frac=1, axis=1, random_state=0))
    np.testing.assert_allclose(system.raw[ROOT], frame["all"], atol=0.3)
    assert sorted(system.leaves) == list("abcde")
    assert set(system.published) == {ROOT, "ab", "cd", "abcd"}
    assert "left out: ace" in system.notes[1]


@given(st.integers(0, 9999))
def test_unrelated_columns_are_all_components(seed):
    frame = seasonal_frame("abcdefgh", n=16, seed=seed)
    assert from_columns(frame)[0][ROOT].components == tuple("abcdefgh")


MONTHS = seasonal_frame("m", n=120, freq="MS", period=12)
WEEKS = [
    seasonal_frame(name, day, 60, "7D")
    for name, day in zip("ab", ("2020-01-04", "2020-01-05"), strict=True)
]


@pytest.mark.parametrize(
    ("definition", "message"),
    [
        ({"groups": {"x": ["a", "y"], "y": ["b", "x"]}}, "cycle: x contains y contains x"),
        ({"weights": WEIGHTS[["a", "b"]]}, "The weight of c is missing. Add"),
        ({"weights": WEIGHTS.drop(2014), "chain": "december"}, "no weights for 2014"),
        ({"weights": WEIGHTS.mask(WEIGHTS.iloc[3, 1] == WEIGHTS)}, "b is missing for 2013"),
        ({"weights": 0 * WEIGHTS}, "add up to zero"),
        ({"weights": {"a": "much"}}, "weights cannot be read"),
        ({"weights": MONTHS}, "several different rows for 2010"),
        ({"chain": "december"}, "has no weights"),
        ({"frame": FRAME - 300, "weights": WEIGHTS, "chain": "december"}, "zero or less"),
        ({"frame": FRAME[1:7], "weights": WEIGHTS, "chain": "annual-overlap"}, "whole calendar"),
        ({"frame": FRAME.join(MONTHS, how="outer")}, "a is quarterly, but m is monthly"),
        ({"frame": WEEKS[0].join(WEEKS[1], how="outer")}, "on Saturdays, but b is weekly on Sun"),
        ({"frame": FRAME[:9][["a"]].join(FRAME[9:]["b"], how="outer")}, "no period in which"),
        ({"components": ["a", "bb"]}, "no series 'bb'. Did you mean b?"),
        ({"components": ["a"]}, "fewer than two"),
        ({"components": ["a", "b", "a"]}, "twice"),
        ({"components": ["a", "b"], "total": "a"}, "both the total and a component"),
        ({"spec": Spec(start="2030-01-01")}, "no period in which"),
    ],
)
def test_refusals_name_their_cause(definition, message):
    with pytest.raises(DeseasonError, match=message):
        system_of(**definition)


@pytest.mark.parametrize(
    ("first", "last", "freq", "frequency", "years"),
    [
        ("2010-01-01", "2012-10-01", "QS", "quarterly", [2010, 2011, 2012]),
        ("2010-04-01", "2012-07-01", "QS", "quarterly", [2011]),
        ("2010-01-01", "2011-12-01", "MS", "monthly", [2010, 2011]),
        ("2010-02-01", "2012-11-01", "MS", "monthly", [2011]),
        ("2010-01-07", "2011-12-29", "7D", "weekly", [2010, 2011]),
        ("2010-01-08", "2011-12-23", "7D", "weekly", []),
        ("2010-01-02", "2011-12-31", "D", "daily", [2011]),
        ("2010-01-01", "2011-12-31 22:00", "h", "hourly", [2010]),
    ],
)
def test_complete_years(first, last, freq, frequency, years):
    assert complete_years(pd.date_range(first, last, freq=freq), Frequency(frequency)) == years


def test_lists_of_names_and_stored_weights():
    known = ["Rice, pasta", "Rice", "-x", "y"]
    assert names_in("Rice, pasta, -Rice,-x,, y", known) == ["Rice, pasta", "-Rice", "-x", "y"]
    assert groups_from(["g = y, Rice, pasta", " "], known) == {"g": ["y", "Rice, pasta"]}
    pd.testing.assert_frame_equal(as_weights(plain_weights(WEIGHTS)), as_weights(WEIGHTS))
