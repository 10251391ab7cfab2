"""One line of a quality report: the model, what the tests found, and what has changed."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from analytics.adjustment.result import Adjustment

COLUMNS = (
    *("model", "transform", "q", "m7", "season_left", "trading_days_left"),
    *("compared_with", "new_outliers", "largest_revision", "revision_unit", "revision_date"),
)
# Two runs of an optimiser on the same data differ by less than this share of a value.
_ROUNDING = 1e-5


def quality(result: Adjustment, leave_out: np.ndarray | None = None) -> dict[str, Any]:
    """The columns that need no earlier result."""
    from analytics.diagnostics.verdict import briefly

    found, spec = briefly(result, leave_out), result.spec
    orders = "".join(
        f"({' '.join(map(str, each))})" for each in (spec.order, spec.seasonal_order) if each
    )
    answers = {True: "yes", False: "no", None: ""}
    return {
        "model": "indirect" if result.from_parts else f"{result.method} {orders}".strip(),
        "transform": result.transform,
        "q": result.statistics.get("q"),
        "m7": result.statistics.get("m7"),
        "season_left": answers[found.season_left],
        "trading_days_left": answers[found.trading_days_left],
    }


def outliers_in(report: Mapping[str, Any]) -> list[str]:
    """Such as "AO 2020-04-01", from an adjustment's report."""
    return [f"{each['kind']} {each['date']}" for each in report["outliers"]]


def changes(
    what: str, old: pd.Series, new: pd.Series, known: Collection[str], outliers: Iterable[str]
) -> dict[str, Any]:
    """The other columns, from the adjusted values and the outliers of `what` came before."""
    found: dict[str, Any] = {"compared_with": what}
    found["new_outliers"] = "; ".join(each for each in outliers if each not in known)
    percent = bool((old.dropna() > 0).all())
    gaps = (new.reindex(old.index) - old).dropna()
    if gaps.empty:
        return found
    size = old[gaps.index] if percent else old.abs().mean()
    gaps = gaps.where(gaps.abs() > _ROUNDING * size, 0.0)
    gaps = 100 * gaps / size if percent else gaps
    date = gaps.abs().idxmax()
    return found | {
        "largest_revision": float(gaps[date]),
        "revision_unit": "percent" if percent else "units",
        "revision_date": str(date).removesuffix(" 00:00:00") * bool(gaps[date]),
    }


def since(what: str, old: Adjustment, new: Adjustment) -> dict[str, Any]:
    values = (each.history["adjusted"] for each in (old, new))
    return changes(
        what, next(values), next(values), outliers_in(old.report()), outliers_in(new.report())
    )
