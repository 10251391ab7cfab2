"""`deseason refresh`."""

import os
import platform
import signal
import threading

import click

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.sources import providers
from analytics.version import VERSION
from analytics.workspace.base.desk import Desk
from analytics.workspace.monitor import refresh, schedule
from analytics.workspace.monitor.refresh import Pull
from analytics.workspace.series import deliveries, outages
from dashboard.cli import workspace_option
from dashboard.cli.output import write_notes, write_standing
from dashboard.cli.session import author, open_workspace
from dashboard.hosting.disk import check_disk
from dashboard.hosting.process import start_log


@click.command("refresh")
@click.argument("ids", nargs=-1, metavar="[ID]...")
@click.option("--force", is_flag=True, help="Accept data that look cut short or rescaled.")
@click.option("--every", metavar="1h", help="Keep running, and refresh this often.")
@click.option("--check", is_flag=True, help="Try each source and store nothing.")
@workspace_option
def command(ids: tuple[str, ...], force: bool, every: str | None, check: bool) -> None:
    """Fetch the latest data of these indicators, or of all, and store them as a vintage.

    Exits with 1 if any pull failed. Its indicator keeps the last good data. Ctrl-C cancels,
    and keeps what has come.
    """
    if force and (every or not ids):
        raise DeseasonError("--force is for data that you have checked. Name the ids, once.")
    if check and (force or every):
        raise DeseasonError("--check only tries the sources. Leave out --force and --every.")
    workspace = open_workspace()
    if check:
        raise click.exceptions.Exit(_check(workspace, ids))
    write_standing(workspace)
    if not refresh.sources(workspace, ids) and not every:
        click.echo("The catalogue has no provider, address or file to refresh from.", err=True)
    elif every:
        start_log()
        check_disk(workspace.folder)
        stop = threading.Event()
        signal.signal(signal.SIGTERM, lambda *_: stop.set())
        schedule.run_schedule(workspace, every, stop, ids)
    else:
        raise click.exceptions.Exit(_once(workspace, ids, force))


def _once(desk: Desk, ids: tuple[str, ...], force: bool) -> int:
    total = len(refresh.sources(desk, ids))
    try:
        pulls = refresh.refresh(desk, ids, force, _report, author()).values()
    except KeyboardInterrupt:
        click.echo(refresh.CANCELLED, err=True)
        return 128 + signal.SIGINT
    arrived = sum(not pull.failed for pull in pulls)
    said = [refresh.CANCELLED * (len(pulls) < total), outages.message(pulls)]
    if any(said):
        count = f"{arrived:,} of {total:,} series are in."
        click.echo(" ".join(filter(None, [*said, count])), err=True)
    return int(arrived < total)


def _check(desk: Desk, ids: tuple[str, ...]) -> int:
    """Fit for a bug report: it names what is set, and never its value."""
    names = [each.key_variable for each in providers.PROVIDERS.values() if each.key_variable]
    names += [f"DESEASON_{name.upper()}_BASE" for name in (*providers.PROVIDERS, "url")]
    names += ["HTTPS_PROXY", "HTTP_PROXY", "NO_PROXY", "SSL_CERT_FILE", "REQUESTS_CA_BUNDLE"]
    given = [name for name in names if os.environ.get(name) or os.environ.get(name.lower())]
    system = f"Python {platform.python_version()} on {platform.system()}"
    click.echo(f"Deseason {VERSION}, {system}. Set: {', '.join(given) or 'nothing'}.", err=True)
    failed = False
    for entry, outcome, seconds in refresh.check(desk, ids):
        if isinstance(outcome, DeseasonError):
            failed, said = True, f"FAILED. {outcome}"
        else:
            said = f"ok, to {outcome.index[-1]:%Y-%m-%d}."
        click.echo(f"{entry.id} ({deliveries.server_of(entry) or 'file'}, {seconds:.1f} s): {said}")
    return int(failed)


def _report(entry: Entry, pull: Pull) -> None:
    if outages.is_unreached(pull):
        return
    if pull.kind == "suspect":
        id = entry.id.partition("/")[0]
        said = f"not stored. {pull.message} If they are right: deseason refresh {id} --force"
    elif pull.failed:
        said = f"failed. {pull.message}"
    elif pull.added or pull.revised:
        said = f"{pull.added:,} new values, {pull.revised:,} revised."
    else:
        said = "no change."
    click.echo(f"{entry.id}: {said}", err=True)
    if entry.url and (pull.added or pull.revised):
        write_notes(filter(None, [pull.about.get("note")]))
