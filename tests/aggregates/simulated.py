"""Components with a known model, and a system laid out like Ciammola and Tuzi's."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

SECTIONS = "BCDEFGHIJKLMNOPQRS"
AGGREGATES = {
    "BE": ["B", "C", "D", "E"],
    "GJ": ["G", "H", "I", "J"],
    "KN": ["K", "L", "M", "N"],
    "OS": ["O", "P", "Q", "R", "S"],
    "BF": ["BE", "F"],
    "GN": ["GJ", "KN"],
    "BN": ["BF", "GN"],
    "BS": ["BN", "OS"],
}


def airlines(rng, models, n=180, period=12, correlation=0.0, scales=1.0, tails=None):
    """A row for each (theta, seasonal theta). `tails` are a Student t's degrees of freedom."""
    shape = (len(models) + 1, n + period + 1)
    draws = rng.standard_t(tails, shape) if tails else rng.standard_normal(shape)
    shocks = (np.sqrt(correlation) * draws[0] + np.sqrt(1 - correlation) * draws[1:]) * scales
    rows = []
    for (theta, seasonal), e in zip(models, shocks, strict=True):
        e = e[1:] - theta * e[:-1]
        e = e[period:] - seasonal * e[:-period]
        rows.append(lfilter([1], np.convolve([1, -1], [1, *[0] * (period - 1), -1]), e))
    return np.array(rows)


def seasonal_frame(names="abc", start="2010-01-01", n=40, freq="QS", period=4, seed=0):
    """Positive series with their own level, growth and season."""
    rng, t = np.random.default_rng(seed), np.arange(n)
    columns = {
        name: rng.uniform(60, 200)
        * np.exp(
            rng.uniform(0, 0.04) * t / period * (period in (4, 12))
            + rng.uniform(0.05, 0.15) * np.cos(2 * np.pi * t / period + rng.uniform(0, 2))
            + rng.normal(0, 0.004, n).cumsum()
            + rng.normal(0, 0.006, n)
        )
        for name in names
    }
    return pd.DataFrame(columns, pd.date_range(start, periods=n, freq=freq, name="date"))


def yearly_weights(frame, seed=1):
    years = range(frame.index[0].year, frame.index[-1].year + 1)
    draws = np.random.default_rng(seed).uniform(1, 3, (len(years), frame.shape[1]))
    return pd.DataFrame(draws, years, frame.columns)


def write_labour_costs(folder, quarters=60):
    """A catalogue with `lci`: wages, other and total costs of 18 sections and 8 aggregates."""
    names = [f"{section}_{cost}" for section in SECTIONS for cost in ("wages", "other")]
    frame = seasonal_frame(names, "2000-01-01", quarters)
    frame = 100 * frame / frame.loc["2002"].mean()
    frame.to_csv(folder / "lci.csv")
    weights = yearly_weights(frame) * 0.1 + np.tile([3.0, 1.0], len(SECTIONS))
    weights.set_axis([f"{year}-01-01" for year in weights.index]).to_csv(
        folder / "weights.csv", index_label="date"
    )

    def part(name, cost):
        return f"components = {[f'{each}_{cost}' for each in AGGREGATES[name]]}"

    def costs(name):
        return [f"{name}_wages", f"{name}_other"]

    lines = ["[aggregates.lci]", 'file = "lci.csv"', 'weights = "weights.csv"']
    lines += ['chain = "annual-overlap"', part("BS", "total"), f"cross = {costs('BS')}"]
    lines.append("[aggregates.lci.parts]")
    for section in SECTIONS:
        fixed = f"{{ {section}_wages = 3, {section}_other = 1 }}"
        lines.append(f"{section}_total = {{ components = {costs(section)}, weights = {fixed} }}")
    for name in AGGREGATES:
        lines += [f"{name}_{cost} = {{ {part(name, cost)} }}" for cost in ("wages", "other")]
        if name != "BS":
            lines.append(f"{name}_total = {{ {part(name, 'total')}, cross = {costs(name)} }}")
    (folder / "catalogue.toml").write_text("\n".join(lines), encoding="utf-8")


CATALOGUE = """
[series.c]
title = "Series C"
file = "parts.csv"
column = "c"
method = "airline"
transform = "none"

[aggregates.ab]
title = "A and B"
file = "parts.csv"
method = "airline"
components = ["a", "b"]
parts.a = { title = "Part <b>A</b>", transform = "none" }

[aggregates.all]
title = "Everything"
units = "tonnes"
method = "airline"
components = ["ab", "c"]

[aggregates.index]
file = "parts.csv"
method = "airline"
components = ["g", "c"]
parts.g.components = ["a", "b"]
total = "published"
weights = "weights.csv"
chain = "december"
linking = "unchain"
route = "indirect"
"""


def write_catalogue(folder):
    """A small workspace: a sum inside a sum, and a chained index."""
    frame = seasonal_frame(n=24).round(2)
    frame.assign(published=frame.sum(axis=1) + 1).to_csv(folder / "parts.csv")
    yearly_weights(frame).to_csv(folder / "weights.csv", index_label="date")
    (folder / "catalogue.toml").write_text(CATALOGUE, encoding="utf-8")
    return folder
