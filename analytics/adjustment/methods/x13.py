"""X-11 and SEATS for monthly and quarterly data, by the Census Bureau's own program.

One run finds the model and the outliers; a second, with those fixed, adjusts. Only numbers and
names made here reach the spec file.
"""

import re
from dataclasses import dataclass, replace

import numpy as np

from analytics.adjustment.methods import x13_program
from analytics.adjustment.problem import Estimate, Problem
from analytics.adjustment.shared.regression import (
    Selection,
    decay,
    effect_of,
    fixed_choices,
    listed,
    select,
    shock_of,
    shock_parts,
)
from analytics.adjustment.spec import Spec
from analytics.errors import ModelError
from analytics.kernels.compiler import Array
from analytics.models.airline import Airline
from analytics.models.outliers import LASTING, Kind, Shock, critical_value, search
from analytics.models.regarima import fit
from analytics.series.grid import off_calendar

# In years. Every build takes 65, forecasts included.
_LONGEST, _SPAN, _OVERLAP = 60, 40, 10
# Too many random walks pass the usual limit of 1, or any limit if they are short.
_IDENTIFIABLE, _FEWEST_FOR_M7 = 0.9, 96
_FEW_GAPS = 0.05
_KINDS: tuple[Kind, ...] = ("AO", "LS", "TC")


@dataclass(frozen=True, eq=False)
class _Span:
    """One run's stretch of the series. `weight` is its share in each period's result."""

    problem: Problem
    y: Array
    chosen: Selection
    rows: range
    weight: Array

    @property
    def period(self) -> int:
        return 12 // self.problem.months

    def owns(self, position: int) -> bool:
        return bool(self.weight[position] > 0.5) and not np.isnan(self.problem.y[position])

    def lists(self, shock: Shock) -> bool:
        """What lasts may begin in a gap."""
        lasts = shock.kind in (*LASTING, "SO")
        return self.owns(shock.position) or (lasts and bool(self.weight[shock.position] > 0.5))


