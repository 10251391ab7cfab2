"""The record of nowcasts on real series, and their time."""

import time

import numpy as np

import analytics
from tests import references as ref
from tests.benchmarks.accuracy import show


def judged(record):
    errors = np.sqrt((record[["nowcast", "benchmark"]].sub(record["actual"], axis=0) ** 2).mean())
    covered = record["actual"].between(record["lower"], record["upper"]).mean()
    return {**errors, "ratio": errors["nowcast"] / errors["benchmark"], "covered": covered}


def us_prices():
    cpi = analytics.read_series(ref.ROOT / "data/us_cpi_major_monthly.csv.gz", "all_items_nsa")
    energy = analytics.read_series(ref.ROOT / "data/us_cpi_major_monthly.csv.gz", "energy_nsa")
    return (
        cpi["2005":],
        energy["2005":],
        ref.table("test-only/recent/us_gasoline_price_weekly.csv")["value"],
    )


def main():
    cpi, energy, gasoline = us_prices()
    shuffled = gasoline.sample(frac=1, random_state=1).set_axis(gasoline.index)
    added = ref.real("de_gva_chain_quarterly", "TOTAL_clv15_nsa")
    toll = ref.real("de_truck_toll_daily", "unadjusted")
    cases = {
        "US CPI": (cpi, gasoline, "none", slice("2015", "2025-09")),
        "US energy prices": (energy, gasoline, "none", slice("2015", "2025-09")),
        "US CPI, shuffled input": (cpi, shuffled, "none", slice("2015", "2025-09")),
        "German value added": (added, toll, "DE", slice("2013", "2021")),
    }
    rows = {}
    for name, (target, faster, calendar, span) in cases.items():
        started = time.process_time()
        record = analytics.nowcast(target, {"input": faster}, calendar=calendar).record[span]
        rows[name] = judged(record) | {"seconds": time.process_time() - started}
    show("Root mean square errors, in points", rows)


if __name__ == "__main__":
    main()
