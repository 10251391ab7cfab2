"""The diagnostics as jobs. Each task imports its own code, which a web process never needs."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import Spec
from analytics.workspace.catalogue import Entry
from analytics.workspace.facade import Workspace
from analytics.workspace.indicators import file_table
from analytics.workspace.jobs import Job, Jobs
from analytics.workspace.tasks import progress, task

if TYPE_CHECKING:
    from analytics.diagnostics.periodicity import PeriodicAnalysis
    from analytics.diagnostics.stability import RevisionHistory, SlidingSpans
    from analytics.diagnostics.verdict import Diagnosis


@task
def judge(adjustment: Adjustment) -> "Diagnosis":
    from analytics.diagnostics.verdict import diagnose

    return diagnose(adjustment)


@task
def replay(
    adjustment: Adjustment, spec: Spec, regressors: pd.DataFrame | None
) -> "RevisionHistory":
    from analytics.diagnostics.stability import revision_history

    return revision_history(adjustment, spec, regressors, progress)


@task
def slide(adjustment: Adjustment, spec: Spec, regressors: pd.DataFrame | None) -> "SlidingSpans":
    from analytics.diagnostics.stability import sliding_spans

    return sliding_spans(adjustment, spec, regressors, progress)


@task
def autoregress(series: pd.Series, **options: Any) -> "PeriodicAnalysis":
    from analytics.diagnostics.periodicity import periodic_analysis

    return periodic_analysis(series, **options)


def regressors_of(workspace: Workspace, entry: Entry) -> pd.DataFrame | None:
    return file_table(workspace, entry.regressors).frame if entry.regressors else None


def submit_diagnosis(
    jobs: Jobs, adjustment: Job[Adjustment], background: bool = False
) -> Job["Diagnosis"]:
    return jobs.submit(
        judge, label="Testing the adjustment", background=background, adjustment=adjustment
    )
