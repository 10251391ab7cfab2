"""Values at current prices: the weights of an annual overlap, and the level of its volumes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from analytics.aggregates.structure import ROOT, Chain, Node, Weights, from_columns, listed, ordered
from analytics.aggregates.weights import as_weights
from analytics.errors import DeseasonError
from analytics.series.frequency import infer_frequency
from analytics.series.temporal import complete_years

# In their reference year, volumes and values differ by rounding alone.
_ROUNDING = 0.002
# Yearly sums that mostly lie this close to the volumes are those volumes, perhaps adjusted.
_SAME = 0.01


def within_years(table: object) -> bool:
    """Whether it has figures for the quarters or months of a year, and so is no list of weights."""
    if not isinstance(table, pd.DataFrame) or not isinstance(table.index, pd.DatetimeIndex):
        return False
    several = (table.groupby(table.index.year).nunique() > 1).any(axis=1)
    return bool(several.mean() > 0.5 and len(table) > 4)


def weights_for(
    given: Weights, volumes: pd.DataFrame, chain: str | None
) -> tuple[Weights, list[str]]:
    """Weights as they are or, for annual overlap, each year's values as those of the next."""
    if chain != "annual-overlap" or not within_years(given):
        return as_weights(given), []
    values = _yearly(given)
    if values.empty:
        raise DeseasonError("The values at current prices cover no whole year. Give longer ones.")
    notes = ["The values at current prices are summed by year, and weigh the year after."]
    unnamed = [
        name
        for name, column in volumes.items()
        if name not in given or (given[name] / column - 1).abs().max() < 1e-9
    ]
    if unnamed:
        twins = _twins(values, _yearly(volumes[unnamed]))
        values = values.assign(**{name: values[twin] for name, twin in twins.items()})
        pairs = [f"{twin} for {name}" for name, twin in twins.items()]
        notes.append(
            f"They are the columns that meet the volumes in one year: {listed(pairs, 30)}."
        )
    return values.set_axis(values.index + 1).rename_axis(None), notes


def _yearly(table: pd.DataFrame) -> pd.DataFrame:
    dates = pd.DatetimeIndex(table.index)
    years = complete_years(dates, infer_frequency(dates))
    gaps = table.isna().groupby(dates.year).any()
    return table.groupby(dates.year).sum().mask(gaps).loc[years].dropna(how="all")


def _twins(values: pd.DataFrame, volumes: pd.DataFrame) -> dict[str, str]:
    """For each volume, the column that equals it in their common reference year alone."""
    gaps = {}
    for name, volume in volumes.items():
        gap = (values.div(volume, axis=0) - 1).abs()
        gaps[str(name)] = gap.loc[:, gap.median() > _SAME]
    nearest = pd.DataFrame({name: gap.min(axis=1) for name, gap in gaps.items()}).fillna(np.inf)
    if nearest.empty or (worst := nearest.max(axis=1)).min() > _ROUNDING:
        lacking = [name for name in gaps if not nearest[name].min() <= _ROUNDING] or list(gaps)
        raise DeseasonError(
            f"No values at current prices were found for {listed(lacking)}. Give a column of "
            "them for each component, under its name."
        )
    return {name: str(gap.loc[worst.idxmin()].idxmin()) for name, gap in gaps.items()}


def reference_year(levels: pd.DataFrame, values: pd.DataFrame, per_year: float) -> int | None:
    """The year in which each volume equals its value, so that the volumes add up.

    Both tables have a year's figures in the row of the next: the volumes' means, and the values
    as sums or means, in any power of a thousand.
    """
    ratios = (values / levels).abs().where(values != 0)
    best, least = None, _ROUNDING
    for periods in (per_year, 1):
        thousands = np.log10(ratios.where(ratios > 0) / periods) / 3
        misfit = thousands.sub(thousands.median(axis=1).round(), axis=0).abs().max(axis=1)
        misfit = 1000**misfit - 1
        if misfit.min() < least:
            best, least = int(misfit.idxmin()) - 1, misfit.min()
    return best


def weighted_columns(
    data: pd.DataFrame,
    components: Sequence[str] | None,
    total: str | None,
    weights: Weights | Mapping[Any, Any] | None,
    chain: Chain,
    groups: Mapping[str, Sequence[str]] | None,
) -> tuple[dict[str, Node], list[str]]:
    """As `from_columns`, with weights in any form that `weights_for` takes."""
    if weights is None:
        return from_columns(data, components, total, None, chain, groups)
    nodes, notes = from_columns(data, components, total, pd.Series(), chain, groups)
    leaves = [name for name in ordered(nodes, ROOT) if name not in nodes]
    table, said = weights_for(weights, data[leaves], chain)
    return {name: replace(node, weights=table) for name, node in nodes.items()}, notes + said
