"""Small series, and workspaces that hold them."""

import numpy as np
import pandas as pd
import tomli_w


def weekly(seed=0, years=5):
    dates = pd.date_range("2015-01-03", periods=52 * years, freq="7D", name="date")
    season = 10 * np.sin(2 * np.pi * dates.day_of_year.to_numpy() / 365.25)
    noise = np.random.default_rng(seed).normal(size=len(dates))
    return pd.Series(100 + season + noise, dates, name="rides").round(3)


def catalogue_in(folder, **entry):
    """A catalogue with the one weekly series `rides`."""
    weekly().to_csv(folder / "rides.csv")
    rides = {"title": "Station entries", "file": "rides.csv", "method": "airline", **entry}
    text = tomli_w.dumps({"series": {"rides": rides}})
    (folder / "catalogue.toml").write_text(text, encoding="utf-8")
    return folder
