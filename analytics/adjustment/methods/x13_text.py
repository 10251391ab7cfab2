"""The spec that X-13 is given. Only numbers and names made here reach it."""

import re

import numpy as np

from analytics.adjustment.methods.x13_spans import KINDS, Span
from analytics.adjustment.problem import Problem
from analytics.adjustment.spec import Spec
from analytics.kernels.compiler import Array
from analytics.models.outliers import Kind, Shock
from analytics.series.grid import off_calendar

# With the calendar taken out well, few values are extreme by chance, and wider limits come nearer
# to the offices' figures than X-11's own 1.5 and 2.5.
_WIDE_LIMITS = (1.8, 2.8)


def spec_text(span: Span, orders: tuple[int, ...], shocks: list[Shock]) -> str:
    """All that the run which adjusts this span is given."""
    problem = span.problem
    text = model_text(span, orders, shocks) + "estimate{maxiter=3000 save=rsd}\n"
    if problem.spec.method == "x11":
        mode = "mult" if problem.log else "add"
        text += f"x11{{mode={mode} {filters(problem.spec)} appendfcst=yes save=(d10 d12)}}\n"
    else:
        text += "seats{noadmiss=yes appendfcst=yes save=(s10 s12 ase)}\n"
    return text + "force{type=denton save=saa}\n" * _can_force(span, shocks)


def model_text(span: Span, orders: tuple[int, ...] | None, shocks: list[Shock]) -> str:
    problem, rows = span.problem, span.rows
    values = np.exp(span.y[rows]) if problem.log else span.y[rows]
    text = f"series{{start={_date(span, rows.start)} period={span.period}\n{_data(values)}}}\n"
    # The lead is fixed, since it changes the factors: asking for a horizon must not.
    lead = span.period * (1 if problem.spec.method == "x11" else 3)
    text += f"transform{{function={'log' if problem.log else 'none'}{_prior(span, lead)}}}\n"
    text += f"forecast{{maxlead={lead}}}\n"
    inside = [
        shock
        for shock in shocks
        if rows.start + (shock.kind in ("LS", "SO")) <= shock.position
        if shock.position + (shock.kind == "RP") * shock.span < rows.stop
    ]
    names = "\n".join(variable(span, shock) for shock in inside)
    regression = f"variables=({names})\n" if inside else ""
    columns = {
        f"user{i}": centred(term.values, problem)[rows]
        for i, term in enumerate(span.chosen.terms)
        if np.ptp(term.values[rows]) > 0
    }
    if columns:
        # Forecasts are made free of these effects, so their future values do not matter.
        table = np.pad(np.array(list(columns.values())).T, ((0, lead), (0, 0)))
        users = "\n".join(columns)
        regression += f"user=({users}) usertype=holiday\n{_data(table.ravel())}"
    if regression:
        text += f"regression{{{regression}}}\n"
    if orders is None:
        # The series is known to be seasonal; a search without that difference takes seconds.
        return text + "automdl{diff=(1 1) checkmu=no}\n"
    return text + "arima{{model=({} {} {})({} {} {})}}\n".format(*orders)


def _prior(span: Span, lead: int) -> str:
    """Forecasts are made free of these factors, so their future values do not matter."""
    if span.prior is None or not span.prior.any():
        return ""
    values = np.pad(span.prior[span.rows], (0, lead))
    mode, factors = ("ratio", np.exp(values)) if span.problem.log else ("diff", values)
    return f" type=permanent mode={mode}\n{_data(factors)}"


def filters(spec: Spec) -> str:
    limits = spec.sigma_limits or (_WIDE_LIMITS if spec.regression == "shrunk" else None)
    given = {
        "seasonalma": spec.seasonal_filter and re.sub(r"^3", "s3", spec.seasonal_filter),
        "trendma": spec.trend_filter,
        "sigmalim": limits and "({!r} {!r})".format(*limits),
    }
    return " ".join(f"{key}={value}" for key, value in given.items() if value)


def _can_force(span: Span, shocks: list[Shock]) -> bool:
    """Whether the program sees the very years and factors whose totals are to be kept."""
    problem = span.problem
    whole = len(span.rows) == problem.n and not np.isnan(problem.y).any()
    breaks = problem.spec.method == "seats" and any(shock.kind == "SO" for shock in shocks)
    return problem.spec.force_totals and whole and not breaks and not off_calendar(problem.dates)


def taken_as(span: Span, shock: Shock) -> Shock:
    """In the last period every kind looks the same, and X-13 takes only a one-off value there."""
    last = shock.position == span.rows.stop - 1 and shock.kind in KINDS
    return Shock("AO", shock.position) if last else shock


def variable(span: Span, shock: Shock) -> str:
    kind, at, length = taken_as(span, shock)
    end = f"-{_date(span, at + int(length))}" if kind == "RP" else ""
    return f"{kind}{_date(span, at)}{end}"


def shock_named(span: Span, name: str) -> Shock:
    """The outlier that X-13 calls, say, ao1951.5."""
    year, part = name[2:].split(".")
    within = int(part) - 1
    first = span.problem.dates[0]
    position = (
        (int(year) - first.year) * span.period + within - (first.month - 1) // span.problem.months
    )
    kinds: dict[str, Kind] = {"ao": "AO", "ls": "LS", "tc": "TC"}
    return Shock(kinds[name[:2]], position)


def centred(values: Array, problem: Problem) -> Array:
    return values - values[: problem.n].mean()


def _data(values: Array) -> str:
    return "data=(\n" + "\n".join(f"{value:.17g}" for value in values) + ")"


def _date(span: Span, position: int) -> str:
    date = span.problem.dates[position]
    return f"{date.year}.{(date.month - 1) // span.problem.months + 1}"
