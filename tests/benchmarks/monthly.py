"""The monthly default against the offices' own adjusted series, and its time against X-13's."""

import os

import numpy as np
import pandas as pd

import analytics
from tests import references as ref
from tests.benchmarks.accuracy import show

FOLDER = "test-only/monthly"


def growth(adjusted):
    return 100 * adjusted.asfreq("MS").pct_change()["2010":"2019"].dropna()


def weekday_share(changes):
    """The share of the variance of growth that the counts of weekdays explain."""
    days = pd.date_range("2009-12-01", "2019-12-31")
    counts = pd.get_dummies(days.day_of_week).set_axis(days).resample("MS").sum()
    x = np.column_stack((np.ones(len(changes)), counts.diff().loc[changes.index]))
    return 1 - (changes - x @ np.linalg.lstsq(x, changes)[0]).var() / changes.var()


def scores(**settings):
    cases = pd.read_csv(ref.FOLDER / FOLDER / "cases.csv", index_col="name")
    raw, official = (ref.table(f"{FOLDER}/{name}.csv") for name in ("raw", "official"))
    rows = {}
    for name, case in cases.iterrows():
        # The first four are this process's and its children's.
        started = sum(os.times()[:4])
        result = analytics.adjust(raw[name].dropna(), calendar=case["calendar"], **settings)
        seconds, ours = sum(os.times()[:4]) - started, growth(result.history["adjusted"])
        gap = np.sqrt(((ours - growth(official[name])) ** 2).mean())
        rows[name] = {
            "gap": gap,
            "over 0.2.0": gap / case["released_gap"],
            "weekdays": weekday_share(ours),
            "seconds": seconds,
        }
    return pd.DataFrame(rows).T


def main():
    default = scores()
    show("The default, by series", default.T.to_dict())
    tested = scores(regression="tested")
    tables = {"Default": default, "First half": default[::2], "Other half": default[1::2]}
    rows = {
        name: {
            **np.exp(np.log(table[["gap", "over 0.2.0"]]).mean()),
            "most weekdays": table["weekdays"].max(),
            "seconds": table["seconds"].sum(),
        }
        for name, table in (tables | {"Tested": tested}).items()
    }
    show("Geometric means, and processor time", rows)


if __name__ == "__main__":
    main()
