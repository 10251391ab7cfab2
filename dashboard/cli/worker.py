"""`deseason worker`."""

import os
import time

import click

from analytics.errors import DeseasonError


@click.command("worker")
@click.option(
    "--workers", type=click.IntRange(1), metavar="N", help="Jobs at once.  [default: all cores]"
)
@click.option(
    "--or-idle", is_flag=True, help="Without a broker, wait to be stopped and do not fail."
)
def command(workers: int | None, or_idle: bool) -> None:
    """Run jobs from the Redis server in DESEASON_BROKER."""
    from analytics.workspace.base.running import cluster_module, cores
    from dashboard.hosting.process import start_log

    if not (broker := os.environ.get("DESEASON_BROKER")) and or_idle:
        # What runs a Procfile stops every line as soon as one ends.
        click.echo("DESEASON_BROKER is not set, so the web line runs its own jobs.", err=True)
        while True:
            time.sleep(3600)
    if not broker:
        raise DeseasonError(
            "There is no broker to take jobs from. "
            "Set DESEASON_BROKER, for instance to redis://127.0.0.1:6379/0."
        )
    start_log()
    cluster_module().serve(broker, workers or cores())
