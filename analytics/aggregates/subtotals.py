"""Finding the columns of a table that are sums of others, which must not be counted twice."""

import numpy as np
import pandas as pd

_MOST_COLUMNS, _MOST_ROWS = 200, 1000
# What rounding may leave, as a share of the sum.
_MISFIT = 0.002


def sum_of_the_others(data: pd.DataFrame) -> str | None:
    rows = data.dropna()
    if rows.shape[1] < 3 or rows.empty:
        return None
    misfit = rows.mul(2).sub(rows.sum(axis=1), axis=0).abs().mean() / rows.abs().mean()
    best = misfit.fillna(np.inf).idxmin()
    return str(best) if misfit[best] < _MISFIT else None


def subtotals(data: pd.DataFrame) -> tuple[dict[str, list[str]], list[str]]:
    """The sums that nest, each with its components; and those that cut across them."""
    rows = data.replace([np.inf, -np.inf], np.nan).dropna().iloc[-_MOST_ROWS:]
    groups: dict[str, list[str]] = {}
    across: list[str] = []
    free: list[str] = []
    leaves: list[str] = []
    if len(data.columns) > _MOST_COLUMNS:
        return groups, across
    for name in rows.abs().mean().sort_values(kind="stable").index:
        if members := _terms(rows[name], rows[free]):
            groups[name] = [column for column in data if column in members]
            free = [*(each for each in free if each not in members), name]
        elif groups and _terms(rows[name], rows[leaves]):
            across.append(name)
        else:
            free, leaves = [*free, name], [*leaves, name]
    return groups, across


def _terms(total: pd.Series, others: pd.DataFrame) -> list[str]:
    if not 2 <= others.shape[1] < len(others) - 2:
        return []
    coefficients = np.linalg.lstsq(others.to_numpy(), total.to_numpy())[0]
    used = others.columns[coefficients > 0.5]
    exact = np.abs(coefficients - (coefficients > 0.5)).max() < 0.2
    close = (total - others[used].sum(axis=1)).abs().mean() < _MISFIT * total.abs().mean()
    return list(used) if exact and close and len(used) >= 2 else []
