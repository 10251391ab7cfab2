"""The diagnostics as jobs. Each task imports its own code, which a web process never needs."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from analytics.adjustment.response import Regressors
from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import Spec
from analytics.jobs.jobs import Job
from analytics.jobs.tasks import progress, task
from analytics.monitoring.policies import Window
from analytics.workspace.base.desk import Desk

if TYPE_CHECKING:
    from analytics.diagnostics.periodicity import PeriodicAnalysis
    from analytics.diagnostics.stability import RevisionHistory, SlidingSpans
    from analytics.diagnostics.verdict import Diagnosis


@task
def judge(adjustment: Adjustment, crises: Sequence[Window] = ()) -> "Diagnosis":
    from analytics.diagnostics.verdict import diagnose

    return diagnose(adjustment, in_crises(adjustment, crises))


def in_crises(adjustment: Adjustment, crises: Sequence[Window]) -> np.ndarray | None:
    dates, label = pd.DatetimeIndex(adjustment.history.index), adjustment.spec.week_label
    inside = [window.covers(dates, adjustment.frequency, label) for window in crises]
    return np.asarray(np.any(inside, axis=0)) if inside else None


@task
def replay(adjustment: Adjustment, spec: Spec, regressors: Regressors) -> "RevisionHistory":
    from analytics.diagnostics.stability import revision_history

    return revision_history(adjustment, spec, regressors, progress)


@task
def slide(adjustment: Adjustment, spec: Spec, regressors: Regressors) -> "SlidingSpans":
    from analytics.diagnostics.stability import sliding_spans

    return sliding_spans(adjustment, spec, regressors, progress)


@task
def autoregress(series: pd.Series, **options: Any) -> "PeriodicAnalysis":
    from analytics.diagnostics.periodicity import periodic_analysis

    return periodic_analysis(series, **options)


def submit_diagnosis(
    desk: Desk, adjustment: Job[Adjustment], background: bool = False
) -> Job["Diagnosis"]:
    crises = tuple(adjustment.arguments.get("crises", ()))
    return desk.jobs.submit(
        judge,
        label="Testing the adjustment",
        background=background,
        adjustment=adjustment,
        crises=crises,
    )


def stability_job(desk: Desk, study: Callable[..., Any], label: str, **arguments: Any) -> Job[Any]:
    """`replay` or `slide`, which take long and so begin only when their result is asked for."""
    return desk.jobs.submit(study, label=label, start=False, background=False, **arguments)


def periodic_job(desk: Desk, series: pd.Series, **options: Any) -> Job["PeriodicAnalysis"]:
    return desk.jobs.submit(
        autoregress, label="Fitting periodic autoregressions", series=series, **options
    )
