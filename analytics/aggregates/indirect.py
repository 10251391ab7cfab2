"""The indirect adjustment: a total made from its adjusted components."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.aggregates.presence import closed_throughout, completed
from analytics.aggregates.structure import listed
from analytics.aggregates.system import System
from analytics.errors import DeseasonError
from analytics.series.frequency import CYCLES
from analytics.series.grid import extend

Adjustments = Mapping[str, Adjustment]


def restored(result: Adjustment, *factors: str) -> pd.Series:
    """The adjusted series with these factors put back. The last trend carries a horizon."""
    table = result.components
    level = table["adjusted"].fillna(result.history["trend"].iloc[-1])
    for name in factors:
        if name in table:
            level = level * table[name] if result.transform == "log" else level + table[name]
    return level


def gathered(system: System, series: Mapping[str, pd.Series], horizon: int = 0) -> pd.DataFrame:
    """These series side by side, on the system's dates."""
    dates = extend(system.dates, system.frequency, horizon)
    table = pd.DataFrame({name: values.reindex(dates) for name, values in series.items()}, dates)
    if short := [system.titles[name] for name in table if table[name].hasnans]:
        raise DeseasonError(
            f"The adjustment of {listed(short)} covers fewer periods than the total. "
            "Give them the same start and end."
        )
    return table


def leaf_values(
    system: System, results: Adjustments, *factors: str, horizon: int = 0
) -> pd.DataFrame:
    """The adjusted leaves, with these factors put back."""
    return gathered(system, {n: restored(results[n], *factors) for n in system.leaves}, horizon)


def without_outliers(result: Adjustment, values: pd.Series) -> pd.Series:
    passing = result.history["outliers"]
    if result.transform != "log":
        return values - passing
    # Nothing can be learnt from a value that fell to zero.
    return (values / passing).mask(passing == 0, result.history["trend"])


def calendar_adjusted(system: System, results: Adjustments) -> pd.DataFrame:
    """The total without calendar effects but with its season, by both routes.

    Calendar effects do not cancel over a year, so an index is rebased, after aggregation, to
    its raw level in the base year.
    """
    root = system.root
    table = gathered(system, {root: restored(results[root], "seasonal")}).set_axis(
        ["direct"], axis=1
    )
    table["indirect"] = system.combine(leaf_values(system, results, "seasonal"))[root]
    if system.rebased_to is None:
        return table
    base = (system.dates.year == system.rebased_to) & system.raw[root].notna()
    return table * system.raw[root][base].mean() / table[base].mean()


def indirect_adjustment(system: System, results: Adjustments) -> Adjustment:
    """The root as an Adjustment, whose factors are what the components' own factors imply."""
    closed = closed_throughout(system, results)
    parts = completed(system, {name: results[name] for name in system.leaves})
    horizon, root, n = min(r.spec.horizon for r in parts.values()), system.root, len(system.raw)
    cycles = tuple(c for c in CYCLES if any(c in result.cycles for result in parts.values()))
    factors = [*(f"seasonal_{cycle}" for cycle in reversed(cycles)), "calendar"]
    factors += ["weather"] * any(result.weather is not None for result in parts.values())
    # From adjusted to raw, one factor at a time.
    stages = [
        system.combine(leaf_values(system, parts, *factors[:count], horizon=horizon))[root]
        for count in range(len(factors) + 1)
    ]
    original = system.raw[root].reindex(stages[0].index)
    stages[-1] = original.mask(np.pad(closed, (0, horizon))).fillna(stages[-1])
    trend, plain = (
        system.combine(gathered(system, series))[root]
        for series in (
            {name: r.history["trend"] for name, r in parts.items()},
            {name: without_outliers(r, r.history["adjusted"]) for name, r in parts.items()},
        )
    )
    reach = system.leaf_multipliers()
    sizes = (reach * system.raw[system.leaves]).abs().mean()
    in_logs = sum(sizes[name] for name, r in parts.items() if r.transform == "log")
    positive = all(values.min() > 0 for values in (*stages, trend, plain))
    logs = positive and (reach >= 0).all(axis=None) and in_logs > sizes.sum() / 2
    apart = np.divide if logs else np.subtract
    steps = {f: apart(high, low) for f, (low, high) in zip(factors, pairwise(stages), strict=True)}
    adjusted = stages[0].iloc[:n]
    table = pd.DataFrame(
        {
            "original": original,
            "adjusted": adjusted,
            "trend": trend,
            "factor": apart(stages[-1], stages[0]),
            "seasonal": apart(stages[len(cycles)], stages[0]),
            "calendar": steps["calendar"],
            "outliers": apart(adjusted, plain),
            "irregular": apart(plain, trend),
            "imputed": np.pad(system.raw[root].isna().to_numpy(np.int64), (0, horizon)),
        }
        | {f"seasonal_{cycle}": steps[f"seasonal_{cycle}"] for cycle in cycles},
        original.index,
    )
    if closed.any():
        table.loc[system.dates[closed], ["adjusted", "trend", "outliers", "irregular"]] = np.nan
        table.loc[system.dates[closed], "imputed"] = 0
        table["closed"] = np.pad(closed, (0, horizon)).astype(np.int64)
    if "weather" in steps:
        table["weather"] = steps["weather"]
    largest = parts[sizes.idxmax()]
    spec = largest.spec.replace(
        transform="log" if logs else "none",
        cycles=cycles,
        horizon=horizon,
        add_outliers=(),
        bounds=None,
        intermittent=None,
        nonnegative=bool(original.min() >= 0 and adjusted.min() >= 0),
    )
    labels = largest.labels.set_axis(_on_clock(largest.labels.index, system.dates))
    return Adjustment(
        components=table,
        spec=spec,
        frequency=system.frequency,
        parameters={},
        loglik=None,
        effects=(),
        outliers=(),
        notes=(
            f"Indirect adjustment: the total of {len(parts)} components, each adjusted by itself. "
            "Calendar effects and outliers are estimated for each component, and not listed here.",
            *system.notes,
            *component_notes(system, parts),
        ),
        labels=labels[labels.index.isin(table.index)],
        residuals=pd.Series(np.nan, system.dates),
        standard_error=None,
        statistics={},
        weather=largest.weather,
        occasions=largest.occasions,
        from_parts=True,
        absent=largest.absent,
    )


def with_both_routes(direct: Adjustment, other: Adjustment) -> Adjustment:
    """The direct adjustment, with `indirect` and `discrepancy` as two more columns."""
    table = direct.components.assign(indirect=other.components["adjusted"])
    table["discrepancy"] = table["adjusted"] - table["indirect"]
    return replace(direct, components=table)


def component_notes(system: System, results: Adjustments) -> list[str]:
    """Each note of the adjustments once, with the series that it is about."""
    about: dict[str, list[str]] = {}
    for name, result in results.items():
        for note in result.notes:
            about.setdefault(note, []).append(system.titles[name])
    return [
        note if len(names) == len(results) else f"{listed(names, 4)}: {note}"
        for note, names in about.items()
    ]


def _on_clock(dates: pd.Index, model: pd.DatetimeIndex) -> pd.DatetimeIndex:
    dates = pd.DatetimeIndex(dates)
    return dates.tz_convert(model.tz) if dates.tz and model.tz else dates
