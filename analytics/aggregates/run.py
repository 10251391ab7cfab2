"""From a table of series to a Comparison, in one call."""

import os
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, get_args

import pandas as pd

from analytics.adjusting import adjust
from analytics.adjustment.response import Regressors
from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import Spec
from analytics.aggregates.comparison import Comparison, compare_adjustments
from analytics.aggregates.current_prices import weighted_columns
from analytics.aggregates.structure import Chain, Linking, Weights, unknown_error
from analytics.aggregates.system import build
from analytics.errors import DeseasonError


def compare(
    data: pd.DataFrame,
    components: Sequence[str] | None = None,
    *,
    total: str | None = None,
    weights: Weights | Mapping[Any, Any] | None = None,
    chain: Chain = "none",
    linking: Linking = "modified-weights",
    groups: Mapping[str, Sequence[str]] | None = None,
    spec: Spec | None = None,
    regressors: Regressors = None,
    weather: pd.Series | None = None,
    **settings: Any,
) -> Comparison:
    """Adjust a total both directly and through its components, and compare the two.

    Args:
        data: A column for each series, indexed by date.
        components: Columns or groups; `-name` is subtracted. By default, all but the total.
        total: The column with the published total, which is compared with the components' own.
        weights: By component, or by year and component, on any scale.
        chain: How the years of a Laspeyres index are linked.
        linking: How adjusted components are chained.
        groups: Subtotals, each with its components.
        spec, regressors, weather, settings: As for `adjust`. They hold for every series.
    """
    if not isinstance(data, pd.DataFrame) or not data.columns.is_unique:
        raise DeseasonError("Pass a pandas DataFrame with one named column for each series.")
    if linking not in get_args(Linking):
        raise unknown_error(linking, get_args(Linking), "linking")
    data, chosen = data.rename(columns=str), (spec or Spec()).replace(**settings)
    nodes, notes = weighted_columns(data, components, total, weights, chain, groups)
    system = build(dict(data.items()), nodes, spec=chosen, linking=linking, notes=notes)

    def adjusted(name: str) -> Adjustment:
        try:
            return adjust(
                system.own(name), chosen.restated(), regressors=regressors, weather=weather
            )
        except DeseasonError as error:
            raise DeseasonError(f"{system.titles[name]}: {error}") from None

    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        results = dict(zip(system.order, pool.map(adjusted, system.order), strict=True))
    return compare_adjustments(system, results)
