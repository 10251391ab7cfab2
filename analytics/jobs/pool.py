"""How many workers there are, and of which kind."""

import os
from pathlib import Path
from types import ModuleType

from analytics.errors import DeseasonError
from analytics.jobs.cache import MEGABYTE, Cache
from analytics.jobs.jobs import Jobs
from analytics.jobs.worker import LocalWorker, Worker, count_in


def open_jobs(folder: Path, workers: int) -> Jobs:
    cache = Cache(folder, count_in("DESEASON_CACHE_MB", 1024) * MEGABYTE)
    return Jobs(cache, [_new_worker(place, workers) for place in range(workers)])


def cores() -> int:
    """Those that this process may use, where the system tells."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def usual_workers(most: int | None = 4) -> int:
    """How many jobs a process runs at once. With two, one is always free for a reader."""
    usual = 8 if os.environ.get("DESEASON_BROKER") else max(min(cores(), most or cores()), 2)
    return count_in("DESEASON_WORKERS", usual)


def cluster_module() -> ModuleType:
    try:
        from analytics.jobs import cluster
    except ImportError:
        raise DeseasonError(
            "DESEASON_BROKER needs Celery. Install Deseason with the extra cluster: "
            "pip install '.[cluster]'."
        ) from None
    return cluster


def _new_worker(place: int, count: int) -> Worker:
    broker = os.environ.get("DESEASON_BROKER")
    return cluster_module().ClusterWorker(broker) if broker else LocalWorker(place, count)
