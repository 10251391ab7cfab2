"""The run of X-13 that adjusts one span, with the model and the outliers given."""

import numpy as np

from analytics.adjustment.methods import x13_program
from analytics.adjustment.methods.x13_spans import Span
from analytics.adjustment.methods.x13_text import centred, spec_text, variable
from analytics.adjustment.problem import Estimate
from analytics.adjustment.shared.regression import (
    effect_of,
    listed,
)
from analytics.errors import ModelError
from analytics.kernels.compiler import Array
from analytics.models.outliers import Shock


def adjusted(span: Span, orders: tuple[int, ...], shocks: list[Shock]) -> Estimate:
    problem, rows, terms = span.problem, span.rows, span.chosen.terms
    output = x13_program.run(spec_text(span, orders, shocks))
    codes = ("d10", "d12") if problem.spec.method == "x11" else ("s10", "s12")
    if any(len(output.tables.get(code, ())) < len(rows) for code in codes):
        raise ModelError("X-13 found no seasonal component in the series.")
    seasonal, trend = (output.tables[code] for code in codes)
    if problem.log:
        if min(seasonal.min(), trend.min()) <= 0:
            raise ModelError("X-13 gave a negative trend or factor for a positive series.")
        seasonal, trend = np.log(seasonal), np.log(trend)
    total = len(problem.dates)
    seasonal = np.concatenate((seasonal, np.resize(seasonal[-span.period :], total)))

    def placed(values: Array, length: int) -> Array:
        return np.pad(values, (rows.start, length))[:length]

    sizes = output.coefficients()
    used = [(term, sizes[f"user{i}"]) for i, term in enumerate(terms) if f"user{i}" in sizes]
    calendar = sum((size * centred(t.values, problem) for t, (size, _) in used), np.zeros(total))
    calendar = calendar if span.prior is None else calendar + span.prior
    forced = output.tables.get("saa", np.zeros(0))[: len(rows)]
    if len(forced) == len(rows) and (not problem.log or forced.min() > 0):
        whole = span.y - (np.log(forced) if problem.log else forced) - calendar[: len(rows)]
        moved = whole - seasonal[: len(rows)]
        seasonal = seasonal + np.pad(moved, (0, len(seasonal) - len(rows)), "edge")
    found = {
        shock: sizes[name] for shock in shocks if (name := variable(span, shock).lower()) in sizes
    }
    for shock, (size, error) in found.items():
        if shock.kind == "LS" and shock.position == rows.stop - 1:
            trend[len(rows) - 1] += size
        if shock.kind == "RP":
            # X-13 sizes a ramp by the period.
            found[shock] = size * shock.span, error * shock.span
    errors = output.tables["rsd"] / np.sqrt(float(output.diagnostics["variance$mle"]))
    errors = np.concatenate((np.full(len(rows), np.nan), errors))[-len(rows) :]
    result = Estimate(
        seasonal={"year": placed(seasonal, total)},
        calendar=calendar,
        transitory=np.zeros(problem.n),
        shifts=np.zeros(problem.n),
        trend=placed(trend[: len(rows)], problem.n),
        residuals=np.where(np.isnan(problem.y), np.nan, placed(errors, problem.n)),
        effects=[effect_of(t, span.chosen.twins, *size) for t, size in used],
        outliers=[listed(problem, s, *size) for s, size in found.items() if span.lists(s)],
        parameters=output.parameters(),
        statistics=output.quality(),
        loglik=float(output.diagnostics["loglikelihood"]),
        counted=int(output.diagnostics["nefobs"]),
    )
    if len(spread := output.tables.get("ase", np.zeros(0))) >= len(rows):
        level = np.exp(span.y[rows] - seasonal[: len(rows)]) if problem.log else 1.0
        result.standard_error = placed(spread[: len(rows)] / level, problem.n)
    return result
