"""The task that adjusts one series."""

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import Spec
from analytics.workspace.jobs import Job, Jobs
from analytics.workspace.tasks import task


@task
def adjust_series(series: pd.Series, spec: Spec, regressors: pd.DataFrame | None) -> Adjustment:
    from analytics.diagnostics.fallback import adjust

    return adjust(series, spec, regressors=regressors)


def submit_adjustment(
    jobs: Jobs,
    series: pd.Series,
    spec: Spec,
    regressors: pd.DataFrame | None = None,
    background: bool = False,
) -> Job[Adjustment]:
    """Equal data and settings share one result, whatever the series is called."""
    return jobs.submit(
        adjust_series,
        label="Taking out season and calendar",
        background=background,
        series=series.rename(None),
        spec=spec,
        regressors=regressors,
    )
