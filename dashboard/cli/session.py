"""The workspace and the person of the running command."""

import getpass
from contextlib import suppress
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from analytics.workspace.facade import Workspace


def open_workspace(workers: int = 0) -> "Workspace":
    """The workspace of the running command, which needs `workspace_option`."""
    from analytics.workspace.facade import Workspace

    context = click.get_current_context()
    return context.with_resource(Workspace(context.meta.get("workspace"), workers))


def author() -> str:
    """Who runs the command, for the record of changes."""
    with suppress(OSError, KeyError):
        return getpass.getuser()
    return ""
