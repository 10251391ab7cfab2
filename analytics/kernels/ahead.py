"""Compiling before anybody waits: `python -m analytics.kernels.ahead` after installing."""

from pathlib import Path
from typing import Any

from analytics.kernels import airline, arma, loess, statespace
from analytics.kernels.compiler import compile_now

# Those of the default method, in an order that gives alternate takers about equal work.
USUAL = (
    arma.divide,
    loess.loess,
    arma.stationary_gains,
    statespace.gains,
    arma.prediction_errors,
    statespace.score_variances,
    arma.gapped_gains,
    statespace.sweep,
    arma.backward_pass,
    arma.stretched_errors,
    statespace.sweep_many,
)
OTHERS = (
    loess.smooth_subseries,
    airline.fit_airlines,
    airline.autoregressive_distances,
)


def is_compiled() -> bool:
    """A guess from the cache's files, to decide whether all workers should start and compile."""
    last: Any = USUAL[-1]
    folder = last.stats.cache_path
    return bool(folder) and any(Path(folder).glob(f"*.{last.__name__}-*.nbc"))


def compile_share(taker: int, takers: int) -> None:
    """Workers that start together each compile a part, and find the rest in the cache."""
    for kernel in USUAL[taker::takers]:
        compile_now(kernel)


if __name__ == "__main__":
    for each in USUAL + OTHERS:
        compile_now(each)
