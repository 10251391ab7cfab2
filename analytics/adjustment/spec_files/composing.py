"""The tree that the program runs: the spec's, with the series and the settings that bear on it."""

import re

import numpy as np

from analytics.adjustment.problem import Problem
from analytics.adjustment.spec import OutlierAt, Spec
from analytics.errors import DeseasonError
from analytics.sources.x13 import dates
from analytics.sources.x13.grammar import for_program
from analytics.sources.x13.syntax import Tree, Value, items, listed, one, parse

OUTLIER = re.compile(r"(aos?|lss?|tc|so|rp|tl|qi|qd)(\d+\.\w+)(?:-(\d+\.\w+))?")
_SEARCHES = ("automdl", "pickmdl")


def composed(problem: Problem, spec: Spec, notes: list[str]) -> Tree:
    """`problem` has the raw values, and `spec` the text."""
    tree, period = for_program(parse(spec.x13 or "")), 12 // problem.months
    series = tree.pop("series", {})
    if (stated := one(series, "period", str(period))) != str(period):
        raise DeseasonError(
            f"The spec file is for {stated} periods a year, and the series is "
            f"{problem.frequency}. Correct its period, or take another series."
        )
    first = dates.count_at(problem.dates[0], period)
    span = range(first, first + problem.n)
    series |= {"start": (dates.text_of(first, period),), "period": (str(period),)}
    # A code that no value has.
    code = float(min(-99999, np.floor(2 * np.nanmin(problem.y))))
    series |= {"missingcode": (repr(code),)} if np.isnan(problem.y).any() or code < -99999 else {}
    series["data"] = listed(map(repr, np.nan_to_num(problem.y, nan=code).tolist()))
    tree = {"series": series} | tree
    if not _clipped(series, "modelspan", span, period):
        raise DeseasonError(
            "The spec's modelspan lies outside the data. Give more data, or move it."
        )
    for key in ("span", "outlierspan"):
        _clipped(tree.get("x11regression", {}), key, span, period)
    searches = _clipped(tree.get("outlier", {}), "span", span, period)
    if not searches and spec.outliers == "auto":
        notes.append("The spec's span for outliers lies outside the data, so none is searched for.")
    if "outlier" in tree and not (searches and spec.outliers == "auto"):
        if rate := tree.pop("outlier").get("tcrate"):
            tree.setdefault("regression", {})["tcrate"] = rate
        tree.setdefault("estimate", {})
    _set_outliers(tree, spec, span, period, notes)
    _set_model(tree, spec)
    return tree


def variables_of(tree: Tree) -> list[str]:
    return items(tree.get("regression", {}).get("variables", ()))


def set_variables(tree: Tree, variables: list[str]) -> None:
    if variables == variables_of(tree):
        return
    regression = tree.setdefault("regression", {})
    if "b" in regression:
        raise DeseasonError(
            "The spec gives its coefficients in b, so no outlier can be added or left out. Give "
            "data that hold all its outliers, and change those in the spec file."
        )
    regression["variables"] = listed(variables)
    if not variables:
        del regression["variables"]


def orders_of(model: str) -> list[tuple[int, ...]]:
    """The regular and the seasonal orders, unless the model skips lags or has other factors."""
    match = re.fullmatch(r"\(([0-5]) ([0-2]) ([0-5])\)(?:\(([0-5]) ([01]) ([0-5])\))?", model)
    numbers = tuple(int(each or 0) for each in match.groups()) if match else ()
    return [numbers[:3], numbers[3:]] if numbers else []


def _clipped(arguments: dict[str, Value], key: str, span: range, period: int) -> bool:
    """Open the ends that the data do not reach, as in an old vintage. False if nothing is left."""
    if len(ends := items(arguments.get(key, ()))) != 2:
        return True
    # An end such as 0.dec is the last December, which the program finds.
    first, last = (
        dates.count_of(end, period) if end and not end.startswith("0.") else None for end in ends
    )
    start = ends[:1] * (first is not None and first > span[0])
    stop = ends[1:] * (bool(ends[1]) and (last is None or last < span[-1]))
    arguments[key] = listed([*start, ",", *stop])
    if not start and not stop:
        del arguments[key]
    return (first or 0) <= span[-1] and (last or span[0]) >= span[0]


def _set_outliers(tree: Tree, spec: Spec, span: range, period: int, notes: list[str]) -> None:
    dropped = [dates.count_at(date, period) for date in spec.drop_outliers]
    kept: dict[object, str] = {}
    outside = []
    for name in [*variables_of(tree), *(_variable(each, period) for each in spec.add_outliers)]:
        if not (match := OUTLIER.fullmatch(name)):
            kept[name] = name
            continue
        # The end 0.0 of a sequence is that of the data.
        ends = [
            dates.count_of(end, period) for end in match.groups()[1:] if end not in (None, "0.0")
        ]
        if match[1] == "rp" and ends[0] in span[:-1] and ends[-1] > span[-1]:
            ends[-1] = span[-1]
            notes.append(f"The ramp {name.upper()} is still under way, and ends with the data.")
            name = "rp" + "-".join(dates.text_of(end, period) for end in ends)
        if min(ends) < span[0] + (match[1] in ("ls", "so")) or max(ends) > span[-1]:
            outside.append(name.upper())
        elif ends[0] not in dropped:
            kept.setdefault((match[1], *ends), name)
    if outside:
        notes.append(
            f"These outliers reach outside the data, and are left out: {', '.join(outside)}."
        )
    set_variables(tree, list(kept.values()))


def _variable(outlier: OutlierAt, period: int) -> str:
    if outlier.kind == "WO":
        raise DeseasonError("X-13 has no outlier of the kind WO. Choose another kind.")
    ends = (dates.count_at(date, period) for date in (outlier.date, outlier.end) if date)
    return outlier.kind.lower() + "-".join(dates.text_of(end, period) for end in ends)


def _set_model(tree: Tree, spec: Spec) -> None:
    if one(tree.get("transform", {}), "function") == "auto" and spec.transform != "auto":
        tree["transform"]["function"] = (spec.transform,)
        tree["transform"].pop("aicdiff", None)
        tree.get("x11", {})["mode"] = ("mult" if spec.transform == "log" else "add",)
    if spec.order or spec.seasonal_order:
        orders = [order or (0, 1, 1) for order in (spec.order, spec.seasonal_order)]
        model = [listed(map(str, order)) for order in orders]
        own = " ".join(tree.get("arima", {}).get("model", ())).replace(" ,", "")
        if orders_of(own.replace("( ", "(").replace(" )", ")").replace(") (", ")(")) != orders:
            tree["arima"] = {"model": model[0] + model[1] * any(orders[1])}
        for name in _SEARCHES:
            tree.pop(name, None)
