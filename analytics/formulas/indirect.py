"""The indirect route: the formula of the adjusted inputs.

The inputs' factors are put back one at a time, and each step in the formula's result is its own
factor of that name. What is left to the raw result is the calendar's, with the length of months.
"""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import Spec
from analytics.aggregates.indirect import restored, without_outliers
from analytics.errors import DeseasonError
from analytics.formulas.evaluation import evaluate
from analytics.formulas.operand import Operand
from analytics.series.grid import extend

_ROUTE = (
    "Indirect adjustment: the formula of its inputs, each adjusted by itself. Calendar effects and "
    "outliers are estimated for each input, and not listed here."
)


def indirect_adjustment(
    expression: str, inputs: Mapping[str, Operand], results: Mapping[str, Adjustment], spec: Spec
) -> Adjustment:
    """An annual input has no result, and enters as it is. Of `spec`, span and horizon count."""

    def formula(of: Callable[[Adjustment], pd.Series]) -> Operand:
        given = {name: _operand(inputs[name], r, of(r)) for name, r in results.items()}
        return evaluate(expression, {**inputs, **given})[0]

    def stage(*factors: str) -> pd.Series:
        """Forecasts must not reach the past, as they would through a benchmark."""
        past = formula(lambda r: restored(r, *factors).iloc[: len(r.history)]).values
        if spec.horizon:
            ahead = formula(lambda r: restored(r, *factors)).values
            past = pd.concat([past[past.index <= dates[-1]], ahead[ahead.index > dates[-1]]])
        return past

    raw, notes = evaluate(expression, inputs)
    plain, frequency = formula(lambda r: r.history["adjusted"]), raw.frequency
    assert frequency
    known = raw.values.dropna().index.intersection(plain.values.dropna().index)
    known = known[
        (known.date >= (spec.start or dt.date.min)) & (known.date <= (spec.end or dt.date.max))
    ]
    if known.empty:
        raise DeseasonError("The formula has no value in this span. Check its start and end.")
    dates = pd.DatetimeIndex(raw.values.loc[known[0] : known[-1]].index, freq=None, name="date")
    cycles = tuple(c for c in frequency.periods if any(c in r.cycles for r in results.values()))
    factors = [f"seasonal_{cycle}" for cycle in reversed(cycles)]
    factors += ["weather"] * any(r.weather is not None for r in results.values())
    stages = [stage(*factors[:count]) for count in range(len(factors) + 1)]
    every = {"calendar", *factors, *(f"seasonal_{c}" for r in results.values() for c in r.cycles)}
    stages.append(stage(*sorted(every)))
    whole = extend(dates, frequency, spec.horizon)
    whole = whole[whole <= min(each.index[-1] for each in stages)].union(dates).rename("date")
    original, closed = raw.values[dates], plain.on(dates).closed

    def filled(values: pd.Series, on: pd.Index = dates) -> pd.Series:
        return values.reindex(on).interpolate(limit_direction="both")

    levels = [filled(each, whole) for each in stages]
    levels[-1] = original.mask(closed).reindex(whole).fillna(levels[-1])
    adjusted, trend = levels[0][dates], filled(formula(lambda r: r.history["trend"]).values)
    usual = filled(formula(lambda r: without_outliers(r, r.history["adjusted"])).values)
    logs = all(each.min() > 0 for each in (*levels, trend, usual))
    logs &= any(r.transform == "log" for r in results.values())
    apart = np.divide if logs else np.subtract
    steps = {f: apart(levels[n + 1], levels[n]) for n, f in enumerate([*factors, "calendar"])}
    table = pd.DataFrame(
        {
            "original": original,
            "adjusted": adjusted.mask(closed),
            "trend": trend.mask(closed),
            "factor": apart(levels[-1], levels[0]),
            "seasonal": apart(levels[len(cycles)], levels[0]),
            "calendar": steps["calendar"],
            "outliers": apart(adjusted, usual).mask(closed),
            "irregular": apart(usual, trend).mask(closed),
            "imputed": (original.isna() & ~closed).reindex(whole, fill_value=False).astype("int64"),
        }
        | {name: steps[name] for name in (*(f"seasonal_{c}" for c in cycles), *factors)},
        pd.DatetimeIndex(whole, freq=None),
    )
    if closed.any():
        table["closed"] = closed.reindex(whole, fill_value=False).astype("int64")
    # The first input of the result's frequency lends it its method and holidays.
    lead = min(results.values(), key=lambda r: (r.frequency is not frequency, r.frequency.per_year))
    labels = lead.labels if lead.frequency is frequency else lead.labels[:0].set_axis(dates[:0])
    told = (f"{inputs[name].title}: {note}" for name, r in results.items() for note in r.notes)
    return Adjustment(
        components=table,
        spec=(lead.spec if lead.frequency is frequency else Spec(method=lead.spec.method))
        .replace(
            transform="log" if logs else "none",
            cycles=cycles,
            horizon=len(whole) - len(dates),
            add_outliers=(),
            bounds=None,
            intermittent=None,
            nonnegative=bool(original.min() >= 0 and adjusted.min() >= 0),
        )
        .restated(),
        frequency=frequency,
        parameters={},
        loglik=None,
        effects=(),
        outliers=(),
        notes=(_ROUTE, *notes, *dict.fromkeys(told)),
        labels=labels[labels.index.isin(table.index)],
        residuals=pd.Series(np.nan, dates),
        standard_error=None,
        statistics={},
        weather=next((r.weather for r in results.values() if r.weather), None),
        occasions=lead.occasions,
        from_parts=True,
    )


def _operand(raw: Operand, result: Adjustment, values: pd.Series) -> Operand:
    closed = result.components.get("closed", pd.Series(0, values.index))[values.index] == 1
    return replace(raw, values=values.mask(closed), closed=closed, adjusted=True)


def with_gaps(result: Adjustment) -> Adjustment:
    """A formula with no raw value has no adjusted one either. A series would get an estimate."""
    table = result.components.copy()
    if not (gaps := table["imputed"] == 1).any():
        return result
    table.loc[gaps, ["adjusted", "trend", "outliers", "irregular"]] = np.nan
    table["closed"] = (gaps | (table.get("closed", 0) == 1)).astype("int64")
    return replace(result, components=table)
