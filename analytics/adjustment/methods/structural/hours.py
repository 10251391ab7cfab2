"""Hourly data: what the hours of each day do around its mean.

    y(day, hour) = daily mean + Σ over 23 principal shapes of score(day) × shape(hour)

Each score is a daily series under the model of stage one, so that every effect, holidays
included, can differ by the hour. There the level is the usual daily cycle, and so is seasonal.
"""

from dataclasses import replace

import numpy as np

from analytics.adjustment.methods.structural.columns import Columns
from analytics.adjustment.methods.structural.design import Design
from analytics.adjustment.problem import Estimate
from analytics.kernels.compiler import Array

# The shapes, by falling size, that share one set of variances and so one fit.
_SHAPE_GROUPS = (slice(0, 1), slice(1, 3), slice(3, 8), slice(8, 23))
# A swing in a shape that decays more slowly than this, a day, is part of the daily cycle.
_LASTING = 0.95
# Draws for the standard error. Its noise averages out over the shapes.
_DRAWS = 16


def add_shapes(result: Estimate, design: Design, hours: Array) -> None:
    """`hours` has a row for each of the design's days."""
    assert result.standard_error is not None
    shapes = hours - hours.mean(axis=1, keepdims=True)
    basis, design = _principal_shapes(shapes), _for_shapes(design)
    variance = result.standard_error**2
    result.seasonal["day"] = np.zeros(len(result.calendar))
    columns = Columns(design.regressors, ~np.isnan(shapes[:, 0]))
    for group in _SHAPE_GROUPS:
        fit = design.fitted(shapes @ basis[group].T, columns)
        for name, values in fit.parts().items():
            by_hour = (values @ basis[group]).ravel()
            if name == "calendar":
                result.calendar += by_hour
            elif name in ("day", "week", "year"):
                result.seasonal["week" if name == "week" else "day"] += by_hour
        by_day = fit.error_variance(("day", "week", "year", "calendar"), _DRAWS)
        variance += np.outer(by_day, fit.unit**2 @ basis[group] ** 2).ravel()
        # Two fits at once would be the peak of memory.
        del fit
    result.standard_error = np.sqrt(variance)


def _principal_shapes(shapes: Array) -> Array:
    known = shapes[~np.isnan(shapes[:, 0])]
    known = known - np.median(known, axis=0)
    # The rare extreme day must not decide what the main shapes are.
    size = np.linalg.norm(known, axis=1, keepdims=True)
    known /= np.maximum(size, 2 * np.median(size) + 1e-300)
    sum_to_zero = np.linalg.svd(np.ones((1, 24)))[2][1:]
    return np.asarray(np.linalg.svd(known @ sum_to_zero.T, full_matrices=False)[2] @ sum_to_zero)


def _for_shapes(design: Design) -> Design:
    regressors = [
        group
        for group in design.regressors
        if group.part not in ("level", "month") and group.waves != "fine"
    ]
    level, slope, *others = design.states
    states = [replace(level, part="day"), replace(slope, part="day", variance=0.0)]
    states += [
        replace(group, part="day") if group.part == "noise" and group.decay > _LASTING else group
        for group in others
        if group.part != "month"
    ]
    return replace(design, regressors=regressors or design.regressors[:1], states=states)
