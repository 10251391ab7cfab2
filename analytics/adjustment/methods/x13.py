"""X-11 and SEATS for monthly and quarterly data, by the Census Bureau's own program.

The setting `regression` says how calendar effects, outliers and the model are chosen: by
`x13_shrunk.py` or by `x13_tested.py`. One run for each span then adjusts.
"""

from dataclasses import replace

import numpy as np

from analytics.adjustment.methods import x13_program
from analytics.adjustment.methods.x13_adjusting import adjusted
from analytics.adjustment.methods.x13_shrunk import chosen_by_shrinking
from analytics.adjustment.methods.x13_spans import Span, joined, stretches_of
from analytics.adjustment.methods.x13_tested import chosen_by_tests
from analytics.adjustment.methods.x13_text import model_text
from analytics.adjustment.problem import Estimate, Problem
from analytics.adjustment.result import Effect
from analytics.adjustment.shared.regression import (
    Selection,
    fixed_choices,
    shock_of,
    shock_parts,
)
from analytics.adjustment.spec import Spec
from analytics.errors import ModelError
from analytics.models.airline import Airline
from analytics.models.outliers import Shock
from analytics.models.regarima import fit

# Too many random walks pass the usual limit of 1, or any limit if they are short.
_IDENTIFIABLE, _FEWEST_FOR_M7 = 0.9, 96
_AIRLINE = (0, 1, 1, 0, 1, 1)


def estimate(problem: Problem) -> Estimate:
    spec = problem.spec
    if any(outlier.kind == "WO" for outlier in spec.add_outliers):
        raise ModelError("X-13 has no outlier of the kind WO.")
    airline = Airline((12 // problem.months,))
    y = fit(problem.y, airline).linearised() if np.isnan(problem.y).any() else problem.y
    orders, effects = _given_orders(problem), list[Effect]()
    if spec.regression == "shrunk":
        spans, chosen, effects = chosen_by_shrinking(problem, y)
        orders = orders or _AIRLINE
    else:
        spans, orders, chosen = chosen_by_tests(problem, y, orders)

    parts = [adjusted(span, orders, chosen.shocks) for span in spans]
    result = parts[0] if len(parts) == 1 else joined(spans, parts)
    sizes = np.array([outlier.estimate for outlier in result.outliers])
    kept = [s for o in result.outliers if isinstance(s := shock_of(problem, o), Shock)]
    if spec.method == "x11":
        # Its factors hold the breaks in the season already, and those of SEATS do not.
        sizes = sizes * [shock.kind != "SO" for shock in kept]
    result = replace(result, **shock_parts(problem, kept, sizes))
    assert result.trend is not None
    result.trend = result.trend - result.shifts
    result.expected = y
    result.effects += effects + chosen.dropped
    result.notes = chosen.notes + result.notes
    result.settings = fixed_choices(result.outliers, chosen.terms)
    result.settings |= {"order": orders[:3], "seasonal_order": orders[3:]}
    if spec.regression == "shrunk":
        result.settings["effects"] = "all" if spec.effects == "auto" else spec.effects
    return result


def usual_settings(spec: Spec) -> dict[str, str]:
    """What the automatic method adds.

    Who names orders or effects has a model of X-13's in mind. Without a calendar nothing can be
    shrunk, and its search for the model suits smooth series, such as prices, better.
    """
    own = spec.regression or spec.x13 or spec.order or spec.seasonal_order or spec.effects != "auto"
    return {} if own or spec.calendar == "none" else {"regression": "shrunk"}


def sees_season(problem: Problem) -> bool:
    """Whether X-11's own test, M7, finds a season that can be identified."""
    if np.isfinite(problem.y).sum() < _FEWEST_FOR_M7:
        return False
    airline = Airline((12 // problem.months,))
    try:
        y = fit(problem.y, airline).linearised() if np.isnan(problem.y).any() else problem.y
        span = Span(problem, y, Selection([], [], {}, [], []), *stretches_of(problem)[0])
        output = x13_program.run(model_text(span, _AIRLINE, []) + "x11{}\n")
    except ModelError:
        return False
    return output.quality().get("m7", 3.0) < _IDENTIFIABLE


def _given_orders(problem: Problem) -> tuple[int, ...] | None:
    regular, seasonal = problem.spec.order, problem.spec.seasonal_order
    if regular is None and seasonal is None:
        return None
    return tuple(n for part in (regular, seasonal) for n in part or (0, 1, 1))
