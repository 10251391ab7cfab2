"""Series with a known course, and the scores of a signal against later figures."""

import numpy as np
import pandas as pd

from tests.planted import dates_of, season

DAY = pd.Timedelta(days=1)


def around_a_flat_level(frequency, seed, persistence=0.0, years=None):
    """Seasonal, with noise of about 2%. The end moves with the seed."""
    end = pd.Timestamp("2019-12-31") - DAY * (37 * seed % 365)
    dates = dates_of(frequency, years, f"{end:%Y-%m-%d}")
    noise = np.random.default_rng(seed).normal(0, 2, len(dates))
    for at in range(1, len(noise) * bool(persistence)):
        noise[at] += persistence * noise[at - 1]
    return 100 + season(dates, frequency) + noise


def with_a_fall(raw, said, periods=1):
    """By five usual changes, over the last weeks or months."""
    span = said.changes.index[0]
    first = said.periods[span][1][0] - 7 * DAY * (periods - 1)
    return raw * np.where(raw.index >= first, 1 - 0.05 * said.changes.loc[span, "usual"], 1)


def replayed(said, raw, final):
    """Against the raw figures that came, and the `final` adjusted ones."""

    def mean(series, first, last):
        return series[said.last + first * DAY : said.last + last * DAY].mean()

    if "week" in said.periods:
        rose = mean(final, 1, 28) > mean(final, -118, -91)
        growth = mean(raw, -27, 0) / mean(raw, -391, -364)
        last_year = raw.shift(364, "D")
    else:
        at = final.index.get_loc(said.last)
        rose = final.iloc[at + 1] > final.iloc[at - 3]
        last_year = raw.shift(12)
        growth = raw[said.last] / last_year[said.last]
    called = said.direction != "unclear"
    ahead = said.expected.assign(came=raw, naive=last_year * growth).dropna(subset="came")
    both = ahead.dropna()
    row = {
        "calls": called,
        "right": (said.direction == "rising") == rose if called else np.nan,
        "surprises": said.surprise is not None,
        "expected": ahead["came"].between(ahead["lower"], ahead["upper"]).mean(),
        "error": (both["original"] - both["came"]).abs().mean(),
        "naive": (both["naive"] - both["came"]).abs().mean(),
    }
    for span, periods in said.periods.items():
        before, after = (final[first:last].mean() for first, last in periods)
        change = 100 * (after / before - 1) if said.percent else after - before
        row[span] = said.changes.loc[span, "lower"] <= change <= said.changes.loc[span, "upper"]
    return row
