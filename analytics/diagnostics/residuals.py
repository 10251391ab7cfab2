"""Whether a model's one-step errors look like steady, independent, normal noise."""

from dataclasses import dataclass

import numpy as np
import scipy

from analytics.diagnostics.published import Statistic, autocorrelations, chi_squared
from analytics.series.frequency import Frequency

FEWEST = 16
_LAGS = {
    Frequency.HOURLY: 336,
    Frequency.DAILY: 28,
    Frequency.BUSINESS_DAILY: 20,
    Frequency.WEEKLY: 104,
    Frequency.MONTHLY: 24,
    Frequency.QUARTERLY: 8,
}


@dataclass(frozen=True)
class ResidualChecks:
    """`variance_ratio` is the last third's variance over the first's; `arch` finds clusters."""

    lags: int
    ljung_box: Statistic
    jarque_bera: Statistic
    skewness: float
    kurtosis: float
    variance_ratio: Statistic
    arch: Statistic


def check_residuals(
    residuals: np.ndarray, frequency: Frequency, parameters: int = 0
) -> ResidualChecks | None:
    """None if there are too few residuals. `parameters` counts the ARMA coefficients."""
    known = residuals[np.isfinite(residuals)]
    third = len(known) // 3
    if len(known) < FEWEST or not (np.ptp(known[:third]) and np.ptp(known[-third:])):
        return None
    lags = min(_LAGS[frequency], len(known) // 2)
    standard = (known - known.mean()) / known.std()
    skewness, kurtosis = float(np.mean(standard**3)), float(np.mean(standard**4))
    ratio = float(np.sum(known[-third:] ** 2) / np.sum(known[:third] ** 2))
    tail = float(scipy.special.fdtrc(third, third, max(ratio, 1 / ratio)))
    return ResidualChecks(
        lags=lags,
        ljung_box=_ljung_box(residuals, lags, max(lags - parameters, 1)),
        jarque_bera=chi_squared(len(known) / 6 * (skewness**2 + (kurtosis - 3) ** 2 / 4), 2),
        skewness=skewness,
        kurtosis=kurtosis,
        variance_ratio=Statistic(ratio, 2 * tail),
        arch=_ljung_box(residuals**2, lags, lags),
    )


def _ljung_box(values: np.ndarray, lags: int, df: int) -> Statistic:
    count = int(np.isfinite(values).sum())
    squares = autocorrelations(values, lags)[1:] ** 2
    return chi_squared(count * (count + 2) * np.sum(squares / (count - np.arange(1, lags + 1))), df)
