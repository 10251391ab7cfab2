"""Which quotes matter most: surprises, then turns, then unusual changes."""

import pandas as pd

from analytics.monitoring.quote import Quote

# A direction takes about three months to show, so one that began within four is news.
_NEW_DIRECTION = pd.Timedelta(days=122)


def has_turned(quote: Quote) -> bool:
    found = quote.signal
    return bool(found and found.since is not None and found.last - found.since <= _NEW_DIRECTION)


def rank(quote: Quote) -> tuple[int, float]:
    """Sorts the weightiest first. A poor adjustment's moves may be its own, so they come last."""
    if not (found := quote.signal):
        return 5, 0.0
    if found.surprise:
        return 0, -abs(found.surprise.errors)
    # A year's change stays unusual for a year, so it is no news.
    changes = [found.change(span) for span in found.changes.index if span != "year"]
    size = max((abs(c.change) / c.usual for c in changes if c.usual > 0), default=0.0)
    unusual = not all(each.is_usual for each in changes)
    grounds = [has_turned(quote), unusual, found.direction != "unclear", True]
    return 5 if quote.poor else 1 + grounds.index(True), -size
