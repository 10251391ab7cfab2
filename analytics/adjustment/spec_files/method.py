"""Adjusting as the setting `x13` says. None of our own choices or safeguards comes between."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from analytics.adjustment.finish.assemble import assemble
from analytics.adjustment.prepare.preparing import prepare
from analytics.adjustment.problem import Problem
from analytics.adjustment.response import Regressors
from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import SETTINGS, OutlierAt, Spec
from analytics.adjustment.spec_files import composing, estimating
from analytics.adjustment.spec_files.results import Run, run
from analytics.errors import DeseasonError, hint
from analytics.sources.x13 import dates
from analytics.sources.x13.grammar import not_honoured
from analytics.sources.x13.syntax import parse, written

_HONOURED = {"x13", "method", "transform", "horizon", "start", "end", "timezone", "calendar"}
_HONOURED |= {"year_to_date", "combined", "links", "order", "seasonal_order"}
_HONOURED |= {"outliers", "add_outliers", "drop_outliers"}
# What every such result has.
_ALWAYS = {"cycles": ("year",), "closed": (), "nonnegative": False}
_LEAVE = "Change the spec file, or adjust without it." + hint("the setting x13")


def adjusted(series: pd.Series, asked: Spec, regressors: Regressors) -> Adjustment:
    tree = parse(asked.x13 or "")
    method = "seats" if "seats" in tree else "x11"
    if asked.method not in ("auto", method):
        raise DeseasonError(f"The X-13 spec file asks for {method}, not {asked.method}. {_LEAVE}")
    if regressors is not None:
        raise DeseasonError(
            f"An X-13 spec file takes no regressors or weather but its own. {_LEAVE}"
        )
    spec = Spec(**{name: getattr(asked, name) for name in _HONOURED} | _ALWAYS | {"method": method})
    problem, frame = prepare(series, spec.replace(transform="none"), None)
    if not problem.months:
        raise DeseasonError(f"X-13 takes months and quarters, not {frame.frequency} data. {_LEAVE}")
    problem, frame = replace(problem, y=frame.original), replace(frame, wild=frame.wild & False)
    notes = frame.notes
    notes += ["The figures are those of X-13ARIMA-SEATS, run as the spec file says."]
    notes += not_honoured(tree) + _unused(asked)
    done = run(composing.composed(problem, spec, notes), problem.n)
    found = _found(problem, done)
    barred = {dates.count_at(date, 12 // problem.months) for date in spec.drop_outliers}
    if any(dates.count_at(each.date, 12 // problem.months) in barred for each in found):
        spec = spec.replace(outliers="none", add_outliers=(*spec.add_outliers, *found))
        done = run(composing.composed(problem, spec, []), problem.n)
    transform = "log" if estimating.in_ratios(done, problem.y) else "none"
    if spec.transform not in ("auto", transform):
        raise DeseasonError(
            f"The X-13 spec file has another transform than {spec.transform}. {_LEAVE}"
        )
    spec = _resolved(problem, spec.replace(transform=transform), done, notes)
    problem = replace(problem, spec=spec, y=np.log(problem.y) if transform == "log" else problem.y)
    notes += done.warnings
    return assemble(problem, estimating.estimate_of(problem, done), frame)


def _unused(asked: Spec) -> list[str]:
    names = [
        name
        for name, setting in SETTINGS.items()
        if name not in _HONOURED
        if getattr(asked, name) not in (setting.default, _ALWAYS.get(name, setting.default))
    ]
    notes = [f"The spec file decides, so these settings do nothing: {', '.join(names)}."] * bool(
        names
    )
    if asked.calendar != "none":
        notes.append(
            "The calendar serves labels and diagnostics. The spec file says what is taken out."
        )
    return notes


def _found(problem: Problem, done: Run) -> list[OutlierAt]:
    found = estimating.outliers_in(done, 12 // problem.months, ("AutoOutlier",))
    return [OutlierAt(kind=each.kind, date=each.date) for _, each in found]


def _resolved(problem: Problem, spec: Spec, done: Run, notes: list[str]) -> Spec:
    """With the program's choices written down, if that repeats its figures."""
    found, tree = _found(problem, done), parse(spec.x13 or "")
    fixed = spec.replace(outliers="none", add_outliers=(*spec.add_outliers, *found))
    if orders := composing.orders_of(done.output.diagnostics.get("arimamdl", "")):
        fixed = fixed.replace(order=orders[0], seasonal_order=orders[1])
    regression = tree.get("regression", {})
    chooses = {"automdl", "pickmdl"} & done.tree.keys() or "aictest" in regression
    if not (chooses or found):
        return fixed
    with suppress(DeseasonError):
        if chooses:
            chosen = re.search(r"variables=\((.*?)\)", done.output.model.lower(), re.DOTALL)
            # The program's list misspells some kinds of outlier, so those are taken from the spec.
            terms = [w for w in (chosen[1] if chosen else "").split() if not _is_outlier(w)]
            composing.set_variables(
                tree, [*terms, *filter(_is_outlier, composing.variables_of(tree))]
            )
            for key in ("aictest", "aicdiff", "pvaictest"):
                regression.pop(key, None)
            fixed = fixed.replace(x13=written(tree))
        if run(composing.composed(problem, fixed, []), problem.n).gives(done.final):
            return fixed
    notes.append("The program's automatic choices cannot be held, and are made again in each run.")
    return spec


def _is_outlier(name: str) -> bool:
    return name == "so" or bool(composing.OUTLIER.fullmatch(name))
