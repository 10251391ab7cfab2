"""Accuracy of each method with only a country code, beside MSTL and the stored peers."""

import numpy as np
import pandas as pd
from statsmodels.tsa.seasonal import MSTL

import analytics
from tests import references as ref

DAILY = ("structural", "dsa", "airline")
WEEKLY = ("structural", "airline")


def show(title, rows, summary=None):
    table = pd.DataFrame(rows).T
    if summary:
        table.loc[summary[0]] = table.apply(summary[1])
    print(f"{title}\n{table.round(3).to_string()}\n", flush=True)


def mstl_year_ahead(series, origin):
    """MSTL has no forecasts or holidays: its last week and its last year repeat."""
    past = np.log(series.loc[str(origin - 7) : str(origin)])
    parts = MSTL(past.to_numpy(), periods=(7, 365)).fit().seasonal
    factor = np.resize(parts[-7:, 0], 365) + parts[-365:, 1]
    adjusted = series.loc[str(origin + 1) :].iloc[:365] / np.exp(factor)
    median = adjusted.rolling(91, center=True, min_periods=45).median()
    return 100 * (adjusted - median).abs().mean() / median.mean()


def year_ahead():
    rows = {}
    for series, calendar, origin, peer in ref.year_ahead_cases():
        scores = {m: ref.year_ahead(series, origin, calendar=calendar, method=m) for m in DAILY}
        scores["MSTL"] = mstl_year_ahead(series, origin)
        rows[f"{series.name} {origin}"] = {name: score / peer for name, score in scores.items()}
    show("Year-ahead score over that of R's dsa", rows, ("geometric mean", ref.geometric_mean))


def further_year_ahead():
    regions = pd.read_csv(ref.ROOT / "data/us_births_by_region_daily.csv.gz", index_col=0)
    regions.index = pd.to_datetime(regions.index)
    cases = [
        (regions["west"], "US", 1977),
        (regions["northeast"], "US", 1986),
        (ref.case("jdemetra", "d_fr_births_daily_log_sequential")[0].rename("births"), "FR", 2022),
        (ref.case("jdemetra", "loglik_fr_electricity_daily")[0].rename("load"), "FR", 2018),
        (ref.real("de_bundesbank_dsa_daily", "no2"), "DE", 2018),
        (ref.real("de_truck_toll_daily", "unadjusted").rename("truck"), "DE", 2013),
    ]
    rows = {
        f"{series.name} {calendar} {origin}": {
            method: ref.year_ahead(series, origin, calendar=calendar, method=method)
            for method in DAILY
        }
        for series, calendar, origin in cases
    }
    show("Year-ahead score on further daily series", rows, ("geometric mean", ref.geometric_mean))


def hourly_year_ahead():
    load = ref.real("de_load_hourly", "grid_load_mwh").tz_convert("Europe/Berlin")
    cases = [(load, "DE", year) for year in (2017, 2018, 2021)]
    cases.append((ref.bundled("pt_electricity_hourly"), "PT", 2013))
    rows = {
        f"{calendar} {origin}": {
            method: ref.year_ahead(series, origin, 24, calendar=calendar, method=method)
            for method in DAILY
        }
        for series, calendar, origin in cases
    }
    show("Hourly year-ahead score", rows, ("geometric mean", ref.geometric_mean))


def weekly_year_ahead():
    cases = [
        (ref.real("us_initial_claims_weekly", "icnsa_v2024_02"), y) for y in (1998, 2006, 2017)
    ]
    cases += [(ref.bundled("us_gasoline_weekly"), year) for year in (2000, 2009, 2015)]
    rows = {}
    for series, origin in cases:
        row = rows[f"{series.name[:7]} {origin}"] = {}
        for method in WEEKLY:
            past = series.loc[str(origin - 7) : str(origin)]
            result = analytics.adjust(past, calendar="US", method=method, horizon=52)
            factor = result.components["factor"].iloc[-52:]
            raw = series.reindex(factor.index)
            adjusted = raw / factor if result.transform == "log" else raw - factor
            median = adjusted.rolling(13, center=True, min_periods=7).median()
            row[method] = 100 * (adjusted - median).abs().mean() / median.mean()
    show("Weekly year-ahead score", rows, ("geometric mean", ref.geometric_mean))


def known_truth():
    for kind, methods in (("d", DAILY), ("w", WEEKLY)):
        rows = {}
        for name, case in ref.known_truth(kind).items():
            results = {
                m: analytics.adjust(case["value"], calendar="DE", method=m).history["adjusted"]
                for m in methods
            }
            peers = case.drop(columns=["value", "true_adjusted"])
            results |= {f"stored {peer[:-9]}": values for peer, values in peers.items()}
            rows[name] = {m: ref.rmse(v, case["true_adjusted"]) for m, v in results.items()}
        show("RMSE against the known truth", rows, ("mean", np.mean))


