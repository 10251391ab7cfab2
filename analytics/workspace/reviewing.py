"""The comparisons that an analyst decides on, as jobs."""

from analytics.adjustment.result import Adjustment
from analytics.monitoring import revisions
from analytics.monitoring.policies import Window
from analytics.monitoring.revisions import Review, Revision
from analytics.workspace import publishing
from analytics.workspace.catalogue import Entry
from analytics.workspace.facade import Workspace
from analytics.workspace.indicators import regressors_of
from analytics.workspace.jobs import Job
from analytics.workspace.saved import settings_of
from analytics.workspace.tasks import task


@task
def review_factors(
    base: Adjustment, published: Adjustment, fresh: Adjustment, crises: tuple[Window, ...]
) -> Review:
    return revisions.review(base, published, fresh, crises)


@task
def compare_results(old: Adjustment, new: Adjustment) -> Revision:
    return revisions.revision(old, new)


def fresh_job(workspace: Workspace, entry: Entry, background: bool = False) -> Job[Adjustment]:
    """What would be published if everything were estimated again now."""
    settings, regressors = settings_of(workspace, entry), regressors_of(workspace, entry)
    return publishing.concurrent_job(
        workspace, workspace.series(entry), settings.spec, regressors, settings.crises, background
    )


def review_job(workspace: Workspace, entry: Entry, background: bool = False) -> Job[Review] | None:
    """None unless the policy holds on to forecast factors."""
    settings = settings_of(workspace, entry)
    if not settings.forecasts or not (anchor := publishing.anchor_of(workspace, entry)):
        return None
    regressors = regressors_of(workspace, entry)
    return workspace.jobs.submit(
        review_factors,
        label="Estimating the factors again",
        background=background,
        base=publishing.base_of(workspace, anchor, settings, regressors, background),
        published=workspace.adjustment(entry, background=background),
        fresh=fresh_job(workspace, entry, background),
        crises=settings.crises,
    )


def revision_job(workspace: Workspace, old: Job[Adjustment], new: Job[Adjustment]) -> Job[Revision]:
    return workspace.jobs.submit(compare_results, label="Comparing", old=old, new=new)
