"""What each measure of inflation is good for, how much it jumps, and how late it turns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.inflation.prices import Prices
from analytics.inflation.rates import moving_averages, periods_a_year

_NO_BASE = "Free of base effects"


@dataclass(frozen=True)
class Measure:
    """`age` is how many months back the middle of the price changes in it lies."""

    title: str
    age: float
    merit: str
    fault: str


def measures_for(prices: Prices) -> dict[str, Measure]:
    """The columns of the rate table that are rates, by name."""
    unit, step = prices.frequency.unit, 12 / periods_a_year(prices)
    found = {
        "yoy": Measure(
            "Annual rate",
            6,
            "Needs no seasonal adjustment, and is never revised by one",
            "Moves as much with last year's prices as with today's",
        )
    }
    for name, rows in moving_averages(prices).items():
        span = f"{name.removeprefix('yoy_ma')}-{'week' if step < 1 else unit}"
        long = rows * step > 6
        found[name] = Measure(
            f"Annual rate of the {span} average",
            6 + (rows - 1) * step / 2,
            "The steadiest, and suits contracts" if long else "Evens out single odd readings",
            "Tells of last year more than of this one"
            if long
            else "Keeps the base effect, and is later",
        )
    short = {"change": (f"{unit.capitalize()} on {unit}", step / 2)}
    if step < 1:
        short["month"] = ("Month on month", 0.5)
    if step < 3:
        short["quarter"] = ("Quarter on quarter", 3 - step / 2)
    for name, (title, age) in short.items():
        merit = f"{_NO_BASE}, and " + (
            "matches the national accounts" if "Quarter" in title else "turns first"
        )
        found[name] = Measure(title, age, merit, "Noisy, and depends on the adjustment")
        found[f"{name}_annualised"] = Measure(
            f"{title}, annualised",
            age,
            "Can be held against a target or an interest rate",
            "Blows one-off changes up to a whole year",
        )
    for months in (3, 6):
        found[f"annualised_{months}m"] = Measure(
            f"{months} months, annualised",
            months / 2,
            f"{_NO_BASE} from a year ago, and calmer than one {unit}"
            if months > step
            else _NO_BASE,
            "Rests on two single readings, and depends on the adjustment",
        )
    found["fixed_base"] = Measure(
        "Since the year began",
        3,
        "Follows this year's prices and nothing else",
        "Starts again from zero each year",
    )
    found["fixed_base_annualised"] = Measure(
        "Since the year began, annualised",
        3,
        "Shows where the year is heading",
        "Erratic in the first months of the year",
    )
    return found


def compare_measures(prices: Prices, rates: pd.DataFrame) -> pd.DataFrame:
    """Each measure's `latest` value, `volatility`, `age` and `lag`.

    The volatility is the standard deviation over the dates that have an annual rate. The lag is
    the median number of months by which the measure turned after the annual rate, at `turns`
    peaks and troughs.
    """
    per_year = periods_a_year(prices)
    rates = rates.loc[rates["yoy"].first_valid_index() :]
    turns = _turning_points(_smoothed(rates["yoy"], per_year), round(per_year))
    rows = {}
    for name, measure in measures_for(prices).items():
        lags = (
            [] if name == "fixed_base" else _lags(_smoothed(rates[name], per_year), turns, per_year)
        )
        rows[name] = {
            "latest": rates[name].iloc[-1],
            "volatility": rates[name].std(),
            "age": measure.age,
            "lag": np.median(lags) * 12 / per_year if lags else np.nan,
            "turns": len(lags),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("measure")


def _smoothed(rate: pd.Series, per_year: float) -> np.ndarray:
    """Two centred half-year means, which calm a rate without delaying it."""
    window = 2 * round(per_year / 4) + 1
    for _ in range(2):
        rate = rate.rolling(window, center=True, min_periods=window // 2 + 1).mean()
    return rate.to_numpy()


def _turning_points(rate: np.ndarray, reach: int) -> list[tuple[int, int]]:
    """The rows that are the highest (+1) or lowest (-1) within a year either side."""
    around = pd.Series(rate).rolling(2 * reach + 1, center=True)
    varies = (around.max() - around.min() > 1e-6).to_numpy()
    return [
        (int(row), sign)
        for sign, extreme in ((1, around.max()), (-1, around.min()))
        for row in np.flatnonzero(varies & (rate == extreme.to_numpy()))
    ]


def _lags(rate: np.ndarray, turns: list[tuple[int, int]], per_year: float) -> list[int]:
    reach, lags = round(per_year), []
    for row, sign in turns:
        around = sign * rate[row - reach : row + reach + 1]
        # An extreme at the edge of the window is no turn.
        if np.isfinite(around).all() and abs(lag := int(around.argmax()) - reach) < reach:
            lags.append(lag)
    return lags
