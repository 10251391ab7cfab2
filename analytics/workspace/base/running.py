"""Work under way, as pages and commands see it."""

from analytics.jobs.cache import MEGABYTE, Memory
from analytics.jobs.jobs import Job, JobFailed, Pending, Status, results
from analytics.jobs.pool import cluster_module, cores, usual_workers
from analytics.jobs.scheduler import Busy, Request, limited_request
from analytics.jobs.tasks import FULL_DISK, is_full_disk
from analytics.workspace.base.desk import Desk

__all__ = [
    "FULL_DISK",
    "MEGABYTE",
    "Busy",
    "Job",
    "JobFailed",
    "Memory",
    "Pending",
    "Request",
    "cluster_module",
    "cores",
    "is_full_disk",
    "limited_request",
    "results",
    "usual_workers",
]


def start(desk: Desk) -> None:
    """The first worker otherwise starts with the first job."""
    desk.jobs.scheduler.start()


def status(desk: Desk, key: str) -> Status:
    return desk.jobs.status(key)


def cancel(desk: Desk, key: str) -> None:
    desk.jobs.cancel(key)


def retry(desk: Desk, key: str) -> None:
    desk.jobs.retry(key)


def wait_for_change(desk: Desk, seconds: float) -> None:
    desk.jobs.scheduler.wait_for_change(seconds)


def queued(desk: Desk) -> int:
    return len(desk.jobs.scheduler)


def is_degraded(desk: Desk) -> bool:
    return bool(desk.jobs.cache.problem or desk.store.problem)


def store_problem(desk: Desk) -> str:
    """Why the last write failed, if it did."""
    return desk.store.problem
