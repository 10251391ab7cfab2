"""The regression `tested`: fixed calendar terms, and X-13's search for model and outliers."""

import re
from dataclasses import replace

import numpy as np

from analytics.adjustment.methods import x13_program
from analytics.adjustment.methods.x13_spans import KINDS, Span, stretches_of
from analytics.adjustment.methods.x13_text import (
    model_text,
    shock_named,
    taken_as,
)
from analytics.adjustment.problem import Problem
from analytics.adjustment.shared.regression import (
    Selection,
    decay,
    fixed_choices,
    listed,
    select,
)
from analytics.errors import ModelError
from analytics.kernels.compiler import Array
from analytics.models.airline import Airline
from analytics.models.outliers import Shock, critical_value, search
from analytics.models.regarima import fit

_FEW_GAPS = 0.05


def chosen_by_tests(
    problem: Problem, y: Array, orders: tuple[int, ...] | None
) -> tuple[list[Span], tuple[int, ...], Selection]:
    """The spans to adjust, the model's orders, and the terms and outliers."""
    spec, airline = problem.spec, Airline((12 // problem.months,))
    chosen = _calendar_terms(problem, airline)
    spans = [Span(problem, y, chosen, rows, weight) for rows, weight in stretches_of(problem)]
    shocks = list(chosen.shocks)
    # X-13's search takes seconds a span, so the distant past is left to our own. So is a series
    # with many gaps: their estimates are so smooth that real values would look like outliers.
    searching = spec.outliers == "auto"
    by_x13 = searching and np.isnan(problem.y[spans[0].rows]).mean() <= _FEW_GAPS
    for span in spans[1 if by_x13 else 0 :] if searching else ():
        shocks += [s for s in _own_search(span, airline) if span.owns(s.position)]
    if by_x13:
        found, orders = _identified(spans[0], orders, chosen.shocks, True)
        shocks += [
            s for s in found if spans[0].owns(s.position) and s.position not in problem.dropped
        ]
    shocks = _estimable(problem, airline, chosen, shocks)
    orders = orders or _identified(spans[0], None, shocks, False)[1]
    return spans, orders, replace(chosen, shocks=shocks)


def _calendar_terms(problem: Problem, airline: Airline) -> Selection:
    """The terms are chosen as for the airline method; the outliers are left to X-13."""
    none = np.zeros((0, problem.n))
    quiet = replace(problem, spec=problem.spec.replace(outliers="none"))
    given = select(quiet, problem.y, airline, none, 0.0)
    if given.pilot is None or problem.spec.outliers == "none":
        return given
    return replace(
        select(problem, problem.y, airline, none, critical_value(problem.n)), shocks=given.shocks
    )


def _own_search(span: Span, airline: Airline) -> list[Shock]:
    problem, rows = span.problem, span.rows
    terms = np.array([term.values[rows] for term in span.chosen.terms]).reshape(-1, len(rows))
    model = fit(problem.y[rows], airline, terms, tolerance=1e-4)
    limit = problem.spec.critical_value or critical_value(len(rows))
    barred = [at - rows.start for at in problem.dropped if at in rows]
    found = search(model, KINDS, decay(problem), limit, barred, most=20)[0]
    return [Shock(kind, at + rows.start) for kind, at, _ in found]


def _estimable(
    problem: Problem, airline: Airline, chosen: Selection, shocks: list[Shock]
) -> list[Shock]:
    """Those that a spec listing them would keep, so that the resolved spec repeats the result."""
    found = [listed(problem, shock) for shock in shocks]
    fixed = fixed_choices(found, chosen.terms)
    resolved = replace(problem, spec=problem.spec.replace(**fixed))
    return select(resolved, problem.y, airline, np.zeros((0, problem.n)), 0.0).shocks


def _identified(
    span: Span, orders: tuple[int, ...] | None, shocks: list[Shock], searching: bool
) -> tuple[list[Shock], tuple[int, ...]]:
    spec = span.problem.spec
    text = model_text(span, orders, shocks)
    if searching:
        limit = f"critical={spec.critical_value:g}" if spec.critical_value else ""
        text += f"outlier{{types=all {limit}}}\n"
    output = x13_program.run(text + "estimate{maxiter=3000}\n")
    model = re.findall(r"\d+", output.diagnostics.get("arimamdl", ""))
    if len(model) < 3:
        raise ModelError("X-13 found no model for the series.")
    found = [shock_named(span, name) for name in output.coefficients() if name[:2].upper() in KINDS]
    given = [taken_as(span, shock) for shock in shocks]
    return [shock for shock in found if shock not in given], (*map(int, model), 0, 0, 0)[:6]