def estimate(problem: Problem) -> Estimate:
    spec = problem.spec
    airline = Airline((12 // problem.months,))
    y = fit(problem.y, airline).linearised() if np.isnan(problem.y).any() else problem.y
    chosen = _calendar_terms(problem, airline)
    spans = [_Span(problem, y, chosen, rows, weight) for rows, weight in _stretches(problem)]

    shocks, orders = list(chosen.shocks), _given_orders(problem)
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

    parts = [_adjusted(span, orders, shocks) for span in spans]
    result = parts[0] if len(parts) == 1 else _joined(spans, parts)
    sizes = np.array([outlier.estimate for outlier in result.outliers])
    kept = [s for o in result.outliers if isinstance(s := shock_of(problem, o), Shock)]
    if spec.method == "x11":
        # Its factors hold the breaks in the season already, and those of SEATS do not.
        sizes = sizes * [shock.kind != "SO" for shock in kept]
    result = replace(result, **shock_parts(problem, kept, sizes))
    assert result.trend is not None
    result.trend = result.trend - result.shifts
    result.expected = y
    result.effects += chosen.dropped
    result.notes = chosen.notes + result.notes
    result.settings = fixed_choices(result.outliers, chosen.terms)
    result.settings |= {"order": orders[:3], "seasonal_order": orders[3:]}
    return result


def sees_season(problem: Problem) -> bool:
    """Whether X-11's own test, M7, finds a season that can be identified."""
    if np.isfinite(problem.y).sum() < _FEWEST_FOR_M7:
        return False
    airline = Airline((12 // problem.months,))
    try:
        y = fit(problem.y, airline).linearised() if np.isnan(problem.y).any() else problem.y
        span = _Span(problem, y, Selection([], [], {}, [], []), *_stretches(problem)[0])
        output = x13_program.run(_model_spec(span, (0, 1, 1, 0, 1, 1), []) + "x11{}\n")
    except ModelError:
        return False
    return output.quality().get("m7", 3.0) < _IDENTIFIABLE


def _calendar_terms(problem: Problem, airline: Airline) -> Selection:
    """The terms are chosen as for the airline method; the outliers are left to X-13."""
    if any(outlier.kind == "WO" for outlier in problem.spec.add_outliers):
        raise ModelError("X-13 has no outlier of the kind WO.")
    none = np.zeros((0, problem.n))
    quiet = replace(problem, spec=problem.spec.replace(outliers="none"))
    given = select(quiet, problem.y, airline, none, 0.0)
    if given.pilot is None or problem.spec.outliers == "none":
        return given
    return replace(
        select(problem, problem.y, airline, none, critical_value(problem.n)), shocks=given.shocks
    )


def _own_search(span: _Span, airline: Airline) -> list[Shock]:
    problem, rows = span.problem, span.rows
    terms = np.array([term.values[rows] for term in span.chosen.terms]).reshape(-1, len(rows))
    model = fit(problem.y[rows], airline, terms, tolerance=1e-4)
    limit = problem.spec.critical_value or critical_value(len(rows))
    barred = [at - rows.start for at in problem.dropped if at in rows]
    found = search(model, _KINDS, decay(problem), limit, barred, most=20)[0]
    return [Shock(kind, at + rows.start) for kind, at, _ in found]


def _estimable(
    problem: Problem, airline: Airline, chosen: Selection, shocks: list[Shock]
) -> list[Shock]:
    """Those that a spec listing them would keep, so that the resolved spec repeats the result."""
    found = [listed(problem, shock) for shock in shocks]
    fixed = fixed_choices(found, chosen.terms)
    resolved = replace(problem, spec=problem.spec.replace(**fixed))
    return select(resolved, problem.y, airline, np.zeros((0, problem.n)), 0.0).shocks


def _given_orders(problem: Problem) -> tuple[int, ...] | None:
    regular, seasonal = problem.spec.order, problem.spec.seasonal_order
    if regular is None and seasonal is None:
        return None
    return tuple(n for part in (regular, seasonal) for n in part or (0, 1, 1))


def _stretches(problem: Problem) -> list[tuple[range, Array]]:
    """The whole series or, if X-13 cannot take it, overlapping spans, the latest first."""
    n, total, year = problem.n, len(problem.dates), 12 // problem.months
    starts = (
        [0]
        if n <= _LONGEST * year
        else [*range(n - _SPAN * year, 0, -(_SPAN - _OVERLAP) * year), 0]
    )
    stretches, left = [], np.ones(total)
    for start in starts:
        stop = n if start == starts[0] else start + _SPAN * year
        # Hand over in the middle of the overlap, where both spans' filters are symmetric.
        ramp = (np.arange(total) - start - 3 * year + 0.25) / (4 * year)
        weight = left * np.clip(ramp, 0, 1) if start else left
        stretches.append((range(start, stop), weight))
        left = left - weight
    return stretches


def _identified(
    span: _Span, orders: tuple[int, ...] | None, shocks: list[Shock], searching: bool
) -> tuple[list[Shock], tuple[int, ...]]:
    spec = span.problem.spec
    text = _model_spec(span, orders, shocks)
    if searching:
        limit = f"critical={spec.critical_value:g}" if spec.critical_value else ""
        text += f"outlier{{types=all {limit}}}\n"
    output = x13_program.run(text + "estimate{maxiter=3000}\n")
    model = re.findall(r"\d+", output.diagnostics.get("arimamdl", ""))
    if len(model) < 3:
        raise ModelError("X-13 found no model for the series.")
    found = [_shock(span, name) for name in output.coefficients() if name[:2].upper() in _KINDS]
    given = [_taken_as(span, shock) for shock in shocks]
    return [shock for shock in found if shock not in given], (*map(int, model), 0, 0, 0)[:6]


def _adjusted(span: _Span, orders: tuple[int, ...], shocks: list[Shock]) -> Estimate:
    problem, rows, terms = span.problem, span.rows, span.chosen.terms
    text = _model_spec(span, orders, shocks) + "estimate{maxiter=3000 save=rsd}\n"
    if problem.spec.method == "x11":
        mode, codes = "mult" if problem.log else "add", ("d10", "d12")
        text += f"x11{{mode={mode} {_filters(problem.spec)} appendfcst=yes save=(d10 d12)}}\n"
    else:
        codes = ("s10", "s12")
        text += "seats{noadmiss=yes appendfcst=yes save=(s10 s12 ase)}\n"
    if _can_force(span, shocks):
        text += "force{type=denton save=saa}\n"
    output = x13_program.run(text)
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
    calendar = sum((size * _centred(t.values, problem) for t, (size, _) in used), np.zeros(total))
    forced = output.tables.get("saa", np.zeros(0))[: len(rows)]
    if len(forced) == len(rows) and (not problem.log or forced.min() > 0):
        whole = span.y - (np.log(forced) if problem.log else forced) - calendar[: len(rows)]
        moved = whole - seasonal[: len(rows)]
        seasonal = seasonal + np.pad(moved, (0, len(seasonal) - len(rows)), "edge")
    found = {
        shock: sizes[name] for shock in shocks if (name := _variable(span, shock).lower()) in sizes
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


def _filters(spec: Spec) -> str:
    given = {
        "seasonalma": spec.seasonal_filter and re.sub(r"^3", "s3", spec.seasonal_filter),
        "trendma": spec.trend_filter,
        "sigmalim": spec.sigma_limits and "({!r} {!r})".format(*spec.sigma_limits),
    }
    return " ".join(f"{key}={value}" for key, value in given.items() if value)


def _can_force(span: _Span, shocks: list[Shock]) -> bool:
    """Whether the program sees the very years and factors whose totals are to be kept."""
    problem = span.problem
    whole = len(span.rows) == problem.n and not np.isnan(problem.y).any()
    breaks = problem.spec.method == "seats" and any(shock.kind == "SO" for shock in shocks)
    return problem.spec.force_totals and whole and not breaks and not off_calendar(problem.dates)


def _joined(spans: list[_Span], parts: list[Estimate]) -> Estimate:
    def blend(arrays: list[Array | None]) -> Array | None:
        pairs = [(span.weight, a) for span, a in zip(spans, arrays, strict=True) if a is not None]
        if len(pairs) < len(spans):
            return None
        return np.sum([np.where(w[: len(a)] > 0, w[: len(a)] * a, 0) for w, a in pairs], axis=0)

    seasonal, calendar = (
        blend([p.seasonal["year"] for p in parts]),
        blend([p.calendar for p in parts]),
    )
    assert seasonal is not None and calendar is not None
    since = spans[0].problem.dates[spans[0].rows.start].year
    return replace(
        parts[0],
        seasonal={"year": seasonal},
        calendar=calendar,
        trend=blend([part.trend for part in parts]),
        residuals=blend([part.residuals for part in parts]),
        standard_error=blend([part.standard_error for part in parts]),
        outliers=[outlier for part in reversed(parts) for outlier in part.outliers],
        notes=[
            f"The series is longer than X-13 takes, so it is adjusted in {len(spans)} overlapping "
            f"spans. The model's figures are those of the span from {since}."
        ],
    )


def _model_spec(span: _Span, orders: tuple[int, ...] | None, shocks: list[Shock]) -> str:
    problem, rows = span.problem, span.rows
    values = np.exp(span.y[rows]) if problem.log else span.y[rows]
    text = f"series{{start={_date(span, rows.start)} period={span.period}\n{_data(values)}}}\n"
    text += f"transform{{function={'log' if problem.log else 'none'}}}\n"
    # The lead is fixed, since it changes the factors: asking for a horizon must not.
    lead = span.period * (1 if problem.spec.method == "x11" else 3)
    text += f"forecast{{maxlead={lead}}}\n"
    inside = [
        shock
        for shock in shocks
        if rows.start + (shock.kind in ("LS", "SO")) <= shock.position
        if shock.position + (shock.kind == "RP") * shock.span < rows.stop
    ]
    names = "\n".join(_variable(span, shock) for shock in inside)
    regression = f"variables=({names})\n" if inside else ""
    columns = {
        f"user{i}": _centred(term.values, problem)[rows]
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


def _taken_as(span: _Span, shock: Shock) -> Shock:
    """In the last period every kind looks the same, and X-13 takes only a one-off value there."""
    last = shock.position == span.rows.stop - 1 and shock.kind in _KINDS
    return Shock("AO", shock.position) if last else shock


def _variable(span: _Span, shock: Shock) -> str:
    kind, at, length = _taken_as(span, shock)
    end = f"-{_date(span, at + int(length))}" if kind == "RP" else ""
    return f"{kind}{_date(span, at)}{end}"


def _centred(values: Array, problem: Problem) -> Array:
    return values - values[: problem.n].mean()


def _data(values: Array) -> str:
    return "data=(\n" + "\n".join(f"{value:.17g}" for value in values) + ")"


def _date(span: _Span, position: int) -> str:
    date = span.problem.dates[position]
    return f"{date.year}.{(date.month - 1) // span.problem.months + 1}"


def _shock(span: _Span, name: str) -> Shock:
    """The outlier that X-13 calls, say, ao1951.5."""
    year, part = name[2:].split(".")
    within = int(part) - 1
    first = span.problem.dates[0]
    position = (
        (int(year) - first.year) * span.period + within - (first.month - 1) // span.problem.months
    )
    kinds: dict[str, Kind] = {"ao": "AO", "ls": "LS", "tc": "TC"}
    return Shock(kinds[name[:2]], position)
