"""The `deseason` command."""

import atexit
import gc
import os
import sys
from importlib import import_module
from typing import Any

import click

import analytics
from analytics.errors import DeseasonError

# Each is a module here with a `command`, imported only when it is run.
COMMANDS = (
    "serve",
    "read",
    "adjust",
    "signal",
    "diagnose",
    "periodic",
    "compare",
    "inflation",
    "nowcast",
    "briefing",
    "search",
    "refresh",
    "decide",
    "release",
    "changes",
    "undo",
    "definition",
    "rename",
    "restore",
    "batch",
    "backup",
    "worker",
)


class Refusal(click.ClickException):
    exit_code = 2


def _loaded(*_: object) -> None:
    """Only a long run gets to search for garbage at all, and should then do so more often."""
    gc.set_threshold(200_000)


class _Commands(click.Group):
    def __call__(self, *args: Any, **options: Any) -> Any:
        # A third of a short run went on idle BLAS threads, and on searching the libraries'
        # objects for garbage while they load and again at exit.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        gc.set_threshold(1_000_000)
        gc.callbacks.append(_loaded)
        atexit.register(gc.freeze)
        return super().__call__(*args, **options)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return import_module(f"{__name__}.{cmd_name}").command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except DeseasonError as error:
            raise Refusal(str(error)) from None
        except BrokenPipeError:
            # The reader, such as `head`, has all that it wants.
            sys.stdout = None
            return None


def _remember_workspace(ctx: click.Context, _: click.Parameter, folder: str | None) -> None:
    if folder:
        ctx.meta["workspace"] = folder


workspace_option = click.option(
    "--workspace",
    metavar="FOLDER",
    expose_value=False,
    callback=_remember_workspace,
    help="The folder of the catalogue, store and cache.  [default: DESEASON_WORKSPACE]",
)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(analytics.__version__, prog_name="deseason")
@workspace_option
def main() -> None:
    """Take season and calendar out of hourly to quarterly indicators."""