def revisions():
    rows = {}
    for series, calendar, origin, _ in ref.year_ahead_cases():
        row = rows[f"{series.name} {origin}"] = {}
        for method in DAILY[:2]:
            first, later = (
                analytics.adjust(
                    series.loc[str(origin - 7) : end], calendar=calendar, method=method
                ).history["adjusted"]
                for end in (f"{origin}-06-30", f"{origin + 1}-06-30")
            )
            row[method] = ref.percent_gap(first.iloc[-30:], later.loc[first.index[-30:]])
    show("Revision of the last 30 days after another year, percent", rows, ("mean", np.mean))


def pass_through():
    """Shocks of 15% on random dates, one at a time, and cycles of 6% that peak at the end."""
    load = ref.real("de_load_hourly", "grid_load_mwh").tz_convert("Europe/Berlin")
    cases = {
        "births": (ref.bundled("us_births_daily").loc["2007":"2014-09-17"].astype(float), "US"),
        "truck toll": (ref.real("de_truck_toll_daily", "unadjusted")["2011":"2019-09-18"], "DE"),
        "load": (load.resample("D").mean().tz_localize(None)[:"2019-10-16"], "DE"),
        "gasoline": (ref.bundled("us_gasoline_weekly").loc["2005":], "US"),
        "claims": (ref.real("us_initial_claims_weekly", "icnsa_v2024_02")["2000":"2019-09"], "US"),
    }
    rows, rng = {}, np.random.default_rng(0)
    for name, (series, calendar) in cases.items():
        passed, n = passing(series, calendar), len(series)
        years = (series.index[-1] - series.index).days.to_numpy() / 365.25
        cycles = [
            passed(size * np.cos(2 * np.pi * years / length))[-1] / size
            for length in (3, 4.3, 7)
            for size in (0.06, -0.06)
        ]
        shocks = np.array(
            [passed(0.15 * (np.arange(n) == at))[at] / 0.15 for at in (n - 1, *rng.choice(n, 40))]
        )
        shift = passed(0.15 * (np.arange(n) >= n // 2))[n // 2 - 5 : n // 2 + 5]
        rows[name] = {
            "cycle at the end, least": min(cycles),
            "shift": (shift[5:].mean() - shift[:5].mean()) / 0.15,
            "last shock": shocks[0],
            "shocks, median": np.median(shocks[1:]),
            "least": shocks[1:].min(),
            "share at 95%": (shocks[1:] >= 0.95).mean(),
        }
    show("Share of a planted movement that passes into the adjusted series", rows)


def passing(series, calendar):
    """What becomes of a change: in logs or, if the series is additive, in shares of its mean."""
    before = analytics.adjust(series, calendar=calendar)

    def passed(change):
        logs = before.transform == "log"
        changed = series * np.exp(change) if logs else series + change * series.mean()
        after = analytics.adjust(changed, calendar=calendar, transform=before.transform)
        old, new = (result.history["adjusted"].to_numpy() for result in (before, after))
        return np.log(new / old) if logs else (new - old) / series.mean()

    return passed


def official():
    truck = ref.table("test-only/series/de_truck_toll_daily.csv")
    claims = ref.table("test-only/series/us_initial_claims_weekly.csv").loc["2000":]
    gaps = {}
    for method in DAILY:
        result = analytics.adjust(truck["unadjusted"], calendar="DE", method=method)
        gap = (result.history["adjusted"] - truck["ksb"]).loc["2011":"2018"].abs().mean()
        gaps[method] = {"truck toll, points": gap}
    for method in WEEKLY:
        early, whole = (
            analytics.adjust(values.dropna(), calendar="US", method=method).history
            for values in (claims.loc[:"2019", "icnsa_v2024_02"], claims["icnsa_v2024_02"])
        )
        gaps[method] |= {
            f"claims {vintage[6:]}, %": ref.percent_gap(early["adjusted"], claims[vintage])
            for vintage in ("icsa_v2020_04", "icsa_v2026_01")
        }
        gaps[method]["2015-18 moved by 2020-24, %"] = ref.percent_gap(
            *(part["adjusted"].loc["2015":"2018"] for part in (whole, early))
        )
    show("Mean gap to the official adjusted series", gaps)


def main():
    year_ahead()
    further_year_ahead()
    hourly_year_ahead()
    weekly_year_ahead()
    known_truth()
    revisions()
    pass_through()
    official()


if __name__ == "__main__":
    main()
