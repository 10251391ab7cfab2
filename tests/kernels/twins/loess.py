"""Loess as one weighted least-squares fit for each point."""

import numpy as np


def _local_fit(x, y, weights, at, reach, linear, spread):
    weights = weights * np.clip(1 - np.abs((x - at) / reach) ** 3, 0, None) ** 3
    if not weights.any():
        return np.nan
    if linear and np.sqrt(np.cov(x, aweights=weights, ddof=0)) > spread:
        return np.polyfit(x - at, y, 1, w=np.sqrt(weights))[1]
    return np.average(y, weights=weights)


def loess(values, weights, window, linear, margin):
    n, known = len(values), np.flatnonzero(~np.isnan(values))
    if not len(known):
        return np.full(n + 2 * margin, np.nan)
    spread = 0.001 * min(n - 1, 10 * window)

    def fit(at):
        near = known[np.argsort(np.abs(known - at), kind="stable")[:window]]
        reach = np.abs(near - at).max() + (window - len(near)) // 2
        found = _local_fit(near, values[near], weights[near], at, reach, linear, spread)
        if np.isnan(found):  # No neighbour has any weight, so all count alike.
            return _local_fit(near, values[near], 1, at, reach + 1, linear, spread)
        return found

    jump = int(np.ceil(window / 10))
    knots = [*range(-margin, 0), *range(0, n - 1, jump), *range(n - 1, n + margin)]
    return np.interp(np.arange(-margin, n + margin), knots, [fit(at) for at in knots])


def smooth_subseries(values, weights, period, window):
    result = np.full(len(values) + 2 * period, np.nan)
    for place in range(min(period, len(values))):
        own = slice(place, None, period)
        result[own] = loess(values[own], weights[own], window, False, 1)
    return result
