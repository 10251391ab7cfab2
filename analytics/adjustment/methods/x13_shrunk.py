"""The regression `shrunk`: our own outliers and calendar effect, which X-13 takes as given."""

from dataclasses import replace

import numpy as np

from analytics.adjustment.methods.x13_spans import KINDS, Span, stretches_of
from analytics.adjustment.problem import Problem
from analytics.adjustment.result import Effect
from analytics.adjustment.shared.drifting.fit import Drifting
from analytics.adjustment.shared.regression import (
    Selection,
    decay,
    estimable,
    offered,
)
from analytics.calendars.term import Term
from analytics.kernels.compiler import Array
from analytics.models.airline import Airline
from analytics.models.outliers import Shock, critical_value, patterns, search
from analytics.models.regarima import rough_fit

# Outliers hide the calendar, and the calendar hides outliers, so each search starts afresh.
_SEARCHES = 2
# For each span. The program takes 80 regressors.
_MOST_OUTLIERS = 40


def chosen_by_shrinking(problem: Problem, y: Array) -> tuple[list[Span], Selection, list[Effect]]:
    """The spans to adjust, the outliers, and the table of effects."""
    airline, none = Airline((12 // problem.months,)), np.zeros((0, problem.n))
    offer = offered(problem, problem.y)
    # Shrunk terms need not be told apart, but the user's own and the outliers must be.
    own = replace(offer, terms=[term for term in offer.terms if term.forced])
    forced, given = estimable(problem, problem.y, airline, none, own)
    terms = forced + [term for term in offer.terms if not term.forced]
    drifting, chosen = Drifting(problem, replace(offer, terms=terms)), replace(offer, terms=[])
    spans = [Span(problem, y, chosen, rows, weight) for rows, weight in stretches_of(problem)]

    def outliers_beside(calendar: Array, free: list[Term]) -> list[Shock]:
        found = [shock for span in spans for shock in _searched(span, calendar, free, given)]
        both = Selection(forced, given + found, {}, [], [])
        return estimable(problem, problem.y, airline, none, both)[1]

    shocks, searching = given, problem.spec.outliers == "auto"
    if searching:
        # First beside fixed terms: a drifting one, such as Easter, would explain a crisis.
        fixed = estimable(problem, problem.y, airline, none, Selection(terms, [], {}, [], []))[0]
        shocks = outliers_beside(np.zeros(problem.n), fixed)
    calendar = drifting.fit(shocks)
    for _ in range(_SEARCHES if searching and calendar.values.any() else 0):
        if (found := outliers_beside(calendar.values, [])) == shocks:
            break
        shocks, calendar = found, drifting.fit(found)
    spans = [replace(span, prior=calendar.values) for span in spans]
    return spans, replace(chosen, shocks=shocks), calendar.effects


def _searched(span: Span, calendar: Array, free: list[Term], given: list[Shock]) -> list[Shock]:
    problem, rows = span.problem, span.rows
    known = patterns(given, problem.n, decay(problem))[:, rows]
    known = np.vstack([*(term.values[rows] for term in free), known])
    known = known[np.ptp(known, axis=1) > 0]
    model = rough_fit(problem.y[rows] - calendar[rows], Airline((span.period,)), known)
    limit = problem.spec.critical_value or critical_value(len(rows))
    barred = [at - rows.start for at in problem.dropped if at in rows]
    found = search(model, KINDS, decay(problem), limit, barred, _MOST_OUTLIERS)[0]
    return [Shock(kind, at + rows.start) for kind, at, _ in found if span.owns(at + rows.start)]
