"""`deseason worker`."""

import os

import click

from analytics.errors import DeseasonError


@click.command("worker")
@click.option(
    "--workers", type=click.IntRange(1), metavar="N", help="Jobs at once.  [default: all cores]"
)
def command(workers: int | None) -> None:
    """Run jobs from the Redis server in DESEASON_BROKER."""
    from analytics.workspace.base.running import cluster_module, cores
    from dashboard.hosting.process import start_log

    if not (broker := os.environ.get("DESEASON_BROKER")):
        raise DeseasonError(
            "There is no broker to take jobs from. "
            "Set DESEASON_BROKER, for instance to redis://127.0.0.1:6379/0."
        )
    start_log()
    cluster_module().serve(broker, workers or cores())
