"""Recent real series, most of which went through 2020; planted crises; and the band's coverage."""

from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd
from statsmodels.tsa.seasonal import MSTL

import analytics
from tests import references as ref
from tests import seasons
from tests.benchmarks.accuracy import show

SCORES = ["near", "wide", "wave"]


def mstl(series, horizon=0, **_):
    """Robust and in logs. It has no forecasts or holidays: its last week and year repeat."""
    weekly = series.index.to_series().diff().median().days == 7
    series = series.asfreq("7D" if weekly else "D").interpolate(limit_direction="both")
    periods = (52,) if weekly else (7, 365)
    # Smoothing every third point only, as R's stl does, saves minutes.
    options = {"robust": True, "trend_jump": 3, "low_pass_jump": 3}
    fit = MSTL(np.log(series.to_numpy()), periods=periods, stl_kwargs=options).fit()
    parts = fit.seasonal.reshape(len(series), -1).T
    logs = sum(
        np.append(part, np.resize(part[-period:], horizon))
        for part, period in zip(parts, periods, strict=False)
    )
    dates = pd.date_range(series.index[0], periods=len(logs), freq=series.index.freq)
    table = pd.DataFrame({"factor": np.exp(logs)}, dates)
    return SimpleNamespace(components=table.assign(adjusted=series / table.factor), transform="log")


def scores():
    own, peer = ref.scoring(), ref.scoring()
    peer.analytics = SimpleNamespace(adjust=mstl, diagnose=lambda _: SimpleNamespace(verdict=None))
    found = {"Default": {}, "DSA or airline": {}, "MSTL": {}}
    cases = ref.corpus()
    for name, (case, raw) in cases.items():
        found["Default"][name] = own.score(raw, case)
        other = "airline" if name.endswith("weekly") else "dsa"
        found["DSA or airline"][name] = own.score(raw, case, method=other)
        found["MSTL"][name] = peer.score(raw, case)
    first = [[getattr(case, f"released_{s}") for s in SCORES] for case, _ in cases.values()]
    summary = {}
    for method, rows in found.items():
        table = pd.DataFrame(rows).T
        ratios = table[SCORES].astype(float) / np.array(first)
        if method == "Default":
            show("The default over release 0.1.0", ratios.join(table["verdict"]).T)
            for half, part in (("tuned on", ratios[::2]), ("held out", ratios[1::2])):
                summary[f"Default, half {half}"] = dict(part.apply(ref.geometric_mean))
        summary[method] = dict(ratios.apply(ref.geometric_mean)) | {
            "worst": ratios.max(axis=None),
            "poor": (table["verdict"] == "poor").sum() if table["verdict"].any() else np.nan,
            "wave, air passengers": table["wave"]["us_tsa_passengers_daily"],
            "wave, job postings": table["wave"]["us_indeed_postings_daily"],
        }
    show("Geometric means over release 0.1.0", summary)


def crises():
    load = ref.real("de_load_hourly", "grid_load_mwh").tz_convert("Europe/Berlin")
    claims = ref.real("us_initial_claims_weekly", "icnsa_v2024_02")
    cases = {
        "births": (ref.bundled("us_births_daily")["2006":].astype(float), "US", "2009-03-15"),
        "truck toll": (
            ref.real("de_truck_toll_daily", "unadjusted")["2011":"2019"],
            "DE",
            "2013-03-15",
        ),
        "load": (load.resample("D").mean().tz_localize(None), "DE", "2016-09-15"),
        "gasoline": (ref.bundled("us_gasoline_weekly")["2007":], "US", "2010-03-15"),
        "claims": (claims["2010":"2019"], "US", "2013-03-15"),
        "gas storage": (ref.corpus()["us_gas_storage_weekly"][1]["2014":], "US", "2018-03-15"),
    }
    rows = {}
    for name, (series, calendar, start) in cases.items():
        moved = seasons.moved_by_crisis(partial(analytics.adjust, calendar=calendar), series, start)
        rows[name] = dict(zip(("within it", "from a year after"), moved, strict=True))
    show("The most that a planted crisis moves an adjusted month, percent", rows)


def simulations():
    for rule, other in (("D", "dsa"), ("W", "airline")):
        rows = {}
        for kind in seasons.KINDS:
            runs = []
            # Seeds that were not looked at while the method was made.
            for seed in range(100, 108):
                raw, truth = seasons.drawn(kind, rule, (4, 6, 8, 10)[seed % 4], seed)
                ours, theirs = (
                    analytics.adjust(raw, calendar="DE", method=m) for m in ("structural", other)
                )
                errors = [ref.rmse(result.history["adjusted"], truth) for result in (ours, theirs)]
                runs.append([*errors, seasons.coverage(ours, truth)])
            rows[kind] = dict(
                zip(("structural", other, "coverage"), np.mean(runs, axis=0), strict=True)
            )
        show(f"RMSE and the band's coverage on fresh simulations ({rule})", rows, ("mean", np.mean))
    drifting = ref.table("shippable/cases/series/band_drifting.csv")
    result = analytics.adjust(drifting["value"], transform="none")
    rows = {"band_drifting": {"coverage": seasons.coverage(result, drifting["truth"])}}
    for kind in "dw":
        shares = [
            seasons.coverage(analytics.adjust(case["value"], calendar="DE"), case["true_adjusted"])
            for case in ref.known_truth(kind).values()
        ]
        rows[f"tssim ({kind})"] = {"coverage": np.mean(shares)}
    show("The band's coverage on stored simulations", rows)


def main():
    scores()
    crises()
    simulations()


if __name__ == "__main__":
    main()
