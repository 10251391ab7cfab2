"""Parsing and working out expressions."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.interp.denton import dentonm

from analytics.errors import DeseasonError
from analytics.formulas.evaluation import evaluate
from analytics.formulas.meeting import periods_of
from analytics.formulas.operand import Operand
from analytics.formulas.syntax import parse, renamed
from analytics.series.frequency import Frequency

RULES = {"D": "daily", "B": "business-daily", "7D": "weekly", "MS": "monthly", "QS": "quarterly"}


def made(rule, n, how="mean", start="2020-01-01", seed=0, values=None, label=None):
    values = np.random.default_rng(seed).uniform(50, 150, n) if values is None else values
    series = pd.Series(values, pd.date_range(start, periods=n, freq=rule), float)
    return Operand.raw("X", series, Frequency(RULES[rule]) if rule in RULES else None, how, label)


def value(expression, **inputs):
    return evaluate(expression, inputs)[0].values


A, B = made("MS", 48), made("MS", 48, seed=1)
a, b = A.values, B.values


@pytest.mark.parametrize(
    ("expression", "wanted"),
    [
        ("a - b - 2 * -a / b / 4", a - b + a / b / 2),
        ("(a + [b]) * 1e2", (a + b) * 100),
        ("lag(a, 2)", a.shift(2)),
        ("mean(a / b, 3)", (a / b).rolling(3).mean()),
        ("growth(a, 12)", 100 * a.pct_change(12)),
        ("rebase(a, 2021)", 100 * a / a["2021"].mean()),
        ("rebase(a, 2023-Q4)", 100 * a / a[-3:].mean()),
        ("rebase(a, '2020-03-15')", 100 * a / a.iloc[2]),
    ],
)
def test_arithmetic_and_functions(expression, wanted):
    found = value(expression, a=A, b=B)
    assert list(found.index) == list(wanted.dropna().index)
    assert_allclose(found, wanted.dropna())


@pytest.mark.parametrize(
    ("expression", "reason"),
    [
        ("a +", "ends where"),
        ("a b", "needs [+]"),
        ("a ** 2", "needs a number"),
        ("exec(a)", "no function exec"),
        ("lag(a, -1)", "whole number"),
        ("lag(3, 1) + a", "not a number"),
        ("rebase(a, 2020-13)", "no date"),
        ("rebase(a, 2019)", "cannot be rebased"),
        ("rebase(lag(a, 1), 2020)", "cannot be rebased"),
        ("1 + 2", "names no indicator"),
        ("a / 0", "no value"),
        ("benchmark(a, a)", "faster indicator first"),
        ("(" * 13 + "a" + ")" * 13, "nested"),
        ("a+" * 300 + "a", "characters"),
    ],
)
def test_refusals(expression, reason):
    with pytest.raises(DeseasonError, match=reason):
        value(expression, a=A)


def test_ids_are_renamed_and_functions_are_not():
    text = renamed("mean(mean, 2) / [a-b] + x.y", {"mean": "1st", "a-b": "c"})
    assert text == "mean([1st], 2) / c + x.y" and parse(text)
    assert_allclose(value("a+" * 249 + "a", a=A), 250 * a)


def test_a_gap_or_a_division_by_zero_gives_a_gap():
    holed = made("MS", 5, values=[1, 0, 2, np.nan, 4])
    assert_allclose(value("1 / (1 / x)", x=holed), [1, np.nan, 2, np.nan, 4])


def test_frequencies_meet_by_each_inputs_own_aggregation():
    flow, rate = made("D", 100, "sum"), made("D", 100, seed=1)
    found, notes = evaluate("flow * rate / a", {"flow": flow, "rate": rate, "a": A})
    wanted = flow.values.resample("MS").sum() * rate.values.resample("MS").mean() / a
    assert_allclose(found.values, wanted[:3])
    assert found.how == "sum" and "total in each complete month" in notes[0]


@pytest.mark.parametrize(("label", "shift"), [("end", 0), ("start", -6)])
def test_days_meet_the_weeks_of_a_weekly_input(label, shift):
    days, weeks = made("D", 100, "sum"), made("7D", 8, start="2020-01-18", label=label)
    wanted = days.values.rolling(7).sum().shift(shift) / weeks.values
    pd.testing.assert_series_equal(
        value("d / w", d=days, w=weeks), wanted.dropna(), check_freq=False, check_names=False
    )


def test_an_annual_input_is_interpolated_and_goes_on_for_two_years():
    found = value("0 * a + n", a=A, n=made("YS", 2, start="2019-01-01", values=[1200, 1212]))
    assert_allclose(found, 1206.5 + np.arange(36))


def test_a_splice_keeps_the_new_level_and_the_old_growth():
    old, new = made("MS", 30, values=3 * a[:30].array), A.on(a.index[24:])
    assert_allclose(value("splice(old, new)", old=old, new=new), a)


def test_a_benchmark_is_that_of_statsmodels():
    official = made("QS", 14, "sum", seed=2)
    found = value("benchmark(a, q)", a=A, q=official)
    wanted = dentonm(a.to_numpy(), official.values.to_numpy(), freq="other", k=3)
    assert_allclose(found, wanted.ravel(), rtol=1e-9)


@pytest.mark.parametrize("adjusted", [False, True])
@pytest.mark.parametrize("how", ["sum", "mean", "last"])
@pytest.mark.parametrize(("rule", "n"), [("D", 800), ("B", 600), ("7D", 120)])
def test_a_benchmark_has_the_official_values_and_carries_on(rule, n, how, adjusted):
    fast = replace(made(rule, n, start="2019-12-18"), adjusted=adjusted)
    found = evaluate("benchmark(f, m)", {"f": fast, "m": made("MS", 24, how, seed=3)})[0]
    months = periods_of(found, Frequency.MONTHLY)["2020":"2021"]
    assert_allclose(months, made("MS", 24, seed=3).values, rtol=1e-9)
    later = (found.values / fast.values)["2022-01-10":]
    assert len(later) > 5 and np.ptp(later) < 1e-9
