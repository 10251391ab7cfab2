"""Periodic autoregression against R's partsm 1.1-4."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from analytics.diagnostics.periodicity import periodic_analysis
from analytics.models import periodic
from analytics.models.periodic_integration import fit_piar
from dashboard.cli import main

CASES = ["shippable/reference/partsm/AirPassengers"] + [
    f"test-only/reference/partsm/{name}"
    for name in ("canun", "gergnp", "swndcpc", "ukndcons", "usaipi")
]


def read_case(folder):
    table, expected = (
        pd.read_csv(folder / "input.csv"),
        json.loads((folder / "expected.json").read_text()),
    )
    months = 12 // expected["period"]
    start = pd.Timestamp(1950, 1 + months * (table["season"][0] - 1), 1)
    dates = pd.date_range(start, periods=len(table), freq=f"{months}MS")
    return table["value"].set_axis(dates), expected["results"]


@pytest.mark.parametrize("case", CASES)
def test_matches_partsm_with_its_known_faults_corrected(shared, case):
    series, results = read_case(shared / case)
    for row in pd.read_csv(shared / case / "expected.csv").itertuples():
        ours = periodic_analysis(series, order=row.p, terms=row.deterministic).report
        theirs = results[row.deterministic][f"p{row.p}"]
        pairs = [
            (ours["phi"], theirs["par"]["phi"]),
            (ours["phi_se"], theirs["par"]["phi_se"]),
            (ours["f_periodicity"]["statistic"], row.F_periodicity),
            (ours["f_periodicity"]["p_value"], theirs["F_periodicity"]["textbook"]["p"]),
            (ours["f_next_order"]["statistic"], row.F_next_textbook),
            (ours["f_next_order"]["p_value"], row.p_next_textbook),
        ]
        if "error" not in (piar := theirs["piar"]):
            free = len(ours["alpha"]) - 1
            pairs += [
                (ours["alpha"], piar["alpha"]),
                (ours["beta"], piar["beta"] or []),
                (
                    ours["alpha_se"][:free] + ours["beta_se"],
                    piar["nls_se"][: free + len(ours["beta"])],
                ),
                (ours["impact"], piar["vector_form"]["accumulation_of_shocks"]),
                (ours["lr"], row.LR),
                (ours["lr_tau"], row.LR_tau_by_eigenvalue),
                (ours["f_plus_one"]["statistic"], row.F_plus1),
                (ours["f_minus_one"]["statistic"], row.F_minus1),
            ]
        for found, wanted in pairs:
            np.testing.assert_allclose(found, wanted, rtol=1e-8, atol=1e-4, err_msg=str(row[1:3]))


def test_piar_reaches_a_minimum_in_the_seven_fits_where_partsm_stops(shared):
    failures, rng = 0, np.random.default_rng(0)
    for case in CASES:
        table = pd.read_csv(shared / case / "input.csv")
        season, seasons = table["season"].to_numpy() - 1, table["season"].max()
        for row in (
            pd.read_csv(shared / case / "expected.csv").query("piar_rss.isna()").itertuples()
        ):
            failures += 1
            values = table["value"].to_numpy(float)
            sample = periodic.lagged_sample(values, season, seasons, row.p, row.deterministic)
            fit = fit_piar(sample)
            for step in 1e-4 * rng.standard_normal((30, seasons)):
                alpha = fit.alpha * np.exp(step - step.mean())
                filtered = values[1:] - alpha[season[1:]] * values[:-1]
                lags = [sample.by_season(filtered[:-1])] if row.p == 2 else []
                design = np.hstack([*lags, sample.deterministic()])
                assert periodic.least_squares(design, filtered[row.p - 1 :]).rss > fit.fit.rss
    assert failures == 7


def test_the_command_gives_partsm_figures(shared):
    arguments = [str(shared / CASES[0] / "input.csv"), "--column", "raw", "--transform", "log"]
    report = json.loads(CliRunner().invoke(main, ["periodic", *arguments, "--json"]).stdout)
    assert (report["order"], report["terms"]) == (1, "constant")
    assert report["lr_tau"] == pytest.approx(-0.917220, abs=1e-4)
