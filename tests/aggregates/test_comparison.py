"""Both routes side by side: identities, measures and the advice."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analytics import DeseasonError, adjust
from analytics.aggregates import measures, revisions
from analytics.aggregates.companions import companions
from analytics.aggregates.comparison import compare_adjustments
from analytics.aggregates.distance import Distance
from analytics.aggregates.indirect import indirect_adjustment
from analytics.aggregates.recommendation import recommend
from analytics.aggregates.reconciliation import denton
from analytics.aggregates.run import compare
from analytics.aggregates.structure import ROOT
from analytics.series.frequency import Frequency
from tests.aggregates.simulated import seasonal_frame, yearly_weights
from tests.aggregates.test_system import system_of

FRAME = seasonal_frame("abcd", n=48)
QUICK = {"method": "airline", "outliers": "none"}


def adjusted_all(system, **settings):
    return {name: adjust(system.raw[name], **QUICK | settings) for name in system.order}


@pytest.fixture(scope="module")
def chained():
    frame = 100 * FRAME / FRAME.loc["2012"].mean()
    frame.iloc[17, 1] = np.nan
    system = system_of(
        frame, yearly_weights(frame), chain="annual-overlap", groups={"g": ["a", "b"]}
    )
    results = adjusted_all(system, calendar="DE", effects="all", horizon=4)
    return system, results, compare_adjustments(system, results)


def test_with_one_linear_filter_the_routes_are_equal():
    frame = seasonal_frame(n=200, freq="D", period=7)
    fixed = {"cycles": ["week"], "windows": {"week": 13}, "robust": {"week": False}}
    found = compare(frame, method="dsa", transform="none", outliers="none", **fixed)
    assert found.table["discrepancy"].abs().max() < 1e-9
    assert (found.table["direct"] - found.table["original"]).abs().max() > 10
    assert found.recommendation.because == "the two differ too little to matter"


GRIDS = {
    "hourly": ("h", 24 * 70, 24, "days"),
    "daily": ("D", 140, 7, "days"),
    "business-daily": ("B", 100, 5, "days"),
    "weekly": ("7D", 260, 52.18, "monthly means"),
    "monthly": ("MS", 72, 12, "months"),
    "quarterly": ("QS", 32, 4, "quarters"),
}


@pytest.mark.parametrize("frequency", GRIDS)
def test_every_frequency(frequency):
    freq, n, period, tested_on = GRIDS[frequency]
    frame = seasonal_frame("ab", "2021-09-06", n, freq, period)
    if frequency == "hourly":
        frame = frame.tz_localize("UTC").tz_convert("Europe/Berlin")
    found = compare(frame)
    parts = sum(adjust(frame[name]).history["adjusted"] for name in frame)
    np.testing.assert_allclose(found.table["indirect"], parts)
    np.testing.assert_allclose(found.table["direct"], adjust(frame.sum(axis=1)).history["adjusted"])
    np.testing.assert_allclose(found.reconciled("variance")[ROOT], found.table["direct"])
    report = json.loads(json.dumps(found.report(), allow_nan=False))
    assert report["frequency"] == frequency
    assert "companion fits" in found.test_note and tested_on in found.test_note
    assert 0 < report["distance_test"]["piccolo"]["p_value"] <= 1


def test_the_test_says_when_it_applies_as_it_is_or_not_at_all():
    assert "companion" not in compare(FRAME, transform="none", **QUICK).test_note
    short = compare(FRAME[:14], **QUICK)
    assert short.test is None and "needs four years" in short.report()["distance_test"]["note"]


def test_companions_are_free_of_outliers_and_level_shifts():
    shocked = FRAME.copy()
    shocked.iloc[20:, 0] *= 1.5
    shocked.iloc[30, 1] *= 1.5
    system = system_of(shocked)
    series = companions(system, adjusted_all(system, outliers="auto", transform="log")).values
    np.testing.assert_allclose(series, FRAME * [1.5, 1, 1, 1], rtol=0.03)


def test_modified_weights_are_those_of_the_raw_year_before(chained):
    system, _, found = chained
    before, shares = system.raw.loc["2016"].mean(), system.shares[ROOT].loc[2017]
    weights = before[ROOT] * shares / before[shares.index]
    expected = found.adjusted.loc["2017", weights.index] @ weights
    np.testing.assert_allclose(found.table.loc["2017", "indirect"], expected)
    ways = found.linkings()
    assert 0 < (ways["unchain"] / ways["modified_weights"] - 1).abs().max() < 0.005


@pytest.mark.parametrize("linking", ["modified-weights", "unchain"])
@pytest.mark.parametrize("transform", ["log", "none"])
def test_the_indirect_adjustment_keeps_the_identities(chained, linking, transform):
    system = replace(chained[0], linking=linking)
    results = adjusted_all(system, calendar="DE", effects="all", horizon=4, transform=transform)
    result = indirect_adjustment(system, results)
    table, join = result.history, np.multiply if transform == "log" else np.add
    assert result.transform == transform
    assert list(result.components) == list(results["a"].components)
    known = table[table["imputed"] == 0]
    assert len(known) == 47
    np.testing.assert_allclose(join(known["adjusted"], known["factor"]), known["original"])
    np.testing.assert_allclose(join(table["seasonal"], table["calendar"]), table["factor"])
    rest = join(join(table["trend"], table["outliers"]), table["irregular"])
    np.testing.assert_allclose(rest, table["adjusted"])
    ahead, own = result.components["factor"][-4:], results[ROOT].components["factor"][-4:]
    np.testing.assert_allclose(ahead, own, atol=0.015 if transform == "log" else 2)


def test_calendar_adjusted_indices_are_rebased_after_aggregation(chained):
    system, results, found = chained
    np.testing.assert_allclose(found.calendar.loc["2012"].mean(), 100)
    leaves = {n: (r := results[n].history)["original"] / r["calendar"] for n in system.leaves}
    ratio = (found.calendar["indirect"] / system.combine(pd.DataFrame(leaves))[ROOT]).dropna()
    assert ratio.std() < 1e-12 < abs(ratio.mean() - 1)


@given(st.integers(0, 9999), st.sampled_from(["none", "december", "annual-overlap"]))
def test_an_indirect_total_is_coherent_within_a_link_year(seed, chain):
    system = system_of(FRAME, yearly_weights(FRAME, seed), chain=chain)
    adjusted = seasonal_frame("abcd", n=48, seed=seed)
    for linking in ("modified-weights", "unchain"):
        total = system.combine(adjusted, linking)[ROOT]
        for decimals in (1, 3):
            outside = measures.incoherent(total, adjusted, decimals)
            assert not outside[outside.index.quarter > 1].any()


def test_incoherence_and_signs_by_hand():
    parts = pd.DataFrame({"a": [100, 101, 101, 101], "b": [100, 102, 102, 103.02]})
    total = pd.Series([100, 101.5, 101.52, 100])
    assert measures.incoherent(total, parts, 3).tolist() == [False, True, True]
    assert measures.incoherent(total, parts, 1).tolist() == [False, False, True]
    assert measures.opposite_signs(total, parts["b"]).tolist() == [False, False, False, True]


def test_dagums_measures():
    np.testing.assert_allclose(measures.henderson(13)[6:9], [0.24006, 0.21434, 0.14736], atol=1e-5)
    cubic = measures.roughness(pd.Series(np.arange(60.0) ** 3), Frequency.MONTHLY)
    assert cubic["r2"] == pytest.approx(0, abs=1e-8)
    zigzag = measures.roughness(pd.Series([0.0] * 19 + [1, -1] * 7), Frequency.QUARTERLY)
    assert zigzag["r1_last_three_years"] == 2 > zigzag["r1"]


def test_contributions_add_up_and_new_weights_show_only_at_links(chained):
    parts = chained[2].contributions()
    np.testing.assert_allclose(parts.sum(axis=1), chained[2].growth()["indirect"], atol=1e-9)
    months = compare(seasonal_frame("ab", n=62, freq="MS", period=12), **QUICK)
    quarterly = 100 * months.table["indirect"][:60].resample("QS").mean().pct_change()
    np.testing.assert_allclose(months.contributions(Frequency.QUARTERLY).sum(axis=1), quarterly[1:])
    assert set(parts.index[parts["(new weights)"] != 0].quarter) == {1}


@pytest.mark.parametrize("spread", ["proportional", "variance"])
@pytest.mark.parametrize("benchmark", [False, True])
def test_reconciled_components_add_up(chained, spread, benchmark):
    system, _, found = chained
    values = found.reconciled(spread, benchmark)
    total = (system.leaf_multipliers() * values[system.leaves]).sum(axis=1)
    np.testing.assert_allclose(total, values[ROOT], rtol=1e-12)
    if benchmark:
        years, raw = (
            t.drop(t.loc["2014"].index).resample("YS").sum() for t in (values, system.raw)
        )
        np.testing.assert_allclose(years, raw[years.columns], rtol=1e-10)
    else:
        np.testing.assert_allclose(total, found.table["direct"], rtol=1e-12)


def test_the_discrepancy_goes_by_size_or_to_the_noisy_component():
    noise = np.exp(np.random.default_rng(0).normal(0, 0.05, len(FRAME)))
    found = compare(FRAME.assign(a=FRAME["a"] * noise), ["a", "b", "-c"], **QUICK)
    moved = (found.reconciled() / found.adjusted - 1)[["a", "b", "c"]]
    np.testing.assert_allclose(moved, moved[["a"]] @ np.array([[1, 1, -1]]), atol=1e-12)
    moved = (found.reconciled("variance") - found.adjusted).abs().sum()
    assert moved["a"] > 5 * (moved["b"] + moved["c"])
    assert found.scores["incoherence"] is None


@pytest.mark.parametrize("shift", [0, -150])
def test_denton_solves_its_least_squares_problem(shift):
    adjusted, raw = FRAME["a"][:14] + shift, FRAME["b"][:14] + shift
    base = adjusted.to_numpy() if shift == 0 else np.ones(14)
    assert (adjusted.min() > 0) == (shift == 0)
    steps = np.diff(np.eye(14), axis=0) / base
    sums = np.pad(np.kron(np.eye(3), np.ones(4)), ((0, 0), (0, 2)))
    equations = np.block([[steps.T @ steps, sums.T], [sums, np.zeros((3, 3))]])
    change = np.linalg.solve(equations, np.append(np.zeros(14), sums @ (raw - adjusted)))[:14]
    np.testing.assert_allclose(denton(adjusted, raw, [2010, 2011, 2012]), adjusted + change)


def test_the_gap_to_a_published_total_is_no_part_of_the_discrepancy():
    plain = compare(FRAME, **QUICK)
    found = compare(FRAME.assign(t=1.02 * FRAME.sum(axis=1)), total="t", **QUICK)
    pd.testing.assert_frame_equal(found.table, plain.table)
    np.testing.assert_allclose(found.gap()["gap"], 0.02 * FRAME.sum(axis=1))
    assert "raw components by 2% on average" in found.notes[0]
    wrong = compare(FRAME.assign(t=FRAME.sum(axis=1)), ["a", "b"], total="t", **QUICK)
    assert not found.warning and "components miss the published" in wrong.report()["reasons"][-1]
    with pytest.raises(DeseasonError, match="no published total"):
        plain.gap()


def test_revisions_of_planted_runs():
    system = system_of(FRAME)
    lengths = revisions.run_lengths(system)

    def runs(name, drift):
        return pd.DataFrame({n: system.raw[name][:n] * drift**n for n in lengths})

    replays = {name: runs(name, 1.0) for name in system.leaves} | {ROOT: runs(ROOT, 0.99)}
    table = revisions.summarize(system, replays, True).set_index(["measure", "route", "step"])
    direct = table.loc["level"].loc["direct"]
    assert direct["count"].to_dict() == {1: 16, 2: 15, 3: 14, 4: 13, 8: 9, 12: 5}
    np.testing.assert_allclose(direct["mean"], 100 * (0.99**direct.index - 1))
    np.testing.assert_allclose(direct["rms"], direct["mean_absolute"])
    assert (table["rms"] > 1e-9).sum() == len(direct)
    with pytest.raises(DeseasonError, match="too short for revisions"):
        revisions.run_lengths(system_of(FRAME[:17]))


def test_a_replay_sees_no_later_data(chained):
    series = chained[0].raw["a"]
    result = adjust(series, add_outliers=[{"kind": "AO", "date": "2021-04-01"}], **QUICK)
    runs = revisions.replay(series, result, [40, 48], None)
    early = adjust(series[:40], transform=result.transform, **QUICK).history["adjusted"]
    np.testing.assert_allclose(runs[40].dropna(), early)
    np.testing.assert_allclose(runs[48], result.history["adjusted"])


NULL = np.linspace(0, 1, 1000)


@pytest.mark.parametrize(
    ("left", "observed", "incoherent", "opposite", "size", "route", "because"),
    [
        ((False, False), 0.5, 1, 20, 0.5, "direct", "behave alike"),
        ((False, False), 2.0, 1, 0, 0.5, "indirect", "behave differently"),
        ((False, False), 2.0, 9, 0, 0.01, "direct", "too little to matter"),
        ((False, True), 2.0, 9, 0, 0.5, "direct", "indirect one leaves seasonality"),
        ((True, False), 0.5, 0, 0, 0.01, "indirect", "the direct one leaves seasonality"),
        ((True, True), 0.5, 9, 0, 0.5, "indirect", "than all of its components"),
        ((None, None), None, None, 20, 0.5, "indirect", "opposite directions"),
        ((None, None), None, None, 2, 0.5, "direct", "nothing speaks against"),
    ],
)
def test_the_advice(left, observed, incoherent, opposite, size, route, because):
    left = dict(zip(("direct", "indirect"), left, strict=True))
    incoherent = incoherent and (incoherent + 3, 3)
    advice = recommend(left, observed and Distance(observed, NULL), incoherent, opposite, size)
    assert advice.route == route and because in advice.in_brief
    assert "p =" not in advice.in_brief


def test_seasonality_left_in_one_component_speaks_against_the_indirect_route():
    system = system_of(FRAME)
    results = adjusted_all(system) | {"a": adjust(FRAME["a"], cycles=[], **QUICK)}
    advice = compare_adjustments(system, results).recommendation
    assert advice.sentence == (
        "Publish the direct adjustment, because the indirect one leaves seasonality in the total."
    )
