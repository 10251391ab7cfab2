"""The noise against which a pattern is judged.

Trend, business cycle and irregular together have a smooth spectrum. A series' cosine
coefficients are then nearly independent, with that spectrum as their variances, so weighting
them gives generalised least squares without choosing an ARIMA model. Unlike differencing, this
keeps a slow annual wave visible in daily data.
"""

import numpy as np
import scipy

# For a series in standard deviations of its irregular.
_ROUNDING_VARIANCE = 1e-8
# Shocks this many periods apart may be the two ends of one dip.
_LONGEST_DIP = 14
# How many gross shocks are sought, and the t value that they need.
_MOST_SHOCKS, _GROSS = 6, 5


def to_cosines(values: np.ndarray) -> np.ndarray:
    """The orthonormal cosine coefficients of each column, without the mean."""
    return scipy.fft.dct(values, norm="ortho", axis=0)[1:]


def from_cosines(coefficients: np.ndarray) -> np.ndarray:
    return scipy.fft.idct(np.append(0, coefficients), norm="ortho")


def first_guess(size: int) -> np.ndarray:
    """The spectrum of white noise on a random walk."""
    return 1 + 0.1 / _difference_gain(size)


def fit_spectrum(residuals: np.ndarray, freedom: np.ndarray) -> np.ndarray:
    """The variance of each cosine coefficient, by Whittle's likelihood.

    The spectrum is a non-negative mix of white noise, its difference, and single and double
    autoregressions up to unit roots: it can fall in any way, but has no peak for a cycle to
    hide in. `freedom` is the share of each coefficient that the regression left over.
    """
    size = len(residuals)
    gain = _difference_gain(size)
    poles = 1 / (gain[:, None] + np.append(0, np.geomspace(4 * gain[0], 2, 7)))
    shapes = np.column_stack([np.ones(size), gain, poles, poles**2])
    edges = np.union1d(np.geomspace(1, size, 50), np.linspace(1, size, 12))
    starts = np.unique(edges.astype(int))[:-1] - 1
    counts = np.add.reduceat(freedom, starts)
    power = np.add.reduceat(residuals**2, starts) / counts
    binned = np.add.reduceat(shapes * freedom[:, None], starts) / counts[:, None]
    floor = 1e-14 * power.mean() + _ROUNDING_VARIANCE
    fitted = _around(power).max(axis=0) + floor
    mix = np.zeros(shapes.shape[1])
    for step in range(8):
        weights = np.sqrt(counts) / fitted
        weighted = binned * weights[:, None]
        norms = np.linalg.norm(weighted, axis=0)
        update = scipy.optimize.nnls(weighted / norms, power * weights, maxiter=2000)[0] / norms
        # Half steps, because plain reweighting can swing between two mixes.
        mix = (mix + update) / 2 if step else update
        fitted = binned @ mix + floor
    return shapes @ mix + floor


def without_shocks(values: np.ndarray, rare: float = 0) -> np.ndarray:
    """The series with spikes and level shifts cut down to about four standard deviations.

    The scale is set so high that anything which recurs each week or month stays whole.
    Level shifts go altogether if there are at most `rare` of them, too few to be seasonal.
    """
    changes = np.diff(values)
    drift = np.median(changes)
    # In a short series one spike and one shift would be enough to set the scale themselves.
    share = float(np.clip(1 - 4 / len(changes), 0.85, 0.95))
    scale = np.quantile(np.abs(changes - drift), share) / scipy.special.ndtri((1 + share) / 2)
    if scale == 0:
        return values
    local = np.sort(_around(values), axis=0)[2]
    changes = np.diff(local + np.clip(values - local, -3 * scale, 3 * scale))
    whole = changes.copy()
    shifts = np.abs(np.diff(local) - drift) > 4 * scale
    if shifts.sum() <= rare:
        changes[shifts] = drift
    changes = np.clip(changes, drift - 4.5 * scale, drift + 4.5 * scale)
    cut = np.flatnonzero(changes != whole)
    # A dip that is cut more on one side would leave a step, and each Christmas a false wave.
    for run in np.split(cut, np.flatnonzero(np.diff(cut) > _LONGEST_DIP) + 1):
        if len(run) and (whole - changes)[run].min() < 0 < (whole - changes)[run].max():
            before = np.median(values[max(run[0] - _LONGEST_DIP, 0) : run[0] + 1])
            after = np.median(values[run[-1] + 1 : run[-1] + 2 + _LONGEST_DIP])
            if abs(after - before) < 4 * scale:
                span = slice(run[0], run[-1] + 1)
                changes[span] += (whole - changes)[span].mean()
    return values[0] + np.append(0, np.cumsum(changes))


def gross_shocks(values: np.ndarray, given: np.ndarray, spectrum: np.ndarray) -> np.ndarray:
    """The sum of the few spikes and shifts that stand far out of a regression on `given`."""
    shapes = np.hstack([np.eye(len(values)), np.tri(len(values))[:, 2:-1]])

    def white(columns: np.ndarray) -> np.ndarray:
        return to_cosines(columns) / np.sqrt(spectrum)[:, None]

    basis, table = scipy.linalg.orth(white(given), 1e-8), white(np.column_stack([shapes, values]))
    table -= basis @ (basis.T @ table)
    spare = len(table) - basis.shape[1]
    # Shocks hide each other, so some are taken on trust and the weak ones dropped afterwards.
    rest, least = table.copy(), 1e-6 * np.sum(table[:, :-1] ** 2, axis=0).max()
    chosen: list[int] = []
    for _ in range(min(_MOST_SHOCKS, spare // 8)):
        sizes = np.maximum(np.sum(rest[:, :-1] ** 2, axis=0), least)
        chosen.append(int(np.argmax((rest[:, -1] @ rest[:, :-1]) ** 2 / sizes)))
        direction = rest[:, chosen[-1]] / np.sqrt(sizes[chosen[-1]])
        rest -= np.outer(direction, direction @ rest)
    while chosen:
        inverse = np.linalg.pinv(table[:, chosen])
        found = inverse @ table[:, -1]
        variance = np.sum((table[:, -1] - table[:, chosen] @ found) ** 2) / (spare - len(chosen))
        strength = found**2 / np.sum(inverse**2, axis=1)
        if strength.min() > _GROSS**2 * max(variance, _ROUNDING_VARIANCE):
            return shapes[:, chosen] @ found
        del chosen[int(strength.argmin())]
    return np.zeros(len(values))


def spread(values: np.ndarray) -> float:
    """A standard deviation that ignores outliers and survives many equal values."""
    known = values[np.isfinite(values)]
    if not len(known):
        return 0.0
    distances = np.abs(known - np.median(known))
    robust = float(np.quantile(distances, 0.8)) / 1.2816
    return robust if robust > 1e-9 * distances.max() else float(known.std())


def _around(values: np.ndarray) -> np.ndarray:
    """Each value and the two either side of it, as five rows."""
    return np.lib.stride_tricks.sliding_window_view(np.pad(values, 2, "edge"), len(values))


def _difference_gain(size: int) -> np.ndarray:
    return 4 * np.sin(np.pi * np.arange(1, size + 1) / (2 * (size + 1))) ** 2
