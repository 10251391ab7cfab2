"""Underlying inflation, read from the spread of the items' adjusted price changes."""

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError
from analytics.inflation.basket import Basket
from analytics.inflation.prices import months_before, times_a_year
from analytics.inflation.rates import Annualise, annualised, rate_over
from analytics.series.frequency import Frequency

TRIM = 8.0
THRESHOLD = 3.0


def spans_for(frequency: Frequency) -> tuple[int, ...]:
    return (12, 6, 3) if frequency is Frequency.QUARTERLY else (12, 6, 3, 1)


def item_rates(
    basket: Basket, adjusted: pd.DataFrame, months: int, annualise: Annualise = "compound"
) -> pd.DataFrame:
    """Each item's adjusted change over that many months, at an annual rate."""
    observed = adjusted[basket.prices.columns].where(basket.quoted & (adjusted > 0))
    times = times_a_year(months, basket.frequency)
    return annualised(rate_over(observed, basket.frequency, months), times, annualise)


def core_measures(
    basket: Basket,
    adjusted: pd.DataFrame,
    months: int = 12,
    trim: float = TRIM,
    threshold: float = THRESHOLD,
    annualise: Annualise = "compound",
) -> pd.DataFrame:
    """The `trimmed_mean`, the `weighted_median` and the `share_above` the threshold.

    Items weigh what they were worth at the start of the span. `trim` percent of that weight goes
    from each end, before the mean is annualised: compounding first would favour the upper tail.
    """
    if not 0 <= trim < 50:
        raise DeseasonError(f"{trim:g}% cannot be trimmed from each end. Give 0 to 49.")
    if months not in spans_for(basket.frequency):
        spans = ", ".join(map(str, spans_for(basket.frequency)))
        raise DeseasonError(f"Changes cannot be taken over {months} months here. Use {spans}.")
    times = times_a_year(months, basket.frequency)
    changes = item_rates(basket, adjusted, months, "multiply") / times
    weights = basket.quantities * months_before(adjusted[changes.columns], basket.frequency, months)
    weights = weights.where(changes.notna(), 0).fillna(0)
    known = basket.known & months_before(basket.known, basket.frequency, months).eq(True)
    weights = weights.div(weights.sum(axis=1), axis=0)[known].dropna()
    values = changes.loc[weights.index].to_numpy()
    order = np.argsort(values, axis=1)
    values = np.nan_to_num(np.take_along_axis(values, order, axis=1))
    shares = np.take_along_axis(weights.to_numpy(), order, axis=1)
    upper, tail = shares.cumsum(axis=1), trim / 100
    inside = np.clip(upper, tail, 1 - tail) - np.clip(upper - shares, tail, 1 - tail)
    rows = np.arange(len(values))
    # Where half the weight ends exactly between two items, the median lies midway.
    middle = [values[rows, (upper > half).argmax(axis=1)] for half in (0.5 - 1e-12, 0.5 + 1e-12)]
    table = pd.DataFrame(
        {
            "trimmed_mean": (inside * values).sum(axis=1) / (1 - 2 * tail),
            "weighted_median": np.mean(middle, axis=0),
        },
        weights.index,
    )
    table = annualised(table, times, annualise)
    table["share_above"] = 100 * (shares * (annualised(values, times, annualise) > threshold)).sum(
        axis=1
    )
    return table.reindex(basket.prices.index)
