"""The functions of an expression. Each counts in the periods of its own argument."""

from dataclasses import replace

import pandas as pd

from analytics.errors import DeseasonError
from analytics.formulas.meeting import met
from analytics.formulas.operand import Operand


def lag(of: Operand, count: str) -> Operand:
    closed = of.closed.shift(int(count), fill_value=False)
    return replace(of, values=of.values.shift(int(count)), closed=closed)


def mean(of: Operand, count: str) -> Operand:
    """Of the last periods, leaving out the closed ones."""
    gaps = (of.values.isna() & ~of.closed).rolling(int(count)).sum()
    values = of.values.rolling(int(count), min_periods=1).mean()
    return replace(of, values=values.where((gaps == 0) & ~of.closed))


def growth(of: Operand, count: str) -> Operand:
    """In percent, which means nothing from a base of zero or less."""
    before = lag(of, count)
    values = 100 * (of.values / before.values.where(before.values > 0) - 1)
    return replace(of, values=values, closed=of.closed | before.closed, how="mean")


def rebase(of: Operand, date: str) -> Operand:
    """100 on average in that year, quarter, month or day, or in the period that holds it."""
    period, clock = pd.Period(date), of.dates.tz_localize(None)
    step = pd.Timedelta(days=366 / of.per_year) if of.per_year < 60 else pd.Timedelta(days=1)
    inside = (clock >= period.start_time) & (clock <= period.end_time)
    if not inside.any() and of.per_year < 60:
        inside = (clock < period.start_time) & (clock > period.start_time - step)
    base = of.values[inside & ~of.closed.to_numpy()]
    # A weekend or a holiday may lie at either end of the period.
    slack = step if of.per_year < 60 else 4 * step
    first, end = clock[0] - slack, clock[-1] + slack
    if of.per_year <= 12:
        first, end = clock[0], clock[-1] + pd.DateOffset(months=round(12 / of.per_year))
    whole = first <= period.start_time and end > period.end_time
    if not whole or base.empty or base.hasnans or base.mean() <= 0:
        raise DeseasonError(
            f"{of.title} cannot be rebased to {date}: it lacks values then, or they are not above "
            "zero. Choose another date."
        )
    return replace(of, values=100 * of.values / base.mean(), how="mean")


def splice(old: Operand, new: Operand, notes: list[str]) -> Operand:
    """The new series, and before it the old, scaled by their ratio in the first shared year."""
    old, new = met([old, new], notes)
    shared = (old.values + new.values).dropna().index[: round(new.per_year)]
    was, now = old.values[shared].sum(), new.values[shared].sum()
    if not was * now > 0:
        raise DeseasonError(
            f"{old.title} and {new.title} cannot be spliced: they share no period, or differ in "
            "sign there. Give series that overlap."
        )
    start = new.values.first_valid_index()
    notes.append(f"Before {start:%Y-%m-%d}, {old.title} is scaled to join {new.title}.")
    later = new.dates >= start
    values = new.values.where(later, old.values * now / was)
    return replace(new, values=values, closed=new.closed.where(later, old.closed))
