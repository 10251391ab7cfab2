"""Deseason's library: seasonal and calendar adjustment from hourly to quarterly data."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from analytics.errors import DeseasonError
from analytics.version import VERSION

if TYPE_CHECKING:
    from analytics.adjusting import adjust
    from analytics.adjustment.result import Adjustment
    from analytics.adjustment.spec import Spec
    from analytics.aggregates.comparison import Comparison
    from analytics.aggregates.run import compare
    from analytics.diagnostics.periodicity import periodic_analysis
    from analytics.diagnostics.stability import revision_history, sliding_spans
    from analytics.diagnostics.verdict import Diagnosis, diagnose
    from analytics.inflation.analysis import measure_inflation
    from analytics.inflation.weighting import price_basket
    from analytics.nowcasts.nowcast import Nowcast, nowcast
    from analytics.signals.reading import Signal, signal
    from analytics.sources.read import read_series

__version__ = VERSION

# Loaded on first use, so that a command pays only for what it needs.
_HOMES = {
    "Adjustment": "analytics.adjustment.result",
    "Comparison": "analytics.aggregates.comparison",
    "Diagnosis": "analytics.diagnostics.verdict",
    "Nowcast": "analytics.nowcasts.nowcast",
    "Signal": "analytics.signals.reading",
    "Spec": "analytics.adjustment.spec",
    "adjust": "analytics.adjusting",
    "compare": "analytics.aggregates.run",
    "diagnose": "analytics.diagnostics.verdict",
    "measure_inflation": "analytics.inflation.analysis",
    "nowcast": "analytics.nowcasts.nowcast",
    "periodic_analysis": "analytics.diagnostics.periodicity",
    "price_basket": "analytics.inflation.weighting",
    "read_series": "analytics.sources.read",
    "revision_history": "analytics.diagnostics.stability",
    "signal": "analytics.signals.reading",
    "sliding_spans": "analytics.diagnostics.stability",
}

__all__ = [
    "Adjustment",
    "Comparison",
    "DeseasonError",
    "Diagnosis",
    "Nowcast",
    "Signal",
    "Spec",
    "adjust",
    "compare",
    "diagnose",
    "measure_inflation",
    "nowcast",
    "periodic_analysis",
    "price_basket",
    "read_series",
    "revision_history",
    "signal",
    "sliding_spans",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'analytics' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
