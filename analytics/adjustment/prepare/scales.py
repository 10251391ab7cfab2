"""Series for which neither a sum nor a product fits: rates between bounds, and sparse counts.

A rate x between a and b is adjusted as its logit, log((x - a) / (b - x)). A sparse count is
fitted additively, and then divided by (level + factor) / level, so that a zero stays a zero.
Both report their factors in the series' units.
"""

from dataclasses import replace

import numpy as np

from analytics.adjustment.prepare.preparing import Frame
from analytics.adjustment.problem import Problem
from analytics.adjustment.spec import Spec
from analytics.errors import DeseasonError, hint
from analytics.kernels.compiler import Array
from analytics.series.frequency import Frequency

Bounds = tuple[float, float]
# A value on a bound has no logit. It is taken to lie this share of the range inside.
_INSIDE = 1e-3
# The factors are averaged in this many groups, which is enough for the mean of a smooth curve.
_SEASONS = 24
# With this share of zeros, subtracting the factors would often give less than nothing.
_MANY_ZEROS = 0.1
# A few runs of zeros, or one of more periods than this, are stops and not low counts.
_FEWEST_RUNS, _LONGEST_RUN = 10, 60
# Up to this share, zeros are odd values that must not decide the transform.
_FEW_ZEROS = 0.02
# No count is multiplied by more than the inverse of this.
_SMALLEST_RATIO = 0.1


def checked_bounds(problem: Problem, frame: Frame) -> Bounds:
    assert problem.spec.bounds is not None
    (low, high), values = problem.spec.bounds, frame.modelled
    if (outside := (values < low) | (values > high)).any():
        at = int(outside.argmax())
        raise DeseasonError(
            f"The value of {frame.stamps[at]:%Y-%m-%d} is {values[at]:g}, outside the bounds "
            f"{low:g} to {high:g}. Widen the bounds, or correct the value."
        )
    frame.notes.append(f"The series is adjusted so that it stays between {low:g} and {high:g}.")
    return low, high


def to_logits(values: Array, bounds: Bounds) -> Array:
    share = np.clip((values - bounds[0]) / (bounds[1] - bounds[0]), _INSIDE, 1 - _INSIDE)
    return np.asarray(np.log(share / (1 - share)))


def from_logits(logits: Array, bounds: Bounds) -> Array:
    return np.asarray(bounds[0] + (bounds[1] - bounds[0]) * (1 + np.tanh(logits / 2)) / 2)


def over_the_seasons(logits: Array, factors: Array, bounds: Bounds) -> Array:
    """The mean rate over all these factors. That at no factor at all lies too near the bound."""
    spread = [part.mean() for part in np.array_split(np.sort(factors), min(len(factors), _SEASONS))]
    return np.asarray(from_logits(logits[:, None] + spread, bounds).mean(axis=1))


def slope(logits: Array, bounds: Bounds) -> Array:
    """What a small change in the logit is in the series' units."""
    return np.asarray((bounds[1] - bounds[0]) * (1 - np.tanh(logits / 2) ** 2) / 4)


def has_few_zeros(frame: Frame) -> bool:
    """Whether the series is positive but for these."""
    values = frame.modelled[~np.isnan(frame.modelled)]
    # An hour that a clock change emptied is a calendar effect, which no ratio can take out.
    if (frame.modelled[frame.folded] == 0).any():
        return False
    return bool(values.min() == 0 and np.mean(values == 0) <= _FEW_ZEROS)


def with_zeros_aside(frame: Frame) -> Frame:
    """A zero has no logarithm. It is kept from the model, and stays a zero."""
    zero = frame.modelled == 0
    return replace(
        frame,
        stopped=frame.stopped | zero,
        stray=frame.stray & ~zero,
        wild=frame.wild & ~zero,
    )


def is_intermittent(problem: Problem) -> bool:
    spec, y = problem.spec, problem.y[~np.isnan(problem.y)]
    if spec.intermittent and (y.min() < 0 or spec.transform == "log"):
        raise DeseasonError(
            "Counts that are often zero have no negative values and take no logs. Say in the "
            "settings that these are not such counts." + hint("intermittent=False")
        )
    if spec.intermittent is not None:
        return spec.intermittent
    # Hours that are zero every night must be lifted to the day's mean, which no ratio does.
    if spec.transform != "auto" or y.min() != 0 or problem.frequency is Frequency.HOURLY:
        return False
    runs = np.bincount(np.cumsum(y != 0), y == 0)
    scattered = runs[(runs > 0) & (runs <= _LONGEST_RUN)]
    return bool(len(scattered) >= _FEWEST_RUNS and scattered.sum() >= _MANY_ZEROS * len(y))


def ratios(level: Array, factor: Array) -> Array:
    shares = np.divide(factor, level, out=np.zeros(len(level)), where=level > 1e-9 * np.abs(factor))
    return np.asarray(np.maximum(1 + shares, _SMALLEST_RATIO))


def adjusted_like(values: Array, level: Array, factor: Array, spec: Spec) -> Array:
    """New values, adjusted as a series at this `level` would be by this `factor`."""
    if spec.bounds is None:
        return values / ratios(level, factor)
    shift = to_logits(level + factor, spec.bounds) - to_logits(level, spec.bounds)
    return from_logits(to_logits(values, spec.bounds) - shift, spec.bounds)
