"""The life of a server process: its log, its background work, and its end."""

import logging
import os
import threading

from analytics.errors import DeseasonError
from analytics.workspace.facade import Workspace


def start_log(default: str = "INFO") -> None:
    """Other libraries stay at warnings: the HTTP client would log addresses, with their keys."""
    level = os.environ.get("DESEASON_LOG", default).upper()
    if level not in logging.getLevelNamesMapping():
        raise DeseasonError(f"DESEASON_LOG cannot be {level!r}. Use INFO, WARNING or ERROR.")
    logging.basicConfig(format="%(asctime)s %(levelname)s [%(process)d] %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    for package in ("analytics", "dashboard"):
        logging.getLogger(package).setLevel(level)


def start_background(workspace: Workspace, refresh_every: str | None) -> None:
    """The server answers at once, while the catalogue is adjusted."""
    threading.Thread(target=workspace.warm, daemon=True).start()
    if refresh_every:
        from analytics.workspace.refresh import start_schedule

        start_schedule(workspace, refresh_every)
