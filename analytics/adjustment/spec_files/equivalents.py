"""The specs that come nearest to what gave a result."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.adjustment.methods.x13_text import filters
from analytics.adjustment.prepare.preparing import prepare
from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec_files.composing import composed
from analytics.kernels.compiler import Array
from analytics.sources.x13 import dates
from analytics.sources.x13.syntax import Tree, Value, listed, parse

# In years, as in our own runs. The forecasts bear on the factors.
_LEADS = {"x11": 1, "seats": 3}


def as_given(result: Adjustment) -> Tree:
    """The spec file that the result came from, with its series."""
    plain = result.spec.restated().replace(transform="none")
    problem, frame = prepare(result.history["original"], plain, None)
    return composed(replace(problem, y=frame.original), result.spec, [])


def equivalents(result: Adjustment, table: pd.DataFrame, period: int) -> list[Tree]:
    """With the ARIMA parameters left to the program, and then with them fixed."""
    spec, first = result.spec, dates.count_at(table.index[0], period)
    orders = (*(spec.order or (0, 1, 1)), *(spec.seasonal_order or (0, 1, 1)))
    mode = "mult" if result.transform == "log" else "add"
    tree = parse(
        f"series{{start={dates.text_of(first, period)} period={period}}}"
        f"transform{{function={result.transform}}} regression{{}}"
        + "arima{{model=({} {} {})({} {} {})}}".format(*orders)
        + f"estimate{{maxiter=3000}} forecast{{maxlead={_LEADS[result.method] * period}}}"
        + (
            f"x11{{mode={mode} {filters(spec)}}}"
            if result.method == "x11"
            else "seats{noadmiss=yes}"
        )
        + "force{type=denton}" * spec.force_totals
    )
    tree["series"]["data"] = listed(map(repr, table["original"].tolist()))
    if np.ptp(calendar := table["calendar"].to_numpy()) > 0:
        tree["transform"] |= priors({"permanent": calendar}, result.transform, period, tree)
    if names := _outliers(result, range(first, first + len(table)), period):
        tree["regression"]["variables"] = listed(names)
    else:
        del tree["regression"]
    return [tree, tree | {"arima": tree["arima"] | _fixed(result.parameters)}]


def priors(
    columns: Mapping[str, Array], transform: str, period: int, tree: Tree
) -> dict[str, Value]:
    """Forecasts are made free of these factors, so their future values do not matter."""
    lead, logs = max(_LEADS.values()) * period, transform == "log"
    rows = np.pad(np.array([*columns.values()]).T, ((0, lead), (0, 0)), constant_values=float(logs))
    return {
        "type": listed(columns),
        "mode": listed(["ratio" if logs else "diff"] * len(columns)),
        "start": tree["series"]["start"],
        "data": listed(map(repr, rows.ravel().tolist())),
    }


def _outliers(result: Adjustment, span: range, period: int) -> list[str]:
    names = []
    for outlier in result.outliers:
        ends = [dates.count_at(pd.Timestamp(d), period) for d in (outlier.date, outlier.end) if d]
        if ends[0] >= span[0] + (outlier.kind in ("LS", "SO")) and ends[-1] in span:
            # In the last period every kind looks the same, and X-13 takes only this one.
            kind = "ao" if ends[0] == span[-1] else outlier.kind.lower()
            names.append(kind + "-".join(dates.text_of(end, period) for end in ends))
    return list(dict.fromkeys(names))


def _fixed(parameters: Mapping[str, float]) -> dict[str, Value]:
    found = {
        key: [f"{value!r}f" for name, value in parameters.items() if name.startswith(letter)]
        for key, letter in (("ar", "phi"), ("ma", "theta"))
    }
    return {key: listed(values) for key, values in found.items() if values}
